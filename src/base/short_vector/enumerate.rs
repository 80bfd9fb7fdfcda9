//! A bounded search of a reduced lattice for the least sup norm.
//!
//! A vector of sup norm below `s` lies in the ball of radius `s sqrt(m)`. The search walks that ball
//! depth first, nearest coefficients first, and shrinks it with each find.

use super::Parity;
use super::lll::{Basis, nearest, power_of_two};
use alloc::{vec, vec::Vec};
use num_bigint::BigInt;

/// Enough to exhaust the ball up to degree 8, and a millisecond or two beyond.
const NODE_BUDGET: u32 = 20_000;

struct Search<'a> {
    basis: &'a Basis,
    parity: Parity,
    odd_rows: Vec<bool>,
    /// Each row's scale, over that of the best row.
    scales: Vec<f64>,
    coefficients: Vec<i64>,
    best: Vec<i64>,
    best_norm: f64,
    nodes_left: u32,
}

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
        nodes_left: NODE_BUDGET,
    };
    search.best_norm = search.sup_norm(&search.best);
    search.descend(n, 0.0);
    (0..n).map(|j| (0..n).map(|i| &basis.rows[i][j] * search.best[i]).sum()).collect()
}

impl Search<'_> {
    /// Tries the coefficients of the first `free` rows, with `spent` of the squared radius used.
    fn descend(&mut self, free: usize, spent: f64) {
        let n = self.scales.len();
        let Some(i) = free.checked_sub(1) else { return self.consider() };
        let pull: f64 = (free..n)
            .map(|k| self.coefficients[k] as f64 * self.basis.mu[k][i] * self.scales[k])
            .sum();
        let centre = -pull / self.scales[i];
        let length = self.basis.lengths[i] * self.scales[i] * self.scales[i];
        let mut coefficient = nearest(centre);
        let mut step = if centre > coefficient as f64 { 1 } else { -1 };
        while self.nodes_left > 0 {
            self.nodes_left -= 1;
            let miss = coefficient as f64 - centre;
            let spent = spent + miss * miss * length;
            if spent >= n as f64 * self.best_norm * self.best_norm {
                break;
            }
            self.coefficients[i] = coefficient;
            self.descend(i, spent);
            coefficient += step;
            step = -step - step.signum();
        }
    }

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
