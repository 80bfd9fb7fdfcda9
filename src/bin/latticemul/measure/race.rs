//! Timing that holds up on a busy machine.
//!
//! Contenders take short turns, one straight after another, so a slow spell meets them alike and only
//! their ratios count. A round visits every heat, which spreads each one's samples over the whole
//! race, and the median of the ratios then drops those that an interruption has spoilt.

use std::time::{Duration, Instant};

/// Far above the clock's step, and far below the scheduler's.
const TURN: Duration = Duration::from_micros(150);
const MIN_ROUNDS: usize = 3;

/// A contender's work in one heat, to be done `repeats` times.
#[derive(Clone, Copy)]
pub struct Turn {
    pub heat: usize,
    pub contender: usize,
    pub repeats: u32,
}

/// At `[heat][contender]`, the seconds that the work takes once, at the machine's best.
pub fn race<E>(
    heats: usize,
    contenders: usize,
    budget: Duration,
    mut take: impl FnMut(Turn) -> Result<Duration, E>,
) -> Result<Vec<Vec<f64>>, E> {
    let start = Instant::now();
    let mut repeats = vec![vec![1; contenders]; heats];
    for (heat, repeats) in repeats.iter_mut().enumerate() {
        for (contender, repeats) in repeats.iter_mut().enumerate() {
            // One long turn may be an interruption, or the first touch of some memory.
            let mut is_short =
                |repeats| take(Turn { heat, contender, repeats }).map(|time| time < TURN);
            while is_short(*repeats)? || is_short(*repeats)? {
                *repeats *= 2;
            }
        }
    }
    let mut samples = vec![Vec::new(); heats];
    for round in (0..).take_while(|&round| round < MIN_ROUNDS || start.elapsed() < budget) {
        for (heat, samples) in samples.iter_mut().enumerate() {
            let mut times = vec![0.0; contenders];
            for contender in (0..contenders).map(|place| (place + round) % contenders) {
                let turn = Turn { heat, contender, repeats: repeats[heat][contender] };
                times[contender] = take(turn)?.as_secs_f64() / f64::from(turn.repeats);
            }
            samples.push(times);
        }
    }
    Ok(samples.iter().map(|rounds| steady_times(rounds)).collect())
}

/// Each contender's median share of a round, at the level of the fastest round.
fn steady_times(rounds: &[Vec<f64>]) -> Vec<f64> {
    let levels: Vec<_> = rounds.iter().map(|times| geometric_mean(times.iter().copied())).collect();
    let best_level = levels.iter().copied().fold(f64::INFINITY, f64::min);
    let steady = |contender: usize| {
        let mut shares: Vec<_> =
            rounds.iter().zip(&levels).map(|(times, level)| times[contender] / level).collect();
        shares.sort_by(f64::total_cmp);
        shares[shares.len() / 2] * best_level
    };
    (0..rounds[0].len()).map(steady).collect()
}

pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_spells_and_interruptions_leave_the_ratio() {
        let rounds = [[1.0, 1.1], [3.0, 3.3], [9.0, 1.1], [2.0, 2.2], [1.0, 7.0]].map(Vec::from);
        let times = steady_times(&rounds);
        assert!((times[0] - 1.0).abs() < 1e-9 && (times[1] - 1.1).abs() < 1e-9, "{times:?}");
    }
}
