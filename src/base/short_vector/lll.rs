//! LLL reduction, which makes the rows of a lattice's basis short and nearly orthogonal.
//!
//! Gram-Schmidt writes each row `b_k` as a part `b*_k` that is orthogonal to all the earlier rows, plus
//! the sum of `mu[k][j] b*_j` over `j < k`. LLL walks along the rows, from `k = 0` until it passes the
//! last:
//!
//! ```text
//! compute mu[k] and |b*_k|^2
//!   some |mu[k][j]| is over about 1/2?   subtract multiples of earlier rows; stay at k
//!   a swap would shorten b*_(k-1)?       swap rows k - 1 and k; go back to k - 1
//!   neither?                             go on to k + 1
//! ```
//!
//! After Schnorr and Euchner, the rows are exact and the Gram-Schmidt data are doubles. Each row is
//! scaled by its own power of two, so the doubles serve entries of any size.

use alloc::{vec, vec::Vec};
use num_bigint::{BigInt, Sign};

/// Two rows are swapped if that takes the earlier one's squared orthogonal length below this share of
/// it.
const LOVASZ: f64 = 0.99;
/// A Gram-Schmidt coefficient of the scaled rows that is smaller than this may be rounding noise, so no
/// row is subtracted on account of it.
const NOISE: f64 = 1e-8;
/// A row is shortened if it holds more than this multiple of an earlier one. The margin over a half
/// keeps rounding errors from undoing and redoing a step.
const MAX_RATIO: f64 = 0.51;
/// Where one row is more than this many bits longer than another, a step finds only the leading bits of
/// the multiple to subtract, since a double does not hold them all.
const STEP_BITS: i64 = 36;

/// A square basis, with its Gram-Schmidt data.
pub struct Basis {
    pub rows: Vec<Vec<BigInt>>,
    /// Row `i` is about `scaled[i] 2^exponents[i]`, with entries of `scaled` at most 1.
    pub scaled: Vec<Vec<f64>>,
    pub exponents: Vec<i64>,
    /// `mu[k][j]`, for `j < k`, is the multiple of scaled row `j`'s orthogonal part in scaled row `k`.
    pub mu: Vec<Vec<f64>>,
    /// The squared length of each scaled row's orthogonal part.
    pub lengths: Vec<f64>,
}

impl Basis {
    /// Runs LLL on `rows`. The first entry of the first row must be the largest: it sets the cap on
    /// steps.
    pub fn lll_reduced(rows: Vec<Vec<BigInt>>) -> Self {
        let n = rows.len();
        let square = vec![vec![0.0; n]; n];
        let mut basis = Self {
            rows,
            scaled: square.clone(),
            exponents: vec![0; n],
            mu: square,
            lengths: vec![0.0; n],
        };
        // Exact LLL ends well within this many steps. The cap keeps rounding from making it endless.
        // Once it is reached, the loop only brings the remaining rows' Gram-Schmidt data up to date.
        let mut steps_left = 200 * (n * n) as u64 * (basis.rows[0][0].bits() + 1);
        let mut k = 0;
        while k < n {
            basis.orthogonalise(k);
            let may_work = steps_left > 0;
            steps_left = steps_left.saturating_sub(1);
            if may_work && basis.size_reduce(k) {
                continue;
            }
            if may_work && k > 0 && basis.should_swap(k) {
                basis.rows.swap(k - 1, k);
                k -= 1;
            } else {
                k += 1;
            }
        }
        basis
    }

    /// Recomputes row `k`'s scaled copy and Gram-Schmidt data. The earlier rows' must be up to date.
    fn orthogonalise(&mut self, k: usize) {
        let exponent = self.rows[k].iter().map(BigInt::bits).max().unwrap_or(0) as i64;
        self.exponents[k] = exponent;
        for (scaled, entry) in self.scaled[k].iter_mut().zip(&self.rows[k]) {
            *scaled = scale_down(entry, exponent);
        }
        for j in 0..=k {
            let dot: f64 = self.scaled[k].iter().zip(&self.scaled[j]).map(|(x, y)| x * y).sum();
            let known: f64 = (0..j).map(|i| self.mu[j][i] * self.mu[k][i] * self.lengths[i]).sum();
            if j < k {
                self.mu[k][j] = (dot - known) / self.lengths[j];
            } else {
                self.lengths[k] = dot - known;
            }
        }
    }

    /// Subtracts from row `k` the multiple of each earlier row that brings `mu[k][j]` nearest to zero,
    /// or the leading bits of that multiple. Returns whether the row changed: if so, it must be
    /// orthogonalised again, and may need more such steps.
    fn size_reduce(&mut self, k: usize) -> bool {
        let mut changed = false;
        for j in (0..k).rev() {
            let gap = self.exponents[k] - self.exponents[j];
            let shift = (gap - STEP_BITS).max(0);
            let ratio = self.mu[k][j] * power_of_two(gap - shift);
            if ratio.abs() > MAX_RATIO && self.mu[k][j].abs() > NOISE {
                let multiple = nearest(ratio);
                let (earlier, later) = self.rows.split_at_mut(k);
                for (entry, other) in later[0].iter_mut().zip(&earlier[j]) {
                    match (multiple, shift) {
                        (1, 0) => *entry -= other,
                        (-1, 0) => *entry += other,
                        _ => *entry -= (other * multiple) << shift,
                    }
                }
                for i in 0..j {
                    self.mu[k][i] -= multiple as f64 * power_of_two(shift - gap) * self.mu[j][i];
                }
                changed = true;
            }
        }
        changed
    }

    /// Lovasz's test: whether row `k`, put before row `k - 1`, would have a clearly shorter orthogonal
    /// part than that row has now.
    fn should_swap(&self, k: usize) -> bool {
        let mu = self.mu[k][k - 1];
        let previous = self.lengths[k - 1];
        let scale = power_of_two(2 * (self.exponents[k] - self.exponents[k - 1]));
        (self.lengths[k] + mu * mu * previous) * scale < LOVASZ * previous
    }
}

/// `2^exponent`, held within a range whose squares neither overflow nor vanish.
pub fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent.clamp(-400, 400)) as u64) << 52)
}

/// The integer nearest to `x`, with halves away from zero. `f64::round` would need `std`.
pub fn nearest(x: f64) -> i64 {
    (if x < 0.0 { x - 0.5 } else { x + 0.5 }) as i64
}

/// About `x / 2^exponent`. The top two limbs of `x` hold all the bits that a double can keep.
fn scale_down(x: &BigInt, exponent: i64) -> f64 {
    let top_limbs = x.iter_u64_digits().enumerate().rev().take(2);
    let size: f64 =
        top_limbs.map(|(i, limb)| limb as f64 * power_of_two(64 * i as i64 - exponent)).sum();
    if x.sign() == Sign::Minus { -size } else { size }
}
