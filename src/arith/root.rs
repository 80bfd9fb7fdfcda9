//! Roots of degree `k >= 3`, by Newton's iteration, which nearly doubles the bits that are known at each step.
//!
//! Recursion gives the root `s` of `a` without its lowest `k h` bits, and its remainder `r`. The tangent at
//! `s 2^h` lies below the curve of the power, so this is no less than the root of `a`:
//!
//! ```text
//! x = s 2^h + 2^h s (r + 1) / (k s^k)
//! ```
//!
//! If `s` has `m` bits, the tangent overshoots by at most `k 2^(h - m + 1)`, and the 1 adds less still. Each
//! step keeps that below 1/128, and its own rounding adds about as much. So the whole part of `x` is the root
//! or rarely 1 more, which its power shows.

use super::at_once;
use super::divide::div_rem_into;
use super::logarithm::{exp2_fraction, log2_mantissa};
use super::natural::{bit_len, copied, trimmed};
use super::power::Power;
use super::sqrt::sqrt_rem;
use super::temporaries::with_temporary;
use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::limbs::{add_assign, add_limb, shift_left, shift_right, shifted_pair};
use crate::limbs::{sub_assign, sub_limb, without_leading_zeros};
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Limbs, zeroed};
use core::iter::repeat_n;

/// The most bits in a root that doubles estimate. A longer one leaves a step at least one bit, for any degree.
pub const ESTIMATED_BITS: u64 = 42;

/// The work of [`super::root_rem`].
pub fn root_rem(
    multiplier: &mut Multiplier,
    a: &[u64],
    degree: u32,
) -> Result<(Limbs, Limbs), Error> {
    let a = without_leading_zeros(a);
    if at_once::is_own_root(a, degree) {
        return Ok((copied(a)?, Limbs::EMPTY));
    } else if let Some(binary) = at_once::BinaryRoot::of(a, degree) {
        let (mut root, mut remainder) = (zeroed(binary.limb_count())?, copied(a)?);
        binary.write(&mut root, &mut remainder);
        return Ok((root, trimmed(remainder)));
    }
    match degree {
        0 => Err(Error::InvalidArgument { cause: "the degree of the root is zero" }),
        2 => sqrt_rem(multiplier, a),
        _ => {
            let root_bits = bit_len(a).div_ceil(degree.into());
            let root = zeroed((root_bits / 64) as usize + 2)?;
            let remainder = zeroed(a.len())?;
            let mut newton = Newton { a, degree, root, remainder, power: Limbs::EMPTY };
            newton.find(multiplier, root_bits, 0)?;
            Ok((trimmed(newton.root), trimmed(newton.remainder)))
        }
    }
}

/// The root of the top of `a` that is known so far, with its power and its remainder.
struct Newton<'a> {
    a: &'a [u64],
    degree: u32,
    /// Long enough for the whole root, with a limb to spare.
    root: Limbs,
    /// Without leading zeros.
    power: Limbs,
    /// As long as `a`.
    remainder: Limbs,
}

impl Newton<'_> {
    /// Finds the root's top `bits`, which have `missing` bits below them.
    fn find(&mut self, multiplier: &mut Multiplier, bits: u64, missing: u64) -> Result<(), Error> {
        if bits <= ESTIMATED_BITS {
            self.root[0] = estimate(self.a, self.degree.into(), missing);
        } else {
            let new_bits = (bits - u64::from(self.degree.ilog2() + 1) - 8) / 2;
            self.find(multiplier, bits - new_bits, missing + new_bits)?;
            self.step(multiplier, new_bits)?;
        }
        loop {
            let power = Power::new(&self.root[..(bits / 64) as usize + 1], self.degree.into())?;
            let zeros = power.zero_limbs();
            let len = zeros.saturating_add(power.output_len());
            self.power.truncate(0);
            // The first step allocates enough for the last power, so that no later one has to.
            self.power.reserve(len.max(self.a.len() + 3))?;
            self.power.extend(repeat_n(0, len));
            let len = power.write(multiplier, &mut self.power[zeros..])?;
            self.power.truncate(zeros + len);
            let dropped = missing * u64::from(self.degree);
            let top = &self.a[(dropped / 64) as usize..];
            let remainder = &mut self.remainder[..top.len()];
            shift_right(remainder, top, (dropped % 64) as u32);
            if self.power.len() <= top.len() && !sub_assign(remainder, &self.power) {
                return Ok(());
            }
            sub_limb(&mut self.root, 1);
        }
    }

    /// Replaces the root `s` by the `x` at the top of this file, for `h = new_bits`. It spoils the remainder.
    fn step(&mut self, multiplier: &mut Multiplier, new_bits: u64) -> Result<(), Error> {
        let Self { degree, root, power, remainder, .. } = self;
        // The remainder is far below the power.
        let remainder = &mut remainder[..power.len()];
        let s_len = without_leading_zeros(root).len();
        let new_limbs = (new_bits / 64) as usize;
        let tangent_len =
            if new_bits <= ESTIMATED_BITS { 0 } else { Tangent::scratch_len(s_len, new_bits) };
        with_temporary(multiplier, s_len + tangent_len, |multiplier, scratch| {
            let (s, scratch) = scratch.split_at_mut(s_len);
            s.copy_from_slice(&root[..s_len]);
            write_shifted(&mut root[..new_limbs + s_len + 1], s, new_bits);
            let tangent = Tangent { s, remainder, power, degree: *degree, new_bits };
            let short_step;
            let step = if new_bits <= ESTIMATED_BITS {
                short_step = [tangent.step_in_doubles()];
                &short_step
            } else {
                tangent.step(multiplier, scratch)?
            };
            add_assign(root, step);
            // The root is below `(s + 1) 2^h`, so a step that passes `h` bits is `2^h`, and 1 too large.
            sub_limb(root, (bit_len(step) > new_bits).into());
            Ok(())
        })
    }
}

/// What gives the step `2^h s (r + 1) / (k s^k)`, whose whole part is at most `2^h`. It may come out a little
/// high, and never low.
struct Tangent<'a> {
    s: &'a [u64],
    /// `r`, in as many limbs as the power.
    remainder: &'a mut [u64],
    power: &'a [u64],
    degree: u32,
    new_bits: u64,
}

impl Tangent<'_> {
    /// For at most [`ESTIMATED_BITS`]. The doubles are off by less than 2^-49 of the step, and it is raised by that.
    fn step_in_doubles(self) -> u64 {
        add_limb(self.remainder, 1);
        let [s, r, power] =
            [self.s, without_leading_zeros(self.remainder), self.power].map(scientific);
        let ratio =
            s.0 * r.0 * (1.0 + 1.0 / (1u64 << 49) as f64) / (power.0 * f64::from(self.degree));
        // The ratio is below 2, so with a negative exponent the step is 0.
        let exponent = (self.new_bits + s.1 + r.1).checked_sub(power.1);
        exponent.map_or(0, |exponent| (ratio * f64::from_bits((1023 + exponent) << 52)) as u64)
    }

    /// Each factor needs only this many top limbs. Rounding the dividend up and the divisor down then raises the
    /// step by less than 2^-14.
    fn kept_len(new_bits: u64) -> usize {
        (new_bits + 16).div_ceil(64) as usize + 1
    }

    /// The scratch limbs for the product, the dividend, the quotient, the divisor and its remainder.
    fn scratch_len(s_len: usize, new_bits: u64) -> usize {
        7 * Self::kept_len(new_bits) + 3 * s_len + 7
    }

    fn step<'r>(
        self,
        multiplier: &mut Multiplier,
        mut scratch: &'r mut [u64],
    ) -> Result<&'r [u64], Error> {
        let Self { s, remainder, power, degree, new_bits } = self;
        let mut take = |len: usize| scratch.split_off_mut(..len).expect("`scratch_len` counts it");
        let kept = Self::kept_len(new_bits);
        let remainder_cut = without_leading_zeros(remainder).len().saturating_sub(kept);
        add_limb(&mut remainder[remainder_cut..], 1);
        let remainder = without_leading_zeros(&remainder[remainder_cut..]);
        let product = take(remainder.len() + s.len());
        multiplier.mul(product, remainder, s)?;
        let dividend = take((new_bits / 64) as usize + product.len() + 1);
        write_shifted(dividend, product, new_bits);

        let power_cut = power.len().saturating_sub(kept);
        let power = &power[power_cut..];
        let divisor = take(power.len() + 1);
        divisor[power.len()] =
            kernels::mul_limb(&mut divisor[..power.len()], Source::Limbs(power), degree.into());
        let divisor = without_leading_zeros(divisor);
        // Dropping as many more limbs as the divisor has lost leaves the quotient's whole part the same.
        let dividend =
            without_leading_zeros(dividend.get(power_cut - remainder_cut..).unwrap_or_default());
        let step = take((dividend.len() + 1).saturating_sub(divisor.len()));
        if !step.is_empty() {
            div_rem_into(multiplier, step, take(divisor.len()), dividend, divisor)?;
        }
        Ok(without_leading_zeros(step))
    }
}

/// A mantissa from 1 to 2 and an exponent of 2, for `a` that is not zero and has no leading zeros. The mantissa is
/// off by less than 2^-52.9 of itself.
#[inline]
fn scientific(a: &[u64]) -> (f64, u64) {
    let top = a[a.len() - 1];
    let next = a.get(a.len().wrapping_sub(2)).copied().unwrap_or(0);
    let bits = shifted_pair(top, next, top.leading_zeros()) >> 1;
    (
        bits as i64 as f64 / (1u64 << 62) as f64,
        64 * a.len() as u64 - 1 - u64::from(top.leading_zeros()),
    )
}

/// Writes `a 2^bits` to `out`, which has one limb more than `a` and the whole limbs of the shift.
#[inline]
fn write_shifted(out: &mut [u64], a: &[u64], bits: u64) {
    let zeros = (bits / 64) as usize;
    out[..zeros].fill(0);
    out[zeros + a.len()] = shift_left(&mut out[zeros..][..a.len()], a, (bits % 64) as u32);
}

/// The root without its lowest `missing` bits, which leaves at most [`ESTIMATED_BITS`]. It may be 1 too large.
/// The doubles are off by less than 2^-48 of it, and it is raised by 2^-46.
pub fn estimate(a: &[u64], degree: u64, missing: u64) -> u64 {
    let (mantissa, exponent) = scientific(a);
    let rest = (exponent % degree) as f64 + log2_mantissa(mantissa);
    let scale = (1u64 << (exponent / degree - missing)) as f64 * (1.0 + 1.0 / (1u64 << 46) as f64);
    (exp2_fraction(rest / degree as f64) * scale) as u64
}
