//! Products that wrap around, for a caller that knows their top in advance, as division does.
//!
//! A convolution that is too short for the whole product gives it modulo a number of `w` limbs, where `w` is called the
//! *wrap*. If the product is close to a known number, their difference is still found exactly. The NTT's modulus is
//! `2^(64w) - 1`, for a `w` that is a power of two times its chunk. The FFT joins several moduli, and so has any `w`.

use super::integers::CARRY_LIMBS;
use super::multiplier::Multiplier;
use super::prepared::Prepared;
use crate::base::error::Error;
use crate::convolution::{Plan, Wrap};
use crate::limbs::{sub_assign, wrap_around};
use crate::runtime::workspace::Purpose;

impl Multiplier {
    /// Computes `target - a b`, which the caller knows to be from 0 to `2^(64 len) - 1`. It replaces the first `len` limbs
    /// of `target`, and the rest is left with junk.
    ///
    /// If `a` was prepared with a wrap, that must be more than `len` limbs. `target` is no shorter than the product.
    pub(crate) fn subtract_close_product(
        &mut self,
        target: &mut [u64],
        len: usize,
        a: &Prepared,
        b: &[u64],
    ) -> Result<(), Error> {
        let whole_len = a.limbs().len() + b.len();
        self.with_buffer(Purpose::Product, whole_len + CARRY_LIMBS, |multiplier, buffer| {
            match a.plan().map(|plan| (plan, plan.wrap())) {
                Some((Plan::Fft(plan), Some(Wrap::PlusOne(wrap)))) if wrap < whole_len => {
                    debug_assert!(wrap > len);
                    let difference = &mut buffer[..len.max(plan.first().len)];
                    if multiplier.try_mul_by_spectrum(difference, a, b, Some(target))? {
                        target[..len].copy_from_slice(&difference[..len]);
                        return Ok(());
                    }
                }
                Some((_, Some(Wrap::MinusOne(wrap)))) if wrap < whole_len => {
                    debug_assert!(wrap > len);
                    let product = &mut buffer[..wrap + CARRY_LIMBS];
                    if multiplier.try_mul_by_spectrum(product, a, b, None)? {
                        subtract_cyclically(target, product, wrap);
                        return Ok(());
                    }
                }
                _ => {}
            }
            multiplier.mul_prepared(&mut buffer[..whole_len], a, b)?;
            sub_assign(&mut target[..len], &buffer[..len.min(whole_len)]);
            Ok(())
        })
    }
}

/// Leaves `target - product` in the first `wrap` limbs of `target`, modulo `2^(64 wrap) - 1`. The true difference
/// has fewer limbs than that.
fn subtract_cyclically(target: &mut [u64], product: &mut [u64], wrap: usize) {
    wrap_around(product, wrap);
    wrap_around(target, wrap);
    let residue = &mut target[..wrap];
    // A borrow adds `2^(64 wrap)`, which is one more than the modulus, so 1 is taken off again.
    if sub_assign(residue, &product[..wrap]) {
        sub_assign(residue, &[1]);
    }
    // Zero may be all ones.
    if residue[wrap - 1] != 0 {
        residue.fill(0);
    }
}
