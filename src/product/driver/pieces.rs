//! A product in less memory: the sum of the products of pieces of its operands.

use crate::base::error::Error;
use crate::limbs::{Operands, add_assign};
use crate::product::plan::STACK_PIECE_LIMBS;

/// Cuts the long operand into pieces of `piece_limbs[0]` limbs, and the short one into pieces of `piece_limbs[1]`.
/// `multiply_pieces` forms the product of each pair on the stack or at the end of `scratch`, and from there it is added
/// into `out`.
#[inline(never)]
pub fn multiply(
    out: &mut [u64],
    operands: Operands,
    piece_limbs: [usize; 2],
    mut scratch: &mut [u64],
    multiply_pieces: impl Fn(&mut [u64], Operands, &mut [u64]) -> Result<(), Error>,
) -> Result<(), Error> {
    let (long, short) = operands.long_and_short();
    let mut stack = [0; STACK_PIECE_LIMBS];
    let len = piece_limbs[0] + piece_limbs[1];
    let buffer = stack.get_mut(..len).or_else(|| scratch.split_off_mut(scratch.len() - len..));
    let buffer = buffer.expect("the plan counts it");
    out.fill(0);
    for (i, a) in long.chunks(piece_limbs[0]).enumerate() {
        for (j, b) in short.chunks(piece_limbs[1]).enumerate() {
            let product = &mut buffer[..a.len() + b.len()];
            multiply_pieces(product, Operands::Pair { long: a, short: b }, scratch)?;
            add_assign(&mut out[i * piece_limbs[0] + j * piece_limbs[1]..], product);
        }
    }
    Ok(())
}
