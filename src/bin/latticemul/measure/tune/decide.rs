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

/// What a challenger gains over the settings in force.
#[derive(Clone, Copy)]
pub struct Gain {
    /// The challenger's speed as a multiple of theirs, over all the works.
    pub speed: f64,
    /// The least share by which a speed must differ from 1 to mean anything.
    pub noise: f64,
}

impl Gain {
    /// The contenders are the settings in force, the challenger, and the first again. How far those two differ shows
    /// the noise: both on the whole, and by the scatter between works, since their means may agree by luck.
    pub fn of(times: &[Vec<f64>]) -> Self {
        let [first, challenger, again] = means(times)[..] else {
            unreachable!("there are three contenders")
        };
        let squares: f64 = times.iter().map(|times| (times[0] / times[2]).ln().powi(2)).sum();
        let standard_error = squares.sqrt() / times.len() as f64;
        let noise = (first / again).ln().abs().max(2.0 * standard_error).exp().max(MARGIN) - 1.0;
        Self { speed: (first * again).sqrt() / challenger, noise }
    }

    pub fn is_clear(self) -> bool {
        self.speed > 1.0 + self.noise
    }

    /// Whether the challenger is slower by more than the margin. Noise is no excuse for that.
    pub fn is_loss(self) -> bool {
        self.speed * MARGIN < 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gain_must_pass_the_noise() {
        let gain = |rows: &[[f64; 3]]| Gain::of(&Vec::from_iter(rows.iter().map(Vec::from)));
        assert!(gain(&[[1.0, 0.9, 1.01]; 4]).is_clear());
        assert!(!gain(&[[1.0, 0.99, 1.0]; 4]).is_clear());
        assert!(!gain(&[[1.0, 0.95, 1.27]; 4]).is_clear());
        // These means agree, but only by luck.
        assert!(!gain(&[[1.0, 1.0, 1.2], [1.2, 1.0, 1.0]]).is_clear());
        let slower = gain(&[[1.0, 1.44, 1.27]; 4]);
        assert!(slower.is_loss() && !slower.is_clear() && (slower.speed - 0.78).abs() < 0.01);
    }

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
