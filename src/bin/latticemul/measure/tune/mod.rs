//! `tune`: finding this CPU's back end, crossovers and block sizes.
//!
//! Each *step* is one race, in which a few *contenders* (choices of settings) are timed on a list of
//! *works* (operations of given lengths). The steps share the time equally:
//!
//! 1. For each back end, one step finds each key of the tuning file. A size is the best of a few
//!    candidates. A crossover is the length from which one method beats another.
//! 2. One step chooses the fastest of the tuned back ends, unless the user has named one.
//! 3. For each back end, one step measures the gain over the defaults, for the report.
//!
//! `keys` has the first steps and `gain` the last, and `decide` turns the times into choices.

mod decide;
mod gain;
mod keys;

use super::track::{Contender, Track, Work};
use super::{cpu_name, progress};
use crate::failure::Failure;
use crate::output;
use decide::{crossover, means, winner};
use indicatif::ProgressBar;
use latticemul::{Algorithm, Backend, Error, Multiplier, Tuning};
use std::fmt::Write;
use std::{path::Path, time::Duration};

/// The keys in a back end's section of the file, each of which takes one step at most.
const KEYS_PER_BACKEND: usize = 20;

/// A key of the tuning file, and its value.
type Setting = (&'static str, usize);

struct Tuner {
    track: Track,
    bar: ProgressBar,
    step_budget: Duration,
}

/// Tunes `only` that back end, or else all that this CPU has, for about `budget`. Writes the tuning to
/// `path`, and a report to standard output.
pub fn run(only: Option<Backend>, budget: Duration, path: &Path) -> Result<(), Failure> {
    output::probe(path)?;
    let backends: Vec<_> = only.map_or_else(|| Backend::available().collect(), |only| vec![only]);
    let steps = backends.len() * (KEYS_PER_BACKEND + 1) + usize::from(only.is_none());
    let mut tuner =
        Tuner { track: Track::new(), bar: progress(steps), step_budget: budget / steps as u32 };

    let mut sections = String::new();
    for &backend in &backends {
        sections += &section(backend, &tuner.tune(backend)?);
    }
    let mut report = String::new();
    if only.is_none() {
        sections.insert_str(0, &tuner.choose_backend(&backends, &parse(&sections), &mut report)?);
    }
    let tuning = parse(&sections);
    tuner.compare_with_defaults(&backends, &tuning, &mut report)?;
    drop(tuner);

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

/// The text of `backend`'s section in a tuning file.
fn section(backend: Backend, settings: &[Setting]) -> String {
    settings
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
    /// Runs one step under `label`, and returns the seconds at `[work][contender]`.
    fn race(
        &mut self,
        label: String,
        works: &[Work],
        contenders: &[Contender],
    ) -> Result<Vec<Vec<f64>>, Error> {
        self.bar.set_message(label);
        self.bar.force_draw();
        let times = self.track.race(works, contenders, self.step_budget);
        self.bar.inc(1);
        times
    }

    /// Sets `key` to the candidate that is fastest on `works`, beside the settings `others`. The first
    /// candidate should be the one that suits most CPUs, since it stays unless another clearly wins.
    fn best_of(
        &mut self,
        backend: Backend,
        others: &[Setting],
        key: &'static str,
        candidates: &[usize],
        works: &[Work],
    ) -> Result<Setting, Error> {
        let with_value =
            |&value| contender(backend, Algorithm::Auto, &[others, &[(key, value)]].concat());
        let contenders: Vec<_> = candidates.iter().map(with_value).collect();
        let times = self.race(format!("{backend}: {key}"), works, &contenders)?;
        Ok((key, candidates[winner(&means(&times))]))
    }

    /// Sets `key` to the one of `lengths` from which the second rival should take over from the first.
    fn find_crossover(
        &mut self,
        key: &'static str,
        rivals: &[Contender; 2],
        lengths: &[usize],
        work: fn(usize) -> Work,
    ) -> Result<Setting, Error> {
        let times =
            self.race(format!("{}: {key}", rivals[0].backend), &works(lengths, work), rivals)?;
        Ok((key, lengths[crossover(&times)]))
    }

    /// Races the tuned `backends`, and names the fastest in `report`. Returns the file's `avoid` line,
    /// which lists those before it, since the library takes the first back end that is not avoided.
    fn choose_backend(
        &mut self,
        backends: &[Backend],
        tuning: &Tuning,
        report: &mut String,
    ) -> Result<String, Error> {
        let tuned =
            |&backend| Contender { backend, algorithm: Algorithm::Auto, tuning: tuning.clone() };
        let contenders: Vec<_> = backends.iter().map(tuned).collect();
        let works = works(&[64, 500, 4000, 32_000], Work::balanced);
        let means = means(&self.race("back ends".into(), &works, &contenders)?);
        let best = winner(&means);
        let default = Multiplier::new().backend();
        let _ = match backends.iter().position(|&backend| backend == default) {
            Some(index) if index != best => {
                let gain = means[index] / means[best];
                writeln!(
                    report,
                    "Back end: {}, {gain:.2}x as fast as the default, {default}.\n",
                    backends[best]
                )
            }
            _ => writeln!(report, "Back end: {default}, which is the default.\n"),
        };
        let avoided: Vec<_> = backends[..best].iter().map(Backend::to_string).collect();
        Ok(format!("avoid = {}\n", if best == 0 { "none".into() } else { avoided.join(", ") }))
    }
}
