//! The `latticemul` command.

mod arguments;
mod calculate;
mod explain;
mod failure;
mod memory;
mod operand;
mod output;
mod phases;
mod syntax;
mod verify;

use arguments::{Cli, Command, One, Two};
use calculate::{Job, Operation};
use clap::Parser;
use failure::Failure;
use latticemul::Multiplier;
use std::io::{self, Write};
use std::process::ExitCode;

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure { kind, message }) => {
            let _ = writeln!(io::stderr(), "latticemul: {message}");
            ExitCode::from(kind as u8)
        }
    }
}

fn run(cli: Cli) -> Result<(), Failure> {
    let mut multiplier = Multiplier::new()
        .with_algorithm(cli.algorithm)
        .with_threads(cli.threads)
        .with_variables(cli.variables)?;
    if let Some(backend) = cli.backend {
        multiplier = multiplier.with_backend(backend)?;
    }
    let (operation, operands, shows_remainder, options) = match cli.command {
        Command::Mul(Two { a, b, options }) => (Operation::Mul, vec![a, b], false, options),
        Command::Square(One { a, options }) => (Operation::Mul, vec![a], false, options),
        Command::Div { operands: Two { a, b, options }, remainder } => {
            (Operation::Div, vec![a, b], remainder, options)
        }
        Command::Sqrt { operand: One { a, options }, remainder } => {
            (Operation::Sqrt, vec![a], remainder, options)
        }
        Command::Explain { bits, other_bits, paper } => {
            let other_bits = other_bits.unwrap_or_else(|| bits.clone());
            let text = if paper {
                explain::paper(&bits.max(other_bits))
            } else {
                explain::plan(&multiplier, &bits, &other_bits)?
            };
            return output::to_stdout(&[text.as_bytes(), b"\n"]);
        }
    };
    Job { operation, operands, shows_remainder, options }.run(&mut multiplier)
}
