//! The `latticemul` command.
//!
//! `arguments` has the grammar, and [`run`] sends each subcommand to its module: `calculate` for
//! arithmetic, `explain` for plans, and `measure` for `tune` and `bench`. Whatever goes wrong comes
//! back here as a [`Failure`], which has the message and the exit code.

mod arguments;
mod calculate;
mod explain;
mod failure;
mod measure;
mod memory;
mod operand;
mod output;
mod phases;
mod syntax;
mod verify;

use arguments::{Cli, Command, One, Two};
use calculate::{Job, Operation, Printed};
use clap::Parser;
use failure::{Failure, Kind};
use latticemul::{Backend, Error, Multiplier, Tuning};
use std::io::{self, Read, Write};
use std::process::ExitCode;
use std::{fs, path::Path, thread, time::Duration};

/// The value of `--threads` that asks for one thread on each core.
const ALL_CORES: usize = 0;

fn main() -> ExitCode {
    match memory::reserve_stack().and_then(|()| run(Cli::parse())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure { kind, message }) => {
            let _ = writeln!(io::stderr(), "latticemul: {message}");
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

/// Starts the pool of threads now, before the work takes the memory that their stacks need. Returns the
/// count for `Multiplier::with_threads`: `wanted`, or 1 if the threads cannot start.
fn start_threads(wanted: usize) -> usize {
    if wanted == 1 {
        return 1;
    }
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let count = if wanted == ALL_CORES { cores } else { wanted.min(cores) };
    let has_pool = memory::has_room_for_threads(count)
        && rayon::ThreadPoolBuilder::new().num_threads(count).build_global().is_ok();
    if has_pool { wanted } else { 1 }
}

fn run(cli: Cli) -> Result<(), Failure> {
    let tuning = cli.tuning.as_deref().map(read_tuning).transpose()?.unwrap_or_default();
    let threads = start_threads(cli.threads);
    let configured = |backend: Option<Backend>| -> Result<_, Error> {
        let multiplier = Multiplier::new()
            .with_tuning(&tuning)
            .with_algorithm(cli.algorithm)
            .with_threads(threads)
            .with_variables(cli.variables)?
            .with_levels(cli.levels)?;
        match backend {
            Some(backend) => multiplier.with_backend(backend),
            None => Ok(multiplier),
        }
    };
    let mut multiplier = configured(cli.backend)?;
    let job = match cli.command {
        Command::Mul(Two { a, b, options }) => Job::product(vec![a, b], options),
        Command::Square(One { a, options }) => Job::product(vec![a], options),
        Command::Div { operands: Two { a, b, options }, remainder } => Job {
            operation: Operation::Div,
            operands: vec![a, b],
            printed: Printed::from_remainder_flag(remainder),
            options,
        },
        Command::Sqrt { operand: One { a, options }, remainder } => Job {
            operation: Operation::Sqrt,
            operands: vec![a],
            printed: Printed::from_remainder_flag(remainder),
            options,
        },
        Command::Explain { bits, other_bits, paper } => {
            let other_bits = other_bits.unwrap_or_else(|| bits.clone());
            let text = if paper {
                explain::paper(&bits.max(other_bits))
            } else {
                explain::plan(&multiplier, &bits, &other_bits)?
            };
            return output::to_stdout(&[text.as_bytes(), b"\n"]);
        }
        Command::Tune { output, seconds } => {
            if cli.tuning.is_some() || cli.threads != 1 || cli.algorithm != Default::default() {
                return Err(Kind::Usage.because("tune starts from the defaults on one thread, and takes no --tuning, --threads or --algorithm"));
            }
            return measure::tune::run(cli.backend, Duration::from_secs(seconds), &output);
        }
        Command::Bench { seconds } => {
            let backends = Backend::available()
                .filter(|&backend| cli.backend.is_none_or(|only| only == backend));
            let multipliers = backends.map(Some).map(configured).collect::<Result<_, _>>()?;
            let options = format!("--algorithm {} --threads {threads}", cli.algorithm);
            return measure::bench::run(multipliers, &options, Duration::from_secs(seconds));
        }
    };
    job.run(&mut multiplier)
}
