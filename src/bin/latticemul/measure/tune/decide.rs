//! Turning measured times into choices that noise does not move.
//!
//! `times[work][contender]` is the seconds that one choice of settings takes for one operation.

use crate::measure::race::geometric_mean;

/// A candidate must win by this factor to displace the first, so that noise decides nothing.
const MARGIN: f64 = 1.02;

/// Each contender's geometric mean over the works.
pub fn means(times: &[Vec<f64>]) -> Vec<f64> {
    (0..times[0].len())
        .map(|index| geometric_mean(times.iter().map(|times| times[index])))
        .collect()
}

/// The index of the fastest contender, if it beats the first by the margin, or else 0.
pub fn winner(means: &[f64]) -> usize {
    let clear_winners = (0..means.len()).filter(|&index| means[index] * MARGIN < means[0]);
    clear_winners.min_by(|&a, &b| means[a].total_cmp(&means[b])).unwrap_or(0)
}

/// The index of the work from which the second of two contenders should take over, for works in order
/// of length. It is the last if the second never should.
///
/// The choice minimises the product of the times of all the works. Unlike the first place where the two
/// curves cross, that is not moved by one stray sample or one step in a curve.
pub fn crossover(times: &[Vec<f64>]) -> usize {
    // The logarithm of the factor by which a switch at `from` changes that product.
    let loss =
        |from: &usize| times[*from..].iter().map(|pair| (pair[1] / pair[0]).ln()).sum::<f64>();
    (0..=times.len()).min_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap_or(0).min(times.len() - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_sample_moves_no_choice() {
        let times =
            |ratios: &[f64]| ratios.iter().map(|&ratio| vec![1.0, ratio]).collect::<Vec<_>>();
        assert_eq!(crossover(&times(&[2.0, 0.9, 1.5, 1.2, 0.9, 0.8, 1.1, 0.6])), 4);
        assert_eq!(crossover(&times(&[0.9, 0.8])), 0);
        assert_eq!(crossover(&times(&[1.9, 1.5, 1.1])), 2);
        assert_eq!((winner(&[1.0, 0.99, 1.2]), winner(&[1.0, 0.99, 0.9])), (0, 2));
        assert_eq!(winner(&[1.0, 0.995, 0.978]), 2);
    }
}
