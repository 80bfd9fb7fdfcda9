//! A long operand times a short one, on several threads that share nothing but the operands.
//!
//! Each thread takes a *strand* of the long operand, and writes the same limbs of the output. A strand's
//! product is longer than that by the short operand. So the top limbs of each strand, its *hem*, are
//! multiplied separately, into scratch, and added once the threads are done.
//!
//! ```text
//!  long      [        strand 0   : hem ][        strand 1   : hem ][      strand 2      ]
//!  output    [ product without the hem ][ product without the hem ][   its whole product     ]
//!  scratch                       [ hem's product ]          [ hem's product ]
//! ```

use crate::base::error::Error;
use crate::limbs::{Operands, add_assign};
use crate::runtime::workers::Workers;

/// Has `multiply_part` form each product. `scratch` has an equal share for each worker, which ends with room
/// for a hem's product. A strand is longer than the short operand, and than the number of workers.
pub fn multiply(
    out: &mut [u64],
    operands: Operands,
    workers: Workers,
    scratch: &mut [u64],
    multiply_part: impl Fn(&mut [u64], Operands, &mut [u64]) -> Result<(), Error> + Sync,
) {
    let (long, short) = operands.long_and_short();
    let count = workers.count();
    let strand_limbs = long.len().div_ceil(count);
    let share = scratch.len() / count;
    let hem_room = share - 2 * short.len();
    let run = |out: &mut [u64], long: &[u64], scratch: &mut [u64]| {
        multiply_part(out, Operands::Pair { long, short }, scratch)
            .expect("only the recursion can fail, and it takes no strands")
    };
    let (body, last) = out.split_at_mut((count - 1) * strand_limbs);
    let outputs = body.chunks_mut(strand_limbs).chain([last]);
    let strands = outputs.zip(long.chunks(strand_limbs)).zip(scratch.chunks_exact_mut(share));
    workers.for_each(core::iter::repeat(()), strands, |(), ((out, strand), scratch)| {
        let (scratch, hem_product) = scratch.split_at_mut(hem_room);
        let (strand, hem) = strand.split_at(out.len() - short.len());
        run(out, strand, scratch);
        if !hem.is_empty() {
            run(hem_product, hem, scratch);
        }
    });
    for (index, scratch) in scratch.chunks_exact(share).take(count - 1).enumerate() {
        add_assign(&mut out[(index + 1) * strand_limbs - short.len()..], &scratch[hem_room..]);
    }
}
