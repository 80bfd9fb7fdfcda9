//! A long operand times a short one, a slice of the long one at a time.

use super::linear::add_assign;

/// Has `multiply_slice` write the product of each slice of `long` by the short operand. `overlap` is as long as that
/// operand. Each product overwrites the top of the one before, which is saved there and added back.
#[inline]
pub fn multiply<E>(
    out: &mut [u64],
    long: &[u64],
    slice_len: usize,
    overlap: &mut [u64],
    mut multiply_slice: impl FnMut(&mut [u64], &[u64]) -> Result<(), E>,
) -> Result<(), E> {
    for (index, slice) in long.chunks(slice_len).enumerate() {
        let out = &mut out[index * slice_len..][..slice.len() + overlap.len()];
        let saved = if index == 0 { &mut [] } else { &mut *overlap };
        saved.copy_from_slice(&out[..saved.len()]);
        multiply_slice(out, slice)?;
        let carry = add_assign(out, saved);
        debug_assert!(!carry);
    }
    Ok(())
}
