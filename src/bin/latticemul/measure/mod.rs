//! The subcommands that time this machine: `bench` and `tune`.
//!
//! Both compare times by the method of `race`. `track` applies it to settings of the library, for
//! `tune`.

pub mod bench;
mod race;
mod track;
pub mod tune;

use indicatif::{ProgressBar, ProgressStyle};
use std::{fs, time::Duration};

/// The CPU's model where Linux states it, or else the name of the architecture.
fn cpu_name() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    name.map_or(std::env::consts::ARCH, |(_, name)| name.trim()).to_owned()
}

/// A progress bar. It draws only on a terminal and between steps, so that it takes no time from them.
fn progress(steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} {msg}, {eta} left")
        .expect("the template is valid");
    ProgressBar::new(steps as u64)
        .with_style(style.progress_chars("=> "))
        .with_finish(indicatif::ProgressFinish::AndClear)
}

/// The time that `repeats` runs of `work` take together.
fn timed<E>(repeats: u32, mut work: impl FnMut() -> Result<(), E>) -> Result<Duration, E> {
    let start = std::time::Instant::now();
    (0..repeats).try_for_each(|_| work())?;
    Ok(start.elapsed())
}

/// Random limbs, none of them zero, so that a product finds nothing to skip.
fn random_limbs(len: usize) -> Vec<u64> {
    use std::hash::{BuildHasher, RandomState};
    let keys = RandomState::new();
    (0..len).map(|index| keys.hash_one(index) | 1).collect()
}
