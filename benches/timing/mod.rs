//! Timing that holds up on a busy machine.

use std::time::Instant;

/// The best seconds of each contender, over rounds in which they take turns.
pub fn in_turn<T>(contenders: &mut [T], mut run: impl FnMut(&mut T)) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; contenders.len()];
    for _ in 0..7 {
        for (contender, best) in contenders.iter_mut().zip(&mut best) {
            // The first run warms the caches that the other contenders have emptied.
            for _ in 0..2 {
                let start = Instant::now();
                run(contender);
                *best = best.min(start.elapsed().as_secs_f64());
            }
        }
    }
    best
}
