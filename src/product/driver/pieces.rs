//! A product in less memory: the sum of the products of pieces of its operands.

use crate::base::error::Error;
use crate::limbs::{Operands, add_assign};

/// Cuts the long operand into pieces of `piece_limbs[0]` limbs, and the short one into pieces of
/// `piece_limbs[1]`. `multiply_pieces` forms the product of each pair in `room`, and from there it is
/// added into `out`.
pub fn multiply(
    out: &mut [u64],
    operands: Operands,
    piece_limbs: [usize; 2],
    room: &mut [u64],
    mut multiply_pieces: impl FnMut(&mut [u64], Operands) -> Result<(), Error>,
) -> Result<(), Error> {
    let (long, short) = operands.long_and_short();
    out.fill(0);
    for (i, a) in long.chunks(piece_limbs[0]).enumerate() {
        for (j, b) in short.chunks(piece_limbs[1]).enumerate() {
            let product = &mut room[..a.len() + b.len()];
            multiply_pieces(product, Operands::Pair { long: a, short: b })?;
            add_assign(&mut out[i * piece_limbs[0] + j * piece_limbs[1]..], product);
        }
    }
    Ok(())
}
