//! Reciprocals by Newton's iteration, which doubles the number of correct limbs at each step.
//!
//! Write `β` for 2^64. Let `d` have `k` limbs and its top bit set. Its *reciprocal* is an `x` with
//!
//! ```text
//! β^(2k) / d - 6  <  x  <=  β^(2k) / (d + 1)
//! ```
//!
//! So `x` is never too large, whatever limbs follow `d`. Recursion gives `y`, the same for the top `h > k / 2` limbs. Then:
//!
//! ```text
//! error = β^(k+h) - d y                  which is from 0 to 6 β^k
//! x     = y β^(k-h) + y error / β^(2h) - 4
//! ```
//!
//! Done exactly and without the 4, this step would fall short of `β^(2k) / d` by at most `72 β^(k-2h)`, where `k - 2h` is
//! negative. Dropping the low limbs of `error`, and those of its product with `y`, takes off less than `1 + 2 / β` more.
//! The 4 is more than the difference between dividing by `d` and by `d + 1`.

use super::long_division::{Divisor, by_halves};
use crate::base::error::Error;
use crate::convolution::Wrapping;
use crate::limbs::{add_assign, sub_limb};
use crate::product::multiplier::Multiplier;
use crate::product::reservation::Reservation;
use crate::runtime::buffer::{Limbs, zeroed};
use crate::runtime::workspace::Purpose;

/// The reciprocal of `d`, in one limb more. `known` is that of some top limbs of `d`, or is empty.
pub fn reciprocal(multiplier: &mut Multiplier, d: &[u64], known: &[u64]) -> Result<Limbs, Error> {
    let k = d.len();
    debug_assert!(d[k - 1] >> 63 == 1);
    let mut x = zeroed(k + 1)?;
    if (k / 2 + 2..=k).contains(&known.len()) {
        refine(multiplier, &mut x, d, known)?;
    } else if k >= 2 * multiplier.settings.parameters.recursive_division_from {
        let y = reciprocal(multiplier, &d[k - (k / 2 + 1)..], &[])?;
        refine(multiplier, &mut x, d, &y)?;
    } else {
        // A short reciprocal is found by plain division, which ends the recursion.
        let mut scratch = zeroed(3 * k + 1)?;
        let (power, scratch) = scratch.split_at_mut(2 * k + 1);
        power[2 * k] = 1;
        by_halves(multiplier, &mut x, power, &Divisor::new(d), scratch)?;
    }
    sub_limb(&mut x, 4);
    Ok(x)
}

/// One step of the iteration, but for the 4. `x` comes filled with zeros.
fn refine(multiplier: &mut Multiplier, x: &mut [u64], d: &[u64], y: &[u64]) -> Result<(), Error> {
    let (k, h) = (d.len(), y.len() - 1);
    x[k - h..].copy_from_slice(y);
    // Both products are by `y`, so it is prepared once. The first may wrap around, since `error` is small. The second has
    // `k + 3` limbs, and so never does.
    let multiplier = &mut Reservation::new(multiplier);
    let y = multiplier.prepare_wrapping(y, k, Wrapping::AtLeast(k + 3), Purpose::Factor)?;
    let mut scratch = zeroed(2 * k + 4)?;
    scratch[k + h] = 1;
    multiplier.subtract_close_product(&mut scratch[..=k + h], k + 1, &y, d)?;
    let (error, step) = scratch.split_at_mut(k + 1);
    multiplier.mul_prepared(step, &y, &error[h - 1..])?;
    add_assign(x, &step[h + 1..]);
    multiplier.put_back(Purpose::Factor, y);
    Ok(())
}
