//! Reciprocals by Newton's iteration. `B` is 2^64.
//!
//! Let `D` have `k` limbs and its top bit set, and let `Y` be the reciprocal of its top `h > k / 2`
//! limbs. The error `E = B^(k+h) - D Y` is below `6 B^k` in size, and Newton's step is
//! `X = Y B^(k-h) + Y E / B^(2h)`. That leaves `72 B^(k-2h)`, and the two truncations less than
//! `1 + 2 / B`. So `X` is within 2 of `B^(2k) / D`, as `Y` was of its own target.

use super::long_division;
use super::natural::{is_negative, subtract_close_product};
use crate::base::error::Error;
use crate::limbs::{add_assign, sub_assign, zeroed};
use crate::product::multiplier::Multiplier;
use alloc::vec::Vec;

const NEWTON_THRESHOLD: usize = 20;

/// `k + 1` limbs, within 2 of `B^(2k) / d`.
pub fn reciprocal(multiplier: &mut Multiplier, d: &[u64]) -> Result<Vec<u64>, Error> {
    let (k, h) = (d.len(), d.len() / 2 + 1);
    let mut x = zeroed(k + 1)?;
    if k < NEWTON_THRESHOLD {
        let power = &mut [0; 2 * NEWTON_THRESHOLD][..=2 * k];
        power[2 * k] = 1;
        long_division::divide(&mut x, power, d);
        return Ok(x);
    }
    let y = reciprocal(multiplier, &d[k - h..])?;
    x[k - h..].copy_from_slice(&y);
    // One transform of Y serves both products, and the second is short enough not to wrap.
    let y = multiplier.prepare_wrapping(&y, k, k + 3)?;
    let mut error = zeroed(k + h + 1)?;
    error[k + h] = 1;
    subtract_close_product(multiplier, &mut error, k + 1, &y, d)?;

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
