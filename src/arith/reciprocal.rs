//! Reciprocals by Newton's iteration, which doubles the number of correct limbs at each step.
//!
//! Write `β` for 2^64. Let `d` have `k` limbs and its top bit set. The aim is an `x` within 2 of
//! `β^(2k) / d`. Recursion gives `y`, the same for the top `h > k / 2` limbs of `d`. Then:
//!
//! ```text
//! error = β^(k+h) - d y                  which is below 6 β^k in size
//! x     = y β^(k-h) + y error / β^(2h)
//! ```
//!
//! Done exactly, this step would be off by at most `72 β^(k-2h)`, where `k - 2h` is negative. Dropping
//! the low limbs of `error`, and those of its product with `y`, adds less than `1 + 2 / β`. So `x` is
//! within 2 of its target, as `y` was of its own.

use super::long_division::{Divisor, by_halves};
use super::natural::{is_negative, subtract_close_product};
use crate::base::error::Error;
use crate::convolution::Wrapping;
use crate::limbs::{add_assign, sub_assign};
use crate::product::multiplier::Multiplier;
use crate::product::reservation::Reservation;
use crate::runtime::buffer::{Limbs, zeroed};

/// For `d` of `k` limbs with its top bit set, returns `k + 1` limbs that are within 2 of `β^(2k) / d`.
pub fn reciprocal(multiplier: &mut Multiplier, d: &[u64]) -> Result<Limbs, Error> {
    let k = d.len();
    let h = k / 2 + 1;
    debug_assert!(d[k - 1] >> 63 == 1);
    let mut x = zeroed(k + 1)?;
    // A short reciprocal is found by plain division, which ends the recursion.
    if k < 2 * multiplier.settings.parameters.recursive_division_from {
        let mut scratch = zeroed(3 * k + 1)?;
        let (power, scratch) = scratch.split_at_mut(2 * k + 1);
        power[2 * k] = 1;
        by_halves(multiplier, &mut x, power, &Divisor::new(d), scratch)?;
        return Ok(x);
    }
    let y = reciprocal(multiplier, &d[k - h..])?;
    x[k - h..].copy_from_slice(&y);
    // Both products are by `y`, so it is prepared once. The first may wrap around, since `error` is
    // small. The second has `k + 3` limbs, and so never does.
    let multiplier = &mut Reservation::new(multiplier);
    let y = multiplier.prepare_wrapping(&y, k, Wrapping::AtLeast(k + 3))?;
    let mut error = zeroed(k + h + 1)?;
    error[k + h] = 1;
    subtract_close_product(multiplier, &mut error, k + 1, &y, d)?;

    // Only the top of `error` matters. If it is negative, `y` was too large, and flipping its bits
    // gives its size, to within the limbs that are dropped.
    let error = &mut error[h - 1..=k];
    let is_over = is_negative(error);
    if is_over {
        error.iter_mut().for_each(|limb| *limb = !*limb);
    }
    let step = &multiplier.mul_wrapping(&y, error)?[h + 1..k + 3];
    if is_over {
        sub_assign(&mut x, step)
    } else {
        add_assign(&mut x, step)
    };
    Ok(x)
}
