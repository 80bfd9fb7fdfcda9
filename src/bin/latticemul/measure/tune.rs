//! `tune`: finding this CPU's back end, crossovers and block sizes.

use super::race::geometric_mean;
use super::track::{Contender, MAX_LEN, Track, Work};
use super::{cpu_name, progress};
use crate::failure::Failure;
use crate::output;
use indicatif::ProgressBar;
use latticemul::{Algorithm, Backend, Error, Multiplier, Tuning};
use std::fmt::Write;
use std::{path::Path, time::Duration};

/// A candidate must win by this factor to displace the first, so that noise decides nothing.
const MARGIN: f64 = 1.02;
const STEPS_PER_BACKEND: usize = 7;
/// The largest value of each threshold for the transform, which keeps all shorter operands from it.
const NO_NTT: [Setting; 3] =
    [("ntt_from", 4096), ("square_ntt_from", 4096), ("sliced_ntt_from", 4096)];

type Setting = (&'static str, usize);

struct Tuner {
    track: Track,
    bar: ProgressBar,
    step_budget: Duration,
}

/// Tunes `only` that back end, or else all that this CPU has.
pub fn run(only: Option<Backend>, budget: Duration, path: &Path) -> Result<(), Failure> {
    output::probe(path)?;
    let backends: Vec<_> = only.map_or_else(|| Backend::available().collect(), |only| vec![only]);
    let steps = backends.len() * (STEPS_PER_BACKEND + 1) + usize::from(only.is_none());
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

fn section(backend: Backend, settings: &[Setting]) -> String {
    settings
        .iter()
        .fold(format!("[{backend}]\n"), |text, (key, value)| format!("{text}{key} = {value}\n"))
}

fn parse(lines: &str) -> Tuning {
    format!("version = 1\n{lines}end").parse().expect("every candidate is in its key's range")
}

fn contender(backend: Backend, algorithm: Algorithm, settings: &[Setting]) -> Contender {
    Contender { backend, algorithm, tuning: parse(&section(backend, settings)) }
}

/// Lengths from `first` to `last`, about `steps` to each doubling.
fn ladder(first: usize, last: usize, steps: u32) -> Vec<usize> {
    let ratio = 2f64.powf(1.0 / f64::from(steps));
    let lengths =
        std::iter::successors(Some(first), |&len| Some((len as f64 * ratio).ceil() as usize));
    lengths.take_while(|&len| len <= last).collect()
}

fn works(lengths: &[usize], work: fn(usize) -> Work) -> Vec<Work> {
    lengths.iter().map(|&len| work(len)).collect()
}

/// Each contender's geometric mean over the works.
fn means(times: &[Vec<f64>]) -> Vec<f64> {
    (0..times[0].len())
        .map(|index| geometric_mean(times.iter().map(|times| times[index])))
        .collect()
}

/// The fastest contender, if it beats the first by the margin, or else the first.
fn winner(means: &[f64]) -> usize {
    let clear_winners = (0..means.len()).filter(|&index| means[index] * MARGIN < means[0]);
    clear_winners.min_by(|&a, &b| means[a].total_cmp(&means[b])).unwrap_or(0)
}

/// The work from which the second contender should take over, so that all the works together lose
/// least. Unlike the first crossing, that is not moved by one stray sample or one step in a curve.
fn crossover(times: &[Vec<f64>]) -> usize {
    let loss =
        |from: &usize| times[*from..].iter().map(|pair| (pair[1] / pair[0]).ln()).sum::<f64>();
    (0..=times.len()).min_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap_or(0).min(times.len() - 1)
}

impl Tuner {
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

    /// Each step builds on the settings before it.
    fn tune(&mut self, backend: Backend) -> Result<Vec<Setting>, Error> {
        let short = ladder(14, 200, 6);
        let short = [works(&short, Work::balanced), works(&short, Work::Square)].concat();
        let candidates = [32, 40, 24, 48, 16, 64, 85];
        let mut settings =
            vec![self.best_of(backend, &NO_NTT, "schoolbook_max", &candidates, &short)?];

        let rivals = [
            contender(backend, Algorithm::Auto, &[&settings[..], &NO_NTT].concat()),
            contender(backend, Algorithm::Ntt, &[]),
        ];
        let (balanced, sliced) = (ladder(32, 2000, 8), ladder(8, 400, 6));
        settings.push(self.threshold("ntt_from", &rivals, &balanced, Work::balanced)?);
        settings.push(self.threshold("square_ntt_from", &rivals, &balanced, Work::Square)?);
        settings.push(self.threshold("sliced_ntt_from", &rivals, &sliced, Work::sliced)?);

        let rivals = [1024, 8].map(|from| {
            contender(
                backend,
                Algorithm::Auto,
                &[&settings[..], &[("barrett_from", from)]].concat(),
            )
        });
        settings.push(self.threshold(
            "barrett_from",
            &rivals,
            &ladder(8, 600, 6),
            Work::Division,
        )?);

        let in_cache = works(&[12_000, 40_000], Work::balanced);
        settings.push(self.best_of(
            backend,
            &settings,
            "block_vectors",
            &[256, 128, 64, 32],
            &in_cache,
        )?);
        let (candidates, long) = ([8192, 4096, 16384, 2048], [Work::balanced(MAX_LEN)]);
        settings.push(self.best_of(backend, &settings, "tile_vectors", &candidates, &long)?);
        Ok(settings)
    }

    /// `candidates` start with the one that suits most CPUs.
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

    fn threshold(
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

    /// Returns the line that avoids the back ends before the fastest.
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
        let (best, default) = (winner(&means), Multiplier::new().backend());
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

    /// On lengths of its own, with the defaults twice so that the noise shows.
    fn compare_with_defaults(
        &mut self,
        backends: &[Backend],
        tuning: &Tuning,
        report: &mut String,
    ) -> Result<(), Error> {
        let medium = ladder(19, 1500, 3);
        let groups = [
            ("medium", works(&medium, Work::balanced)),
            ("squares", works(&medium, Work::Square)),
            ("unbalanced", works(&ladder(11, 300, 2), Work::sliced)),
            ("division", works(&ladder(11, 300, 2), Work::Division)),
            ("long", works(&[20_000, 110_000], Work::balanced)),
        ];
        let all: Vec<_> = groups.iter().flat_map(|(_, works)| works).copied().collect();
        let headings: String = groups.iter().map(|(name, _)| format!("{name:>12}")).collect();
        let _ =
            writeln!(report, "Tuned speed over the defaults':\n{:10}{headings}{:>12}", "", "noise");
        for &backend in backends {
            let contenders = [Tuning::default(), tuning.clone(), Tuning::default()]
                .map(|tuning| Contender { backend, algorithm: Algorithm::Auto, tuning });
            let times = self.race(format!("{backend}: the gain"), &all, &contenders)?;
            let (mut rest, mut noise) = (&times[..], 0f64);
            let _ = write!(report, "{backend:10}");
            for (_, works) in &groups {
                let means =
                    means(rest.split_off(..works.len()).expect("there is a time for each work"));
                noise = noise.max((means[0] / means[2] - 1.0).abs());
                let _ = write!(report, "{:>11.2}x", (means[0] * means[2]).sqrt() / means[1]);
            }
            let _ = writeln!(report, "{:>11.1}%", 100.0 * noise);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_sample_moves_no_choice() {
        let times =
            |ratios: &[f64]| ratios.iter().map(|&ratio| vec![1.0, ratio]).collect::<Vec<_>>();
        assert_eq!(crossover(&times(&[2.0, 0.9, 1.5, 1.2, 0.9, 0.8, 1.1, 0.6])), 4);
        assert_eq!(crossover(&times(&[0.9, 0.8])), 0);
        assert_eq!(crossover(&times(&[1.9, 1.5, 1.1])), 2);
        assert_eq!((winner(&[1.0, 0.99, 1.2]), winner(&[1.0, 0.99, 0.9])), (0, 2));
        assert_eq!(winner(&[1.0, 0.995, 0.978]), 2);
    }
}
