//! Products, against GMP, FLINT, malachite, dashu and num-bigint.

use clap::{Parser, ValueEnum};
use latticemul_peers::{Options, contenders, ladder, random, report::Report, timing};
use std::{error::Error, path::PathBuf};

#[derive(Parser)]
struct Cli {
    #[arg(default_values = ["large"])]
    suites: Vec<Suite>,
    #[command(flatten)]
    options: Options,
    /// Square the longer operand
    #[arg(long)]
    squares: bool,
    /// Also time malachite, dashu and num-bigint
    #[arg(long)]
    rust_peers: bool,
    /// Write the last suite's chart to this SVG file
    #[arg(long)]
    chart: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Suite {
    /// Balanced, 2 to 8 limbs
    Tiny,
    /// Balanced, 12 to 200 limbs
    Short,
    /// Balanced, 32 to 700 limbs
    Medium,
    /// Balanced, 2^10 to 2^22 limbs
    Large,
    /// Balanced, 1 to 2^22 limbs
    Whole,
    /// 9 to 40 limbs, by 1 to 8
    Narrow,
    /// 100 to 2^16 limbs, by 1 to 30
    Thin,
    /// 2^16 x 64 to 2^20 x 2^16 limbs
    Unbalanced,
}

impl Suite {
    fn lengths(self) -> Vec<(usize, usize)> {
        const NARROW: [usize; 10] = [9, 10, 12, 15, 19, 24, 29, 32, 34, 40];
        let twice = |len| (len, len);
        match self {
            Self::Tiny => (2..=8).map(twice).collect(),
            Self::Short => (12..=17)
                .chain([
                    19, 21, 24, 27, 32, 37, 43, 50, 57, 64, 73, 85, 97, 111, 128, 149, 173, 200,
                ])
                .map(twice)
                .collect(),
            Self::Medium => ladder(5, 9).chain([600, 700]).map(twice).collect(),
            Self::Large => ladder(10, 22).map(twice).collect(),
            Self::Whole => ladder(0, 22).map(twice).collect(),
            Self::Narrow => NARROW
                .into_iter()
                .flat_map(|long| (1..=8).map(move |short| (long, short)))
                .collect(),
            Self::Thin => [101, 1000, 1 << 16]
                .into_iter()
                .flat_map(|long| {
                    (1..=10).chain([13, 16, 19, 23, 30]).map(move |short| (long, short))
                })
                .collect(),
            Self::Unbalanced => [1 << 16, 300_000, 1 << 20]
                .into_iter()
                .flat_map(|long| [64, 200, 1025, 4096, 20_000, 1 << 16].map(|short| (long, short)))
                .filter(|(long, short)| long > short)
                .collect(),
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    latticemul_peers::tuned_gmp::require();
    let cli = Cli::parse();
    let Options { threads, rounds, .. } = cli.options;
    let (mut multiplier, machine) = (cli.options.multiplier()?, cli.options.machine());
    // SAFETY: no other call to FLINT is running.
    unsafe { flint3_sys::flint_set_num_threads(threads.into()) };
    for &suite in &cli.suites {
        let names = &contenders::NAMES[..if cli.rust_peers { 6 } else { 3 }];
        let kind = if cli.squares { "squares" } else { "products" };
        let mut report = Report::new(&format!("{suite:?} {kind}, {machine}"), names, &[1, 2]);
        for (long, short) in
            suite.lengths().into_iter().filter(|&(long, _)| cli.options.includes(long))
        {
            let (a, other) = (random(long, 1), random(short, 2));
            let b = if cli.squares { &a } else { &other };
            let mut entries = vec![
                Some(contenders::ours(multiplier.as_mut(), &a, b)),
                Some(contenders::gmp(&a, b)),
                Some(contenders::flint(&a, b)),
            ];
            if cli.rust_peers {
                entries.push(Some(contenders::malachite(&a, b)));
                // Beyond these lengths, a single product takes them seconds.
                entries.push((long <= 1 << 20).then(|| contenders::dashu(&a, b)));
                entries.push((long <= 1 << 17).then(|| contenders::num_bigint(&a, b)));
            }
            let label = if long == short { long.to_string() } else { format!("{long} x {short}") };
            report.push(&label, long, timing::race(&mut entries, rounds));
        }
        report.summarise();
        if let Some(path) = &cli.chart {
            report.chart(path, &format!("{machine}; GMP built for the CPU"))?;
        }
    }
    Ok(())
}
