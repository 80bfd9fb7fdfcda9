//! Kronecker's substitution: a polynomial's value at a power of two is one long integer, with a *field* for each
//! coefficient.
//!
//! A negative coefficient borrows 1 from the next field. If the top one is negative, all are negated, so the integer never
//! is. Fields are whole bytes, so coefficients are copied and never shifted.

use crate::limbs::add_limb;

/// Coefficients of `width` limbs each. There is at least one.
#[derive(Clone, Copy)]
pub struct Coefficients<'a> {
    pub limbs: &'a [u64],
    pub width: usize,
    /// Whether they are in two's complement.
    pub is_signed: bool,
}

/// All ones if the top bit of `limb` is set.
#[inline]
pub fn sign_limb(limb: u64) -> u64 {
    (limb as i64 >> 63) as u64
}

/// Fields of this many bytes. Each holds a coefficient of the product with its sign.
#[derive(Clone, Copy)]
pub struct Fields(pub usize);

impl Fields {
    /// The limbs that hold `count` fields, with one more since fields are read and written in whole limbs.
    pub fn limbs_for(self, count: usize) -> u64 {
        (count as u64).saturating_mul(self.0 as u64).div_ceil(8) + 1
    }

    /// Fills `out`, of [`Self::limbs_for`] the coefficients, with the absolute value of the packed polynomial. Returns
    /// whether it is negative.
    pub fn pack(
        self,
        out: &mut [u64],
        Coefficients { limbs, width, is_signed }: Coefficients,
    ) -> bool {
        let sign_of =
            |coefficient: &[u64]| if is_signed { sign_limb(coefficient[width - 1]) } else { 0 };
        let top = limbs
            .rchunks_exact(width)
            .find(|coefficient| coefficient.iter().any(|&limb| limb != 0));
        let negation = top.map_or(0, sign_of);
        let field_limbs = self.0.div_ceil(8);
        let end = out.len().saturating_sub(2);
        out[end..].fill(0);
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(out);
        let mut borrow = 0;
        for (index, coefficient) in limbs.chunks_exact(width).enumerate() {
            // The end of the last limb lies in the next field, which overwrites it.
            let field = bytes[index * self.0..][..8 * field_limbs].as_chunks_mut::<8>().0;
            let (copied, extension) = field.split_at_mut(width.min(field_limbs));
            copied
                .iter_mut()
                .zip(coefficient)
                .for_each(|(out, limb)| *out = (limb ^ negation).to_le_bytes());
            extension.fill((sign_of(coefficient) ^ negation).to_le_bytes());
            let step = (negation & 1) as i64 - borrow;
            for limb in field.iter_mut() {
                let (sum, ripples) = u64::from_le_bytes(*limb).overflowing_add_signed(step);
                *limb = sum.to_le_bytes();
                if !ripples {
                    break;
                }
            }
            borrow = (u64::from_le_bytes(field[field_limbs - 1]) >> 63) as i64;
        }
        swap_if_big_endian(out);
        negation != 0
    }

    /// Reads the fields of `packed`, which may be spoiled, into coefficients of `width` limbs in two's complement.
    pub fn unpack(self, out: &mut [u64], width: usize, packed: &mut [u64], is_negative: bool) {
        swap_if_big_endian(packed);
        let bytes: &[u8] = bytemuck::cast_slice(packed);
        let negation = u64::from(is_negative).wrapping_neg();
        let field_limbs = self.0.div_ceil(8);
        let spare_bits = 8 * (8 * field_limbs - self.0);
        let mut borrow = 0;
        for (index, coefficient) in out.chunks_exact_mut(width).enumerate() {
            let field = bytes[index * self.0..][..8 * field_limbs].as_chunks::<8>().0;
            let (top, lower) = field.split_last().expect("a field has a limb");
            let top = ((u64::from_le_bytes(*top) << spare_bits) as i64 >> spare_bits) as u64;
            let (copied, rest) = coefficient.split_at_mut(lower.len());
            copied
                .iter_mut()
                .zip(lower)
                .for_each(|(out, &limb)| *out = u64::from_le_bytes(limb) ^ negation);
            rest[0] = top ^ negation;
            rest[1..].fill(sign_limb(top) ^ negation);
            // The coefficient is `field + borrow`, and its negative is `!field + 1 - borrow`.
            let ripples;
            (coefficient[0], ripples) = coefficient[0].overflowing_add(borrow ^ negation & 1);
            if ripples {
                add_limb(&mut coefficient[1..], 1);
            }
            borrow = top >> 63;
        }
    }
}

/// Turns limbs into little-endian bytes, or back.
fn swap_if_big_endian(limbs: &mut [u64]) {
    if cfg!(target_endian = "big") {
        limbs.iter_mut().for_each(|limb| *limb = limb.swap_bytes());
    }
}
