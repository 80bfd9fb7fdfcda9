//! Times latticemul in turn with its peers, checks that they agree, and prints Markdown tables.

mod products;
mod report;
mod timing;

use clap::{Parser, ValueEnum};
use latticemul::{Backend, Multiplier};
use report::Report;
use std::{error::Error, path::PathBuf};

#[derive(Parser)]
struct Cli {
    #[arg(default_values = ["large"])]
    suites: Vec<Suite>,
    /// Use a `Multiplier` on this back end, not the free functions
    #[arg(long)]
    backend: Option<Backend>,
    /// Threads for latticemul and for FLINT
    #[arg(long, default_value_t = 1)]
    threads: u16,
    /// Also time malachite, dashu and num-bigint
    #[arg(long)]
    rust_peers: bool,
    /// Skip operands shorter than this many limbs
    #[arg(long, default_value_t = 1)]
    from: usize,
    /// Skip operands longer than this many limbs
    #[arg(long, default_value_t = 1 << 22)]
    to: usize,
    #[arg(long, default_value_t = 5)]
    rounds: u32,
    /// Write the last suite's chart to this SVG file
    #[arg(long)]
    chart: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Suite {
    /// Balanced, 1 to 24 limbs, against GMP
    Tiny,
    /// Balanced, 32 to 700 limbs
    Medium,
    /// Balanced, 2^10 to 2^22 limbs
    Large,
    /// Balanced, 1 to 2^22 limbs
    Whole,
    /// Squares, 2^6 to 2^20 limbs
    Squares,
    /// 2^16 x 64 to 2^20 x 2^16 limbs
    Unbalanced,
}

/// Three sizes to each doubling: the power of two, and two between that are no round numbers.
fn ladder(from_log: u32, to_log: u32) -> impl Iterator<Item = usize> {
    let mut sizes: Vec<_> =
        (3 * from_log..=3 * to_log).map(|k| (f64::from(k) / 3.0).exp2().round() as usize).collect();
    sizes.dedup();
    sizes.into_iter()
}

fn random(len: usize, seed: u64) -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| rng.u64(..)).collect()
}

impl Suite {
    fn lengths(self) -> Vec<(usize, usize)> {
        let twice = |len| (len, len);
        match self {
            Self::Tiny => (1..=24).map(twice).collect(),
            Self::Medium => ladder(5, 9).chain([600, 700]).map(twice).collect(),
            Self::Large => ladder(10, 22).map(twice).collect(),
            Self::Whole => ladder(0, 22).map(twice).collect(),
            Self::Squares => ladder(6, 20).map(twice).collect(),
            Self::Unbalanced => [1 << 16, 300_000, 1 << 20]
                .into_iter()
                .flat_map(|long| [64, 200, 1025, 4096, 20_000, 1 << 16].map(|short| (long, short)))
                .filter(|(long, short)| long > short)
                .collect(),
        }
    }
}

fn cpu_name() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name| info.lines().find(|line| line.starts_with(name))?.split(": ").nth(1);
    format!(
        "{}, family {}",
        field("model name").unwrap_or("unknown CPU"),
        field("cpu family").unwrap_or("unknown")
    )
}

fn main() -> Result<(), Box<dyn Error>> {
    let cli = Cli::parse();
    let configured = Multiplier::new().with_threads(cli.threads.into());
    let mut multiplier = match cli.backend {
        Some(backend) => Some(configured.with_backend(backend)?),
        None => (cli.threads > 1).then_some(configured),
    };
    let machine =
        format!("{} thread(s), {} on {}", cli.threads, cli.backend.unwrap_or(Multiplier::new().backend()), cpu_name());
    // SAFETY: no other call to FLINT is running.
    unsafe { flint3_sys::flint_set_num_threads(cli.threads.into()) };
    for &suite in &cli.suites {
        let names = &products::NAMES[..if cli.rust_peers { 6 } else { 3 }];
        let rivals: &[usize] = if suite == Suite::Tiny { &[1] } else { &[1, 2] };
        let mut report = Report::new(&format!("{suite:?}, {machine}"), names, rivals);
        for (long, short) in
            suite.lengths().into_iter().filter(|(long, _)| (cli.from..=cli.to).contains(long))
        {
            let (a, other) = (random(long, 1), random(short, 2));
            let b = if suite == Suite::Squares { &a } else { &other };
            let mut entries = vec![
                Some(products::ours(multiplier.as_mut(), &a, b)),
                Some(products::gmp(&a, b)),
                Some(products::flint(&a, b)),
            ];
            if cli.rust_peers {
                entries.push(Some(products::malachite(&a, b)));
                // Beyond these lengths, a single product takes them seconds.
                entries.push((long <= 1 << 20).then(|| products::dashu(&a, b)));
                entries.push((long <= 1 << 17).then(|| products::num_bigint(&a, b)));
            }
            let label = if long == short { long.to_string() } else { format!("{long} x {short}") };
            report.push(&label, long, timing::race(&mut entries, cli.rounds));
        }
        report.summarise();
        if let Some(path) = &cli.chart {
            report.chart(path, &format!("{machine}"))?;
        }
    }
    Ok(())
}
