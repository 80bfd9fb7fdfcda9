//! How soon each operation can be stopped: the longest time between two calls of the observer, or before the first or
//! after the last, and how long a stop halfway takes to return.
//!
//! ```sh
//! cargo bench --features rayon --bench stopping -- [LIMBS] [THREADS] [PART_OF_NAME]
//! ```

#[allow(dead_code, reason = "memory is not measured here")]
#[path = "../tests/resources/operations.rs"]
mod operations;

use latticemul::Multiplier;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Runs `work` until `deadline` has passed. Returns its time, and the longest wait for a call of the observer.
fn observed(threads: usize, deadline: Duration, work: impl Fn(&mut Multiplier)) -> [Duration; 2] {
    let start = Instant::now();
    let state = Arc::new(Mutex::new((start, Duration::ZERO)));
    let lap = move || {
        let (last, longest) = &mut *state.lock().unwrap();
        *longest = std::mem::replace(last, Instant::now()).elapsed().max(*longest);
        *longest
    };
    let observer = lap.clone();
    work(&mut Multiplier::new().with_threads(threads).with_observer(move |_| {
        observer();
        if start.elapsed() < deadline { Continue(()) } else { Break(()) }
    }));
    [start.elapsed(), lap()]
}

fn main() {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let [len, threads] =
        [2_000_000, 1].map(|usual| arguments.next().map_or(usual, |text| text.parse().unwrap()));
    let filter = arguments.next().unwrap_or_default();
    let (a, text) = operations::operands(len);
    println!("| operation | time | longest wait | a stop halfway |\n| --- | ---: | ---: | ---: |");
    for operation in
        operations::OPERATIONS.iter().filter(|operation| operation.name.contains(&filter))
    {
        let work = |multiplier: &mut Multiplier| drop((operation.run)(multiplier, &a, &text));
        let [time, longest] = observed(threads, Duration::from_secs(20), work);
        let late = observed(threads, time / 2, work)[0].saturating_sub(time / 2);
        println!("| {} | {time:.1?} | {longest:.1?} | {late:.1?} |", operation.name);
    }
}
