//! A bounded search of a lattice for the vector of least *sup norm*, the largest size of an entry.
//!
//! A vector with `n` entries and a sup norm below `s` lies in the ball of radius `s sqrt(n)`. The search
//! walks the lattice's points in that ball depth first, and shrinks the ball with each find.
//!
//! A point is a sum of the basis's rows with integer *coefficients*, which are chosen from the last row
//! to the first. Each choice fixes the point's component along that row's orthogonal (Gram-Schmidt)
//! part, and so spends some of the squared radius. The real coefficient that would spend none is the
//! *centre*. Integers are tried in order of their distance from it, until one leaves the ball:
//!
//! ```text
//! coefficient      0     1     2  :  3     4          the centre, ":", is 2.4
//! order of trial  5th   3rd   1st : 2nd   4th
//! ```

use super::Parity;
use super::lll::{Basis, nearest, power_of_two};
use alloc::{vec, vec::Vec};
use num_bigint::BigInt;

/// The most coefficients that a search tries. That exhausts the ball up to degree 8. Beyond that, it
/// cuts the search short after a millisecond or two.
const TRIAL_BUDGET: u32 = 20_000;

struct Search<'a> {
    basis: &'a Basis,
    parity: Parity,
    /// Whether each row's entries have an odd sum.
    odd_rows: Vec<bool>,
    /// The power of two that each row was scaled down by, over that of the row that the search starts
    /// from. All norms and lengths here are in units of the latter.
    scales: Vec<f64>,
    /// The coefficients of the point that is being tried.
    coefficients: Vec<i64>,
    /// The coefficients of the best point so far, whose sup norm is `best_norm`.
    best: Vec<i64>,
    best_norm: f64,
    trials_left: u32,
}

/// The vector of least sup norm that the search finds, other than zero, whose sum has this `parity`. It
/// starts from the best such row of `basis`, which LLL should have made short.
pub fn least_sup_norm(basis: &Basis, parity: Parity) -> Vec<BigInt> {
    let n = basis.rows.len();
    let odd_rows: Vec<bool> =
        basis.rows.iter().map(|row| row.iter().sum::<BigInt>().bit(0)).collect();
    let allowed = (0..n).filter(|&i| parity == Parity::Any || odd_rows[i]);
    let start = allowed
        .min_by_key(|&i| basis.rows[i].iter().map(BigInt::magnitude).max())
        .expect("q is odd");
    let scales = basis
        .exponents
        .iter()
        .map(|exponent| power_of_two(exponent - basis.exponents[start]))
        .collect();
    let best = (0..n).map(|i| i64::from(i == start)).collect();
    let coefficients = vec![0; n];
    let mut search = Search {
        basis,
        parity,
        odd_rows,
        scales,
        coefficients,
        best,
        best_norm: 0.0,
        trials_left: TRIAL_BUDGET,
    };
    search.best_norm = search.sup_norm(&search.best);
    search.descend(n, 0.0);
    (0..n).map(|j| (0..n).map(|i| &basis.rows[i][j] * search.best[i]).sum()).collect()
}

impl Search<'_> {
    /// Tries the coefficients of the first `free` rows. The later rows' coefficients are fixed, and have
    /// used up `spent` of the squared radius.
    fn descend(&mut self, free: usize, spent: f64) {
        let n = self.scales.len();
        let Some(i) = free.checked_sub(1) else { return self.consider() };
        // What the fixed rows add along the orthogonal part of row `i`.
        let pull: f64 = (free..n)
            .map(|k| self.coefficients[k] as f64 * self.basis.mu[k][i] * self.scales[k])
            .sum();
        let centre = -pull / self.scales[i];
        let length = self.basis.lengths[i] * self.scales[i] * self.scales[i];
        let mut coefficient = nearest(centre);
        let mut step = if centre > coefficient as f64 { 1 } else { -1 };
        while self.trials_left > 0 {
            self.trials_left -= 1;
            let miss = coefficient as f64 - centre;
            let spent = spent + miss * miss * length;
            if spent >= n as f64 * self.best_norm * self.best_norm {
                break;
            }
            self.coefficients[i] = coefficient;
            self.descend(i, spent);
            coefficient += step;
            // The steps run 1, -2, 3, -4 or the opposite, to alternate sides of the centre.
            step = -step - step.signum();
        }
    }

    /// Keeps the current point if it has the right parity, is not zero, and beats the best so far.
    fn consider(&mut self) {
        let odd_terms =
            self.coefficients.iter().zip(&self.odd_rows).filter(|&(c, &odd)| odd && c % 2 != 0);
        if self.parity == Parity::Any || odd_terms.count() % 2 == 1 {
            let norm = self.sup_norm(&self.coefficients);
            if norm > 0.0 && norm < self.best_norm {
                self.best_norm = norm;
                self.best.clone_from(&self.coefficients);
            }
        }
    }

    /// The approximate sup norm of the point with these coefficients.
    fn sup_norm(&self, coefficients: &[i64]) -> f64 {
        let n = self.scales.len();
        let entry = |j: usize| {
            (0..n)
                .map(|i| coefficients[i] as f64 * self.scales[i] * self.basis.scaled[i][j])
                .sum::<f64>()
        };
        (0..n).map(|j| entry(j).abs()).fold(0.0, f64::max)
    }
}
