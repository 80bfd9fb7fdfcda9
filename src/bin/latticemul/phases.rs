//! Timing each phase, and showing it on a terminal while it runs.

use crate::memory;
use indicatif::{ProgressBar, ProgressStyle};
use std::time::{Duration, Instant};
use std::{fmt, thread};

/// Work on numbers of up to this many bits is done before a display could be read, so it gets none.
const LONG_WORK_BITS: f64 = 5e7;

/// The phases of one job. `Display` lists the time that each took.
pub struct Phases {
    times: Vec<(&'static str, Duration)>,
    bar: ProgressBar,
}

impl Phases {
    pub fn new() -> Self {
        Self { times: Vec::new(), bar: ProgressBar::hidden() }
    }

    /// Announces that `phases` more phases will work on numbers of `bits` bits. This starts the display
    /// if that is long work, there is a terminal, and a thread can start to draw it.
    pub fn expect(&mut self, bits: f64, phases: u64) {
        if bits <= LONG_WORK_BITS || !memory::has_room_for_threads(1) {
            return;
        }
        let style = ProgressStyle::with_template("{spinner} [{pos}/{len}] {msg} {elapsed}")
            .expect("the template is valid");
        let bar = ProgressBar::new(phases).with_style(style);
        // We start the thread that redraws the display, because indicatif's own ticker panics if its
        // thread cannot start.
        let ticked = bar.clone();
        let tick = move || {
            while !ticked.is_finished() {
                ticked.tick();
                thread::sleep(Duration::from_millis(100));
            }
        };
        if !bar.is_hidden() && thread::Builder::new().spawn(tick).is_ok() {
            self.bar = bar;
        }
    }

    /// Runs `work` as the phase `name`, and records its time.
    pub fn run<T>(&mut self, name: &'static str, work: impl FnOnce() -> T) -> T {
        self.bar.inc(1);
        self.bar.set_message(name);
        let start = Instant::now();
        let result = work();
        self.times.push((name, start.elapsed()));
        result
    }

    pub fn clear_display(&self) {
        self.bar.finish_and_clear();
    }
}

impl Drop for Phases {
    fn drop(&mut self) {
        self.clear_display();
    }
}

impl fmt::Display for Phases {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.times.iter().try_for_each(|(name, time)| {
            writeln!(f, "{:14}{:.3} s", format!("{name}:"), time.as_secs_f64())
        })
    }
}
