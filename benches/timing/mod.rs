//! The harness of every benchmark. Contenders take turns, so that a busy machine slows them alike.
#![allow(dead_code, reason = "each benchmark uses a part")]

pub fn seconds(work: impl FnOnce()) -> f64 {
    let start = std::time::Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// In each round, calls `turn` with each contender's index, and keeps the least time that it returns in `best`.
pub fn take_turns(best: &mut [f64], rounds: u32, mut turn: impl FnMut(usize) -> f64) {
    for _ in 0..rounds {
        best.iter_mut().enumerate().for_each(|(index, best)| *best = best.min(turn(index)));
    }
}

/// The best seconds of each contender, for work that is long enough to time in one run.
pub fn in_turn<T>(contenders: &mut [T], mut run: impl FnMut(&mut T)) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; contenders.len()];
    let mut time = |index| seconds(|| run(&mut contenders[index]));
    // A turn has two runs. The first warms the caches that the other contenders have emptied.
    take_turns(&mut best, 7, |index| time(index).min(time(index)));
    best
}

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
    const TURN_SECONDS: f64 = 4e-3;
    let mut expected = None;
    let mut counts = vec![1; entries.len()];
    for (index, entry) in entries.iter_mut().enumerate() {
        let Some(entry) = entry else { continue };
        while seconds(|| entry.repeat(counts[index])) < TURN_SECONDS {
            counts[index] *= 2;
        }
        let result = entry.result();
        let agrees = *expected.get_or_insert_with(|| result.clone()) == result;
        assert!(agrees, "contender {index} disagrees");
    }
    let mut best = vec![f64::INFINITY; entries.len()];
    take_turns(&mut best, rounds, |index| match &mut entries[index] {
        Some(entry) => seconds(|| entry.repeat(counts[index])) / f64::from(counts[index]),
        None => f64::INFINITY,
    });
    best.into_iter().map(|best| best.is_finite().then_some(best)).collect()
}
