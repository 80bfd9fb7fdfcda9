//! Products whose operands or output are not slices of initialised 64-bit limbs.

use super::multiplier::Multiplier;
use super::shortcuts::check_output;
use crate::base::error::Error;
use crate::limbs::zero_filled;
use crate::runtime::workspace::Purpose;
use core::mem::MaybeUninit;

impl Multiplier {
    /// As [`mul`](Self::mul), into memory that need not be initialised. Returns the product.
    pub fn mul_uninit<'o>(
        &mut self,
        out: &'o mut [MaybeUninit<u64>],
        a: &[u64],
        b: &[u64],
    ) -> Result<&'o mut [u64], Error> {
        check_output(out.len(), a.len(), b.len())?;
        let out = zero_filled(out);
        self.mul(out, a, b).map(|()| out)
    }

    /// As [`mul`](Self::mul), on little-endian 32-bit limbs. Their copies take twice the product's
    /// size, beside the scratch.
    pub fn mul_u32(&mut self, out: &mut [u32], a: &[u32], b: &[u32]) -> Result<(), Error> {
        fn widened(limbs: &[u32]) -> impl ExactSizeIterator<Item = u64> {
            limbs
                .chunks(2)
                .map(|pair| u64::from(pair[0]) | u64::from(pair.get(1).copied().unwrap_or(0)) << 32)
        }
        check_output(out.len(), a.len(), b.len())?;
        let is_square = core::ptr::eq(a, b);
        self.mul_copies(widened(a), (!is_square).then(|| widened(b)), |product| {
            out.iter_mut()
                .enumerate()
                .for_each(|(i, half)| *half = (product[i / 2] >> (32 * (i % 2))) as u32);
        })
    }

    /// Collects the limbs of `a` and `b`, multiplies them, and lends the product to `read`. If `b` is
    /// `None`, it squares `a`.
    pub(crate) fn mul_copies<L: ExactSizeIterator<Item = u64>, R>(
        &mut self,
        a: L,
        b: Option<L>,
        read: impl FnOnce(&[u64]) -> R,
    ) -> Result<R, Error> {
        let a_len = a.len();
        let b_len = b.as_ref().map_or(a_len, L::len);
        self.with_buffer(Purpose::Copies, 2 * (a_len + b_len), |multiplier, buffer| {
            let (product, copies) = buffer.split_at_mut(a_len + b_len);
            let (a_copy, b_copy) = copies.split_at_mut(a_len);
            a_copy.iter_mut().zip(a).for_each(|(copy, limb)| *copy = limb);
            if let Some(b) = b {
                b_copy.iter_mut().zip(b).for_each(|(copy, limb)| *copy = limb);
                multiplier.mul(product, a_copy, b_copy)?;
            } else {
                multiplier.square(product, a_copy)?;
            }
            Ok(read(product))
        })
    }
}
