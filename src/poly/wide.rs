//! Products whose coefficients have many limbs, by Kronecker's substitution.

use super::exact::sealed::Integer;
use super::kronecker::{Coefficients, Fields, sign_limb};
use super::part::Part;
use crate::arith::{kept_divisor::KeptDivisor, natural::bit_len, temporaries::with_temporary};
use crate::base::error::Error;
use crate::limbs::{is_less, rem_limb, without_leading_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::plan::MAX_PRODUCT_LIMBS;
use crate::product::reservation::Reservation;
use crate::runtime::workspace::Purpose;

/// A polynomial over the integers, for [`mul_wide`](super::mul_wide).
///
/// Its coefficients lie end to end. Each has the same number of limbs, its *width*, lowest first and in two's complement.
#[derive(Clone, Copy, Debug)]
pub struct Wide<'a> {
    limbs: &'a [u64],
    width: usize,
}

impl<'a> Wide<'a> {
    /// The polynomial whose coefficients are each `width` of these limbs.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if `width` is zero, or does not divide the number of limbs.
    pub fn new(limbs: &'a [u64], width: usize) -> Result<Self, Error> {
        if width == 0 || !limbs.len().is_multiple_of(width) {
            return Err(Error::InvalidArgument {
                cause: "the limbs are not whole coefficients of that width",
            });
        }
        Ok(Self { limbs, width })
    }

    /// The width that holds any coefficient of the product, given the sizes of these two's. It is never more than
    /// both widths and one limb.
    pub fn product_width(self, other: Wide) -> usize {
        product_bits([self.bits(), other.bits()], self.len().min(other.len())).div_ceil(64) as usize
    }

    fn len(self) -> usize {
        self.limbs.len() / self.width
    }

    /// The least `b` that puts every coefficient in `[-2^b, 2^b)`.
    fn bits(self) -> u64 {
        if self.width == 1 {
            return i64::largest(bytemuck::cast_slice(self.limbs)).max(1).ilog2().into();
        }
        // `ones` gathers the bits that differ from the sign in limb `top`, the highest that has any.
        let (mut top, mut ones) = (0, 0);
        for coefficient in self.limbs.chunks_exact(self.width) {
            let sign = sign_limb(coefficient[self.width - 1]);
            if let Some(above) = coefficient[top + 1..].iter().rposition(|&limb| limb != sign) {
                (top, ones) = (top + 1 + above, 0);
            }
            ones |= coefficient[top] ^ sign;
        }
        64 * top as u64 + u64::from(u64::BITS - ones.leading_zeros())
    }

    fn coefficients(self, is_signed: bool) -> Coefficients<'a> {
        Coefficients { limbs: self.limbs, width: self.width, is_signed }
    }
}

/// The bits that hold a sum of `terms` products with its sign, if their operands are at most `2^bits` in size.
fn product_bits(bits: [u64; 2], terms: usize) -> u64 {
    bits[0] + bits[1] + u64::from(usize::BITS - terms.leading_zeros()) + 1
}

impl Multiplier {
    /// As [`poly::mul_wide`](super::mul_wide).
    pub fn mul_wide(&mut self, out: &mut [u64], a: Wide, b: Wide) -> Result<(), Error> {
        let (_, count) = Part::Whole.window(a.len(), b.len())?;
        let bits = [a.bits(), b.bits()];
        let field_bits = product_bits(bits, a.len().min(b.len()));
        let width = out.len().checked_div(count).unwrap_or(0).max(field_bits.div_ceil(64) as usize);
        check_limbs(count.saturating_mul(width), out.len())?;
        if count == 0 {
            Ok(())
        } else if a.width == 1 && b.width == 1 && width <= 3 {
            self.mul_integers::<i64>(
                out,
                width,
                [a.limbs, b.limbs].map(bytemuck::cast_slice),
                bits.map(|bits| 1 << bits),
            )
        } else {
            self.substitute(out, width, [a.coefficients(true), b.coefficients(true)], field_bits)
        }
    }

    /// As [`poly::mul_mod_wide`](super::mul_mod_wide).
    pub fn mul_mod_wide(
        &mut self,
        out: &mut [u64],
        a: &[u64],
        b: &[u64],
        modulus: &[u64],
    ) -> Result<(), Error> {
        let (width, divisor) = (modulus.len(), without_leading_zeros(modulus));
        if divisor.is_empty() {
            return Err(Error::InvalidArgument { cause: "the modulus is zero" });
        }
        let operands = [Wide::new(a, width)?, Wide::new(b, width)?];
        let (_, count) = Part::Whole.window(operands[0].len(), operands[1].len())?;
        check_limbs(count * width, out.len())?;
        if let [modulus] = *modulus {
            return self.mul_mod(out, a, b, modulus);
        }
        for (operand, limbs) in [a, b].into_iter().enumerate() {
            if let Some(index) = limbs.chunks_exact(width).position(|x| !is_less(x, modulus)) {
                return Err(Error::CoefficientNotReduced { operand, index });
            }
        }
        if count == 0 {
            return Ok(());
        }
        let field_bits =
            product_bits([bit_len(divisor); 2], operands[0].len().min(operands[1].len()));
        // The last limb is zero, and leaves room for the divisor's shift.
        let sum_width = field_bits.div_ceil(64) as usize + 1;
        let sum_limbs =
            count.checked_mul(sum_width).ok_or(Error::TooLarge { max_limbs: MAX_PRODUCT_LIMBS })?;
        self.with_buffer(Purpose::Product, sum_limbs, |this, sums| {
            this.substitute(
                sums,
                sum_width,
                operands.map(|operand| operand.coefficients(false)),
                field_bits,
            )?;
            this.reduce_each(sums, sum_width, divisor)?;
            for (out, sum) in out.chunks_exact_mut(width).zip(sums.chunks_exact(sum_width)) {
                out[..divisor.len()].copy_from_slice(&sum[..divisor.len()]);
                out[divisor.len()..].fill(0);
            }
            Ok(())
        })
    }

    /// Replaces the low limbs of each `width` of `sums` by its remainder. The top limb of each is zero.
    fn reduce_each(
        &mut self,
        sums: &mut [u64],
        width: usize,
        divisor: &[u64],
    ) -> Result<(), Error> {
        if let [divisor] = *divisor {
            sums.chunks_exact_mut(width).for_each(|sum| sum[0] = rem_limb(sum, divisor));
            return Ok(());
        }
        let (len, count) = (divisor.len(), sums.len() / width);
        with_temporary(self, 2 * width + len, |this, buffer| {
            let (shifted, buffer) = buffer.split_at_mut(width);
            let (normalised, buffer) = buffer.split_at_mut(len);
            let (scratch, quotient) = buffer.split_at_mut(len);
            let this = &mut Reservation::new(this);
            let divisor = KeptDivisor::new(this, normalised, divisor, quotient.len(), count)?;
            sums.chunks_exact_mut(width).try_for_each(|sum| {
                divisor.load(shifted, sum);
                divisor.divide(this, quotient, &mut sum[..len], shifted, scratch)?;
                this.observer.tick(len.saturating_mul(len))
            })
        })
    }

    /// Writes the product of two polynomials that are not empty. Its coefficients fit `field_bits`, and `width` limbs.
    fn substitute(
        &mut self,
        out: &mut [u64],
        width: usize,
        [a, b]: [Coefficients; 2],
        field_bits: u64,
    ) -> Result<(), Error> {
        let fields = Fields(field_bits.div_ceil(8) as usize);
        let [a_len, b_len] =
            [a, b].map(|operand| fields.limbs_for(operand.limbs.len() / operand.width));
        if a_len + b_len > MAX_PRODUCT_LIMBS {
            return Err(Error::TooLarge { max_limbs: MAX_PRODUCT_LIMBS });
        }
        let (a_len, b_len) = (a_len as usize, b_len as usize);
        let is_square = core::ptr::eq(a.limbs, b.limbs) && a.width == b.width;
        self.with_buffer(
            Purpose::Copies,
            a_len + b_len + a_len + if is_square { 0 } else { b_len },
            |this, buffer| {
                let (product, operands) = buffer.split_at_mut(a_len + b_len);
                let (first, second) = operands.split_at_mut(a_len);
                let mut is_negative = fields.pack(first, a);
                is_negative ^= if is_square { is_negative } else { fields.pack(second, b) };
                this.mul(product, first, if is_square { first } else { second })?;
                fields.unpack(out, width, product, is_negative);
                Ok(())
            },
        )
    }
}

fn check_limbs(expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::OutputLength { expected, found }) }
}
