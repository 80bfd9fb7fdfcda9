//! Timing that holds up on a busy machine.
//!
//! A *race* compares *contenders*, such as back ends, in several *heats*, such as lengths of operands.
//! In a *turn*, one contender repeats one heat's work often enough to be timed. A *round* gives each
//! contender a turn in each heat:
//!
//! ```text
//!            heat 0    heat 1
//! round 0:   A B C     A B C
//! round 1:   B C A     B C A      each round starts with the next contender
//! ```
//!
//! The turns of a heat are short and come one straight after another, so a slow spell meets all the
//! contenders alike, and only their ratios count. Rounds spread each heat's samples over the whole
//! race, and the median of the ratios then drops those that an interruption has spoilt.

use std::time::{Duration, Instant};

/// The least length of a turn. It is far above the clock's step, and far below the scheduler's.
const TURN: Duration = Duration::from_micros(150);
/// A median needs this many rounds, so they run even past the budget.
const MIN_ROUNDS: usize = 3;

/// A contender's work in one heat, to be done `repeats` times.
#[derive(Clone, Copy)]
pub struct Turn {
    pub heat: usize,
    pub contender: usize,
    pub repeats: u32,
}

/// Races for about `budget`. `take` carries out a turn and returns its time.
///
/// The result has, at `[heat][contender]`, the seconds that the work takes once, at the machine's best.
pub fn race<E>(
    heats: usize,
    contenders: usize,
    budget: Duration,
    mut take: impl FnMut(Turn) -> Result<Duration, E>,
) -> Result<Vec<Vec<f64>>, E> {
    let start = Instant::now();
    let repeats = choose_repeats(heats, contenders, &mut take)?;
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

/// At `[heat][contender]`, the repeats that make a turn last for at least [`TURN`].
fn choose_repeats<E>(
    heats: usize,
    contenders: usize,
    mut take: impl FnMut(Turn) -> Result<Duration, E>,
) -> Result<Vec<Vec<u32>>, E> {
    let mut repeats = vec![vec![1; contenders]; heats];
    for (heat, repeats) in repeats.iter_mut().enumerate() {
        for (contender, repeats) in repeats.iter_mut().enumerate() {
            // One long turn may be due to an interruption, or to the first touch of some memory. So it
            // takes two in a row to stop the doubling.
            let mut is_short =
                |repeats| take(Turn { heat, contender, repeats }).map(|time| time < TURN);
            while is_short(*repeats)? || is_short(*repeats)? {
                *repeats *= 2;
            }
        }
    }
    Ok(repeats)
}

/// One time for each contender, from its times at `rounds[round][contender]`.
///
/// The geometric mean of a round is its *pace*: how slow the machine was then. A contender's time is
/// the median of its times over their rounds' paces, multiplied by the pace of the fastest round.
fn steady_times(rounds: &[Vec<f64>]) -> Vec<f64> {
    let paces: Vec<_> = rounds.iter().map(|times| geometric_mean(times.iter().copied())).collect();
    let best_pace = paces.iter().copied().fold(f64::INFINITY, f64::min);
    let steady = |contender: usize| {
        let mut shares: Vec<_> =
            rounds.iter().zip(&paces).map(|(times, pace)| times[contender] / pace).collect();
        shares.sort_by(f64::total_cmp);
        shares[shares.len() / 2] * best_pace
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
