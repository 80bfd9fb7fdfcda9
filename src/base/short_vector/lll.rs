//! LLL reduction after Schnorr and Euchner: exact rows, with Gram-Schmidt data in doubles.
//!
//! Each row is scaled by its own power of two, so the doubles serve entries of any size.

use alloc::{vec, vec::Vec};
use num_bigint::{BigInt, Sign};

const LOVASZ: f64 = 0.99;
/// A smaller coefficient between scaled rows may be rounding noise, and reduces nothing.
const NOISE: f64 = 1e-8;

pub struct Basis {
    pub rows: Vec<Vec<BigInt>>,
    /// Row `i` is about `scaled[i] 2^exponents[i]`, with entries of `scaled` at most 1.
    pub scaled: Vec<Vec<f64>>,
    pub exponents: Vec<i64>,
    /// The Gram-Schmidt coefficients of the scaled rows, and their squared orthogonal lengths.
    pub mu: Vec<Vec<f64>>,
    pub lengths: Vec<f64>,
}

impl Basis {
    pub fn reduced(rows: Vec<Vec<BigInt>>) -> Self {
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

    /// Takes the leading bits of its multiple of each earlier row off row `k`. Returns whether any.
    fn size_reduce(&mut self, k: usize) -> bool {
        let mut changed = false;
        for j in (0..k).rev() {
            let gap = self.exponents[k] - self.exponents[j];
            let shift = (gap - 36).max(0);
            let ratio = self.mu[k][j] * power_of_two(gap - shift);
            if ratio.abs() > 0.51 && self.mu[k][j].abs() > NOISE {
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

    fn should_swap(&self, k: usize) -> bool {
        let (mu, previous) = (self.mu[k][k - 1], self.lengths[k - 1]);
        let scale = power_of_two(2 * (self.exponents[k] - self.exponents[k - 1]));
        (self.lengths[k] + mu * mu * previous) * scale < LOVASZ * previous
    }
}

/// `2^exponent`, held within a range whose squares neither overflow nor vanish.
pub fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent.clamp(-400, 400)) as u64) << 52)
}

pub fn nearest(x: f64) -> i64 {
    (if x < 0.0 { x - 0.5 } else { x + 0.5 }) as i64
}

/// About `x / 2^exponent`.
fn scale_down(x: &BigInt, exponent: i64) -> f64 {
    let top_limbs = x.iter_u64_digits().enumerate().rev().take(2);
    let size: f64 =
        top_limbs.map(|(i, limb)| limb as f64 * power_of_two(64 * i as i64 - exponent)).sum();
    if x.sign() == Sign::Minus { -size } else { size }
}
