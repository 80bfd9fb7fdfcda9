//! `tune`: finding this CPU's back end, crossovers and block sizes.
//!
//! Each *step* is one race, in which a few *contenders* (choices of settings) are timed on a list of
//! *works* (operations of given lengths). The steps share the time that is left equally:
//!
//! 1. One step chooses the fastest back end, unless the user has named one.
//! 2. Each back end, the fastest first, goes through the *stages* in `keys`. In a stage, one step finds each of a few
//!    keys: a size is the best of some candidates, and a crossover the length from which one method beats another.
//! 3. A stage's last step, in `gain`, races the new values against the defaults.
//!
//! `decide` turns the times into choices. When the time is up, the stages that are left keep their defaults.

mod decide;
mod gain;
mod keys;

use super::track::{Contender, Halt, Track, Work};
use super::{cpu_name, progress};
use crate::failure::Failure;
use crate::output;
use decide::{Gain, means, winner};
use gain::Verdict;
use indicatif::ProgressBar;
use keys::STAGES;
use latticemul::{Algorithm, Backend, Error, Multiplier, Tuning, internals::default_settings};
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::time::{Duration, Instant};

/// A key of the tuning file, and its value.
type Setting = (&'static str, usize);

struct Tuner {
    track: Track,
    /// It counts the steps.
    bar: ProgressBar,
    /// When the last step should end.
    end: Instant,
}

/// Tunes `only` that back end, or else all that this CPU has, for about `budget`. Writes the tuning to
/// `path`, and a report to standard output.
pub fn run(only: Option<Backend>, budget: Duration, path: &Path) -> Result<(), Failure> {
    output::probe(path)?;
    let mut backends: Vec<_> =
        only.map_or_else(|| Backend::available().collect(), |only| vec![only]);
    let steps_of_each: usize = STAGES.iter().map(|stage| stage.steps + 1).sum();
    let bar = progress(backends.len() * steps_of_each + usize::from(only.is_none()));
    let end = Instant::now() + budget;
    // A step ends with a whole round, so the last may run over a little.
    let mut tuner = Tuner { track: Track::new(end + budget / 10), bar, end };

    let mut lines = String::new();
    let mut report = String::new();
    if only.is_none() {
        let best = tuner.choose_backend(&backends, &mut report)?;
        // The library takes the first back end that is not avoided.
        let avoided: Vec<_> = backends[..best].iter().map(Backend::to_string).collect();
        lines = format!("avoid = {}\n", if best == 0 { "none".into() } else { avoided.join(", ") });
        backends[..=best].rotate_right(1);
    }
    let _ = writeln!(report, "Tuned speed over the defaults':\n{:28} speed   noise", "");
    for backend in backends {
        lines += &section(backend, &tuner.tune(backend, &mut report)?);
    }
    if report.contains("out of time") {
        report += "\nTo measure the rest, raise --seconds, or name one --backend.\n";
    }
    drop(tuner);

    let tuning = parse(&lines);
    let text = format!(
        "# From latticemul {} tune, on {}\n{tuning}",
        env!("CARGO_PKG_VERSION"),
        cpu_name()
    );
    output::to_file(path, &[text.as_bytes()])?;
    let path = path.display();
    let _ = writeln!(
        report,
        "\nWrote {path}. Pass it to --tuning, or build it in with LATTICEMUL_TUNING."
    );
    output::to_stdout(&[report.as_bytes()])
}

/// The text of `backend`'s section in a tuning file. Of two values for one key, the later counts.
fn section(backend: Backend, settings: &[Setting]) -> String {
    BTreeMap::from_iter(settings.iter().copied())
        .iter()
        .fold(format!("[{backend}]\n"), |text, (key, value)| format!("{text}{key} = {value}\n"))
}

/// The tuning whose file has these lines between its version and its `end`. Text is the library's only
/// public way to make one.
fn parse(lines: &str) -> Tuning {
    format!("version = 1\n{lines}end").parse().expect("every candidate is in its key's range")
}

fn contender(backend: Backend, algorithm: Algorithm, settings: &[Setting]) -> Contender {
    Contender { backend, algorithm, tuning: parse(&section(backend, settings)) }
}

/// Lengths that grow geometrically from `first` up to `last`, with about `per_doubling` to each
/// doubling.
fn ladder(first: usize, last: usize, per_doubling: u32) -> Vec<usize> {
    let ratio = 2f64.powf(1.0 / f64::from(per_doubling));
    let lengths =
        std::iter::successors(Some(first), |&len| Some((len as f64 * ratio).ceil() as usize));
    lengths.take_while(|&len| len <= last).collect()
}

fn works(lengths: &[usize], work: fn(usize) -> Work) -> Vec<Work> {
    lengths.iter().map(|&len| work(len)).collect()
}

impl Tuner {
    /// Returns a value for every key of `backend`, and adds a row for each stage to `report`.
    fn tune(&mut self, backend: Backend, report: &mut String) -> Result<Vec<Setting>, Error> {
        let mut settings = Vec::from_iter(default_settings(backend));
        for stage in &STAGES {
            let steps_after = self.bar.position() + stage.steps as u64 + 1;
            let verdict = match self.try_stage(stage, backend, &mut settings) {
                Ok(verdict) => verdict,
                Err(Halt::OutOfTime) => Verdict::OutOfTime,
                Err(Halt::Failed(error)) => return Err(error),
            };
            self.bar.set_position(steps_after);
            let _ = writeln!(report, "{backend:12}{:16}{verdict}", stage.name);
        }
        Ok(settings)
    }

    /// Runs one step under `label`, and returns the seconds at `[work][contender]`.
    fn race(
        &mut self,
        label: String,
        works: &[Work],
        contenders: &[Contender],
    ) -> Result<Vec<Vec<f64>>, Halt> {
        self.bar.set_message(label);
        self.bar.force_draw();
        let steps_left = self.bar.length().unwrap_or(0).saturating_sub(self.bar.position()).max(1);
        let budget = self.end.saturating_duration_since(Instant::now()) / steps_left as u32;
        let times = self.track.race(works, contenders, budget);
        self.bar.inc(1);
        times
    }

    /// Returns the index of the default among `backends`, or of one that beats it by more than the noise. Names it in
    /// `report`.
    fn choose_backend(
        &mut self,
        backends: &[Backend],
        report: &mut String,
    ) -> Result<usize, Error> {
        let default = Multiplier::new().backend();
        let index_of_default = backends.iter().position(|&backend| backend == default).unwrap_or(0);
        let entered = backends.iter().chain([&default]);
        let contenders =
            Vec::from_iter(entered.map(|&backend| contender(backend, Algorithm::Auto, &[])));
        let works = works(&[64, 500, 4000, 32_000], Work::balanced);
        let times = match self.race("back ends".into(), &works, &contenders) {
            Ok(times) => times,
            Err(Halt::OutOfTime) => return Ok(index_of_default),
            Err(Halt::Failed(error)) => return Err(error),
        };
        let best = winner(&means(&times)[..backends.len()]);
        let trio =
            |times: &Vec<f64>| vec![times[index_of_default], times[best], times[backends.len()]];
        let gain = Gain::of(&Vec::from_iter(times.iter().map(trio)));
        if best == index_of_default || !gain.is_clear() {
            let _ = writeln!(
                report,
                "Back end: {default}, the default. No other wins by more than the noise.\n"
            );
            return Ok(index_of_default);
        }
        let (backend, speed) = (backends[best], gain.speed);
        let _ = writeln!(
            report,
            "Back end: {backend}, {speed:.2}x as fast as the default, {default}.\n"
        );
        Ok(best)
    }
}
