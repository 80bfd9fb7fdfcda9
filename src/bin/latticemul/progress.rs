//! The bar that long work shows on a terminal.
//!
//! A job is a row of steps, each with an estimated [`Cost`]. Within a step, the multiplier's observer counts the
//! work that has really been done. A thread reads that or another [`Gauge`], and draws the share of the whole and the time left.

use crate::{failure, memory, verify};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use latticemul::{Algorithm, Backend, Multiplier};
use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

/// About how many units one core gets through in a second, with AVX2.
const UNITS_PER_SECOND: f64 = 8e8;
/// Work of less than 40 ms starts no thread.
const LONG_UNITS: f64 = 0.04 * UNITS_PER_SECOND;
/// What `--verify` takes for each limb that it reduces modulo its primes.
const UNITS_PER_CHECKED_LIMB: f64 = 22.0;
/// Work that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(300);
const REDRAW: Duration = Duration::from_millis(100);
const FULL: u64 = 1000;

#[derive(Clone, Copy)]
pub struct Cost {
    /// In the units of [`latticemul::Progress::work`].
    pub units: f64,
    pub gauge: Gauge,
    /// The limbs that `--verify` goes through for this step.
    pub checked_limbs: f64,
}

/// What shows how far a step has come.
#[derive(Clone, Copy)]
pub enum Gauge {
    Transforms,
    /// For a modular power, whose products may be too short to be counted. Its exponent has this many bits.
    ExponentBits(f64),
    /// For a single pass over the limbs, which the observer does not see, but whose pace is steady.
    Clock,
}

impl Cost {
    pub const NONE: Self = Self { units: 0.0, gauge: Gauge::Clock, checked_limbs: 0.0 };
}

/// The sums of all that the observer has heard.
#[derive(Default)]
struct Heard {
    work: AtomicU64,
    exponent_bits: AtomicU64,
}

/// What each gauge showed at some moment.
struct Readings {
    work: u64,
    exponent_bits: u64,
    time: Instant,
    checked_limbs: u64,
}

impl Readings {
    fn now(heard: &Heard) -> Self {
        let [work, exponent_bits] =
            [&heard.work, &heard.exponent_bits].map(|sum| sum.load(Relaxed));
        Self { work, exponent_bits, time: Instant::now(), checked_limbs: verify::checked_limbs() }
    }
}

struct State {
    phase: &'static str,
    /// Zero without `--verify`.
    units_per_checked_limb: f64,
    /// The units of all the steps, and of those that have ended.
    total: f64,
    done: f64,
    step: Cost,
    /// When the first step started.
    start: Instant,
    heard: Arc<Heard>,
    /// From the start of this step.
    origin: Readings,
    /// Present from the start of the display to its end.
    bar: Option<ProgressBar>,
}

impl State {
    fn units_of(&self, cost: Cost) -> f64 {
        cost.units + cost.checked_limbs * self.units_per_checked_limb
    }

    fn share_done(&self) -> f64 {
        /// An estimate may be too low. So past this share, a step nears its end ever more slowly.
        const TRUSTED: f64 = 0.85;
        let Self { step, origin, .. } = self;
        let now = Readings::now(&self.heard);
        let counted = match step.gauge {
            Gauge::Transforms => (now.work - origin.work) as f64 / step.units,
            Gauge::ExponentBits(bits) => (now.exponent_bits - origin.exponent_bits) as f64 / bits,
            Gauge::Clock => {
                (now.time - origin.time).as_secs_f64() * UNITS_PER_SECOND / step.units.max(1.0)
            }
        };
        let beyond = (counted - TRUSTED).max(0.0);
        let share = counted.min(TRUSTED) + (1.0 - TRUSTED) * beyond / (beyond + 1.0 - TRUSTED);
        let checked_limbs =
            step.checked_limbs.min((now.checked_limbs - origin.checked_limbs) as f64);
        (self.done + self.units_of(Cost { units: share * step.units, checked_limbs, ..*step }))
            / self.total
    }

    /// Returns `None` once the display has ended.
    fn draw(&self) -> Option<()> {
        let bar = self.bar.as_ref()?;
        let share = self.share_done();
        let left =
            Duration::try_from_secs_f64(self.start.elapsed().as_secs_f64() * (1.0 - share) / share);
        let left = left.map_or(String::new(), |left| format!(", {} left", HumanDuration(left)));
        // A step that proves dearer than was foreseen lowers the share, but the bar never goes back.
        let position = bar.position().max((share * FULL as f64) as u64);
        // Unlike `set_position`, this does not draw, so no frame has the new share with the old message.
        bar.clone().with_position(position).set_message(format!("{}{left}", self.phase));
        Some(())
    }
}

pub struct Progress {
    state: Arc<Mutex<State>>,
    backend: Backend,
    /// That of this step.
    algorithm: Algorithm,
    has_tried_display: bool,
}

impl Progress {
    pub fn new(backend: Backend, verifier: Option<&verify::Verifier>) -> Self {
        let heard = Arc::default();
        let state = State {
            phase: "",
            units_per_checked_limb: verifier.map_or(0.0, |_| UNITS_PER_CHECKED_LIMB),
            total: 0.0,
            done: 0.0,
            step: Cost::NONE,
            start: Instant::now(),
            origin: Readings::now(&heard),
            heard,
            bar: None,
        };
        let state = Arc::new(Mutex::new(state));
        Self { state, backend, algorithm: Algorithm::Auto, has_tried_display: false }
    }

    /// Has `multiplier` report its work to the bar.
    pub fn observing(&self, multiplier: Multiplier) -> Multiplier {
        let heard = Arc::clone(&lock(&self.state).heard);
        multiplier.with_observer(move |progress| {
            // Most calls only ask whether to go on, and threads need not contend for those.
            if progress != Default::default() {
                heard.work.fetch_add(progress.work, Relaxed);
                heard.exponent_bits.fetch_add(progress.exponent_bits, Relaxed);
            }
            ControlFlow::Continue(())
        })
    }

    /// Starts the bar afresh, for steps with these costs.
    pub fn expect(&mut self, costs: impl IntoIterator<Item = Cost>) {
        let mut state = lock(&self.state);
        state.total = costs.into_iter().map(|cost| state.units_of(cost)).sum();
        state.done = 0.0;
        state.step = Cost::NONE;
        state.start = Instant::now();
        state.bar.iter().for_each(ProgressBar::reset);
    }

    /// Writes a note to standard error, above the bar.
    pub fn note(&self, message: impl Display) {
        match &lock(&self.state).bar {
            Some(bar) => bar.suspend(|| failure::note(message)),
            None => failure::note(message),
        }
    }

    pub fn name_phase(&mut self, name: &'static str) {
        lock(&self.state).phase = name;
    }

    /// Whether the steps up to the end of this one are long work. Later ones may be far shorter than was foreseen.
    pub fn is_long(&self) -> bool {
        // About how many times as long as with AVX2 and `Auto` a unit takes.
        let slowness = match (self.algorithm, self.backend) {
            (Algorithm::Paper, _) => 1e4,
            (Algorithm::Lattice, _) => 100.0,
            (_, Backend::Scalar) => 4.0,
            _ => 1.0,
        };
        let state = lock(&self.state);
        (state.done + state.units_of(state.step)) * slowness > LONG_UNITS
    }

    /// Ends the last step, and starts one that was expected at the cost `foreseen`.
    pub fn start_step(&mut self, foreseen: Cost, cost: Cost, algorithm: Algorithm) {
        self.algorithm = algorithm;
        let mut state = lock(&self.state);
        state.done += state.units_of(state.step);
        state.total += state.units_of(cost) - state.units_of(foreseen);
        state.step = cost;
        state.origin = Readings::now(&state.heard);
        drop(state);
        if self.is_long() && !std::mem::replace(&mut self.has_tried_display, true) {
            self.start_display();
        }
    }

    /// This starts its own thread, because indicatif's ticker panics if its thread cannot start.
    fn start_display(&self) {
        if !io::stderr().is_terminal() || !memory::has_room_for_threads(1) {
            return;
        }
        let style = ProgressStyle::with_template("[{bar:30}] {percent:>2}% {msg}")
            .expect("the template is valid");
        let shared = Arc::clone(&self.state);
        let redraw = move || {
            thread::sleep(DELAY);
            while lock(&shared).draw().is_some() {
                thread::sleep(REDRAW);
            }
        };
        let mut state = lock(&self.state);
        if thread::Builder::new().spawn(redraw).is_ok() {
            state.bar = Some(ProgressBar::new(FULL).with_style(style.progress_chars("=> ")));
        }
    }

    /// Takes the bar off the terminal for good.
    pub fn clear(&self) {
        if let Some(bar) = lock(&self.state).bar.take() {
            bar.finish_and_clear();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    // Every field is whole at all times, so a panic in drawing spoils nothing.
    state.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}
