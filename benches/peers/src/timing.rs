//! Timing contenders in turn, so that a busy machine slows them alike.

use std::time::{Duration, Instant};

/// Work that can be repeated, and whose result can be read afterwards.
pub trait Contender {
    /// Does the work `count` times.
    fn repeat(&mut self, count: u32);
    /// The last result, in a form that all contenders share.
    fn result(&self) -> Vec<u64>;
}

pub type Entry<'a> = Box<dyn Contender + 'a>;

/// A contender that runs `work` on its `state`, and from which `read` takes the result.
pub fn entry<'a, S: 'a>(
    state: S,
    work: impl FnMut(&mut S) + 'a,
    read: impl Fn(&S) -> Vec<u64> + 'a,
) -> Entry<'a> {
    struct Closures<S, W, R>(S, W, R);
    impl<S, W: FnMut(&mut S), R: Fn(&S) -> Vec<u64>> Contender for Closures<S, W, R> {
        fn repeat(&mut self, count: u32) {
            for _ in 0..count {
                (self.1)(std::hint::black_box(&mut self.0));
            }
        }
        fn result(&self) -> Vec<u64> {
            let mut limbs = (self.2)(&self.0);
            limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1));
            limbs
        }
    }
    Box::new(Closures(state, work, read))
}

/// Each contender's best time for one run, in seconds. Panics unless their results agree.
pub fn race(entries: &mut [Option<Entry>], rounds: u32) -> Vec<Option<f64>> {
    const TURN: Duration = Duration::from_millis(4);
    let time = |entry: &mut Entry, count: u32| {
        let start = Instant::now();
        entry.repeat(count);
        start.elapsed()
    };
    let mut expected = None;
    let mut counts = vec![1; entries.len()];
    for (index, entry) in entries.iter_mut().enumerate() {
        let Some(entry) = entry else { continue };
        while time(entry, counts[index]) < TURN {
            counts[index] *= 2;
        }
        let result = entry.result();
        assert!(
            *expected.get_or_insert_with(|| result.clone()) == result,
            "contender {index} disagrees"
        );
    }
    let mut best = vec![None; entries.len()];
    for _ in 0..rounds {
        for (index, entry) in entries.iter_mut().enumerate() {
            let Some(entry) = entry else { continue };
            let seconds = time(entry, counts[index]).as_secs_f64() / f64::from(counts[index]);
            best[index] = Some(seconds.min(best[index].unwrap_or(f64::INFINITY)));
        }
    }
    best
}
