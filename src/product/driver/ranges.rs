//! A long operand times a short one, on several threads that share nothing but the operands.
//!
//! Each thread takes a range of the long operand, and writes the same limbs of the output. A range's product is longer
//! than that by the short operand. So that many of its top limbs, the *overlap*, are multiplied separately, into scratch,
//! and added once the threads are done.
//!
//! ```text
//!  long      [    range 0 : overlap ][    range 1 : overlap ][    range 2    ]
//!  output    [ product of the rest  ][ product of the rest  ][   its whole product     ]
//!  scratch                 [ overlap's product ]   [ overlap's product ]
//! ```

use crate::base::error::Error;
use crate::limbs::{Operands, add_assign};
use crate::runtime::workers::Workers;

/// Has `multiply_part` form each product. `scratch` has an equal part for each worker, which ends with the limbs for its
/// overlap's product. A range is longer than the short operand, and than the number of workers.
pub fn multiply(
    out: &mut [u64],
    operands: Operands,
    workers: Workers,
    scratch: &mut [u64],
    multiply_part: impl Fn(&mut [u64], Operands, &mut [u64]) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    let (long, short) = operands.long_and_short();
    let count = workers.count();
    let range_limbs = long.len().div_ceil(count);
    let words_each = scratch.len() / count;
    let overlap_at = words_each - 2 * short.len();
    let (body, last) = out.split_at_mut((count - 1) * range_limbs);
    let outputs = body.chunks_mut(range_limbs).chain([last]);
    let ranges = outputs.zip(long.chunks(range_limbs)).zip(scratch.chunks_exact_mut(words_each));
    workers.try_for_each(core::iter::repeat(()), ranges, |(), ((out, range), scratch)| {
        let (scratch, overlap_product) = scratch.split_at_mut(overlap_at);
        let (rest, overlap) = range.split_at(out.len() - short.len());
        let parts = [(out, rest), (overlap_product, overlap)].into_iter();
        (parts.filter(|(_, long)| !long.is_empty()))
            .try_for_each(|(out, long)| multiply_part(out, Operands::Pair { long, short }, scratch))
    })?;
    for (index, scratch) in scratch.chunks_exact(words_each).take(count - 1).enumerate() {
        add_assign(&mut out[(index + 1) * range_limbs - short.len()..], &scratch[overlap_at..]);
    }
    Ok(())
}
