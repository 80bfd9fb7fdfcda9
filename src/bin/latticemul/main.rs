//! The `latticemul` command.
//!
//! `arguments` has the grammar, and [`run`] sends each subcommand to its module: `calculate` for arithmetic, `explain`
//! for plans, `measure` for `tune` and `bench`, and `manual` for `completions` and `man`. Whatever goes wrong comes
//! back here as a [`Failure`], which has the message and the exit code.
//!
//! ```text
//! calculate ─► evaluate ─┬─► expression ─┬─► number      text
//!     │                  ├─► input ──────┘
//!     │                  ├─► verify ─► integer           values
//!     │                  └─► progress, threads, memory   resources
//!     └─► summary, output
//! ```

mod arguments;
mod calculate;
mod evaluate;
mod explain;
mod expression;
mod failure;
mod input;
mod integer;
mod manual;
mod measure;
mod memory;
mod number;
mod output;
mod progress;
mod summary;
mod threads;
mod verify;

use arguments::{Cli, Command, One, Two};
use calculate::Job;
use clap::Parser;
use evaluate::Calculator;
use expression::Operation;
use failure::{Failure, Kind};
use latticemul::{Backend, Error, Multiplier, Tuning};
use progress::Progress;
use std::io::Read;
use std::process::ExitCode;
use std::{fs, path::Path, time::Duration};
use verify::Verifier;

fn main() -> ExitCode {
    match memory::reserve_stack().and_then(|()| run(Cli::parse())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure { kind, message }) => {
            failure::report(message);
            ExitCode::from(kind as u8)
        }
    }
}

fn read_tuning(path: &Path) -> Result<Tuning, Failure> {
    /// Far more than any tuning file has. A path to a huge or endless file then fails quickly, with an
    /// error about its first line.
    const MAX_BYTES: u64 = 1 << 20;
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes))
        .map_err(|error| Failure::unreadable(path.display(), &error))?;
    Tuning::from_bytes(&bytes)
        .map_err(|error| Kind::BadInput.because(format!("{}: {error}", path.display())))
}

fn run(cli: Cli) -> Result<(), Failure> {
    let tuning = cli.tuning.as_deref().map(read_tuning).transpose()?.unwrap_or_default();
    let configured = |backend: Option<Backend>| -> Result<_, Error> {
        let multiplier = Multiplier::new()
            .with_tuning(&tuning)
            .with_algorithm(cli.algorithm)
            .with_variables(cli.variables)?
            .with_levels(cli.levels)?;
        match backend {
            Some(backend) => multiplier.with_backend(backend),
            None => Ok(multiplier),
        }
    };
    let multiplier = configured(cli.backend)?;
    let job = match cli.command {
        Command::Calc { expression, options } => Job::new(None, vec![expression], options),
        Command::Mul(Two { a, b, options }) => {
            Job::new(Some(Operation::Multiply), vec![a, b], options)
        }
        Command::Square(One { a, options }) => {
            Job::new(Some(Operation::Multiply), vec![a], options)
        }
        Command::Div { operands: Two { a, b, options }, remainder } => Job {
            prints_remainder: remainder,
            ..Job::new(Some(Operation::Divide), vec![a, b], options)
        },
        Command::Sqrt { operand: One { a, options }, remainder } => {
            Job { prints_remainder: remainder, ..Job::new(Some(Operation::Sqrt), vec![a], options) }
        }
        Command::Explain { bits, other_bits, paper } => {
            let other_bits = other_bits.unwrap_or_else(|| bits.clone());
            let text = if paper {
                explain::paper(&bits.max(other_bits))
            } else {
                let multiplier = multiplier.with_threads(threads::start(cli.threads.unwrap_or(1)));
                explain::plan(&multiplier, &bits, &other_bits)?
            };
            return output::to_stdout(&[text.as_bytes(), b"\n"]);
        }
        Command::Tune { output, seconds } => {
            if cli.tuning.is_some()
                || cli.threads.unwrap_or(1) != 1
                || cli.algorithm != Default::default()
            {
                return Err(Kind::Usage.because("tune starts from the defaults on one thread, and takes no --tuning, --threads or --algorithm"));
            }
            return measure::tune::run(cli.backend, Duration::from_secs(seconds), &output);
        }
        Command::Bench { seconds } => {
            let backends = Backend::available()
                .filter(|&backend| cli.backend.is_none_or(|only| only == backend));
            let threads = threads::start(cli.threads.unwrap_or(1));
            let multipliers = backends
                .map(|backend| Ok(configured(Some(backend))?.with_threads(threads)))
                .collect::<Result<_, Error>>()?;
            let options = format!("--algorithm {} --threads {threads}", cli.algorithm);
            return measure::bench::run(multipliers, &options, Duration::from_secs(seconds));
        }
        Command::Completions { shell } => return output::to_stdout(&[&manual::completions(shell)]),
        Command::Man => {
            let page = manual::man_page().map_err(|error| Kind::Resources.because(error))?;
            return output::to_stdout(&[&page]);
        }
    };
    let verifier = job.options.verify.then(Verifier::new);
    let progress = Progress::new(multiplier.backend(), verifier.as_ref());
    let multiplier = progress.observing(multiplier);
    let threads = cli.threads.unwrap_or(threads::ALL_CORES);
    job.run(Calculator::new(multiplier, threads, verifier, progress), cli.algorithm)
}
