//! The `latticemul` command.

mod explain;
mod operand;

use clap::{Parser, Subcommand};
use latticemul::{Algorithm, Backend, Multiplier};
use num_bigint::{BigInt, BigUint};
use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

/// Exact arithmetic on huge integers.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// avx512ifma, avx512, avx2, neon or scalar [default: the best for this CPU]
    #[arg(long, global = true)]
    backend: Option<Backend>,
    /// auto, ntt, lattice or paper
    #[arg(long, global = true, default_value_t)]
    algorithm: Algorithm,
    /// The variables of --algorithm lattice, from 1 to 6
    #[arg(long, global = true, default_value_t = 1)]
    variables: u32,
}

#[derive(Subcommand)]
enum Command {
    /// Print A times B
    Mul {
        /// A decimal or 0x literal with an optional sign, @FILE, or - for standard input
        #[arg(allow_hyphen_values = true)]
        a: String,
        /// Likewise
        #[arg(allow_hyphen_values = true)]
        b: String,
        /// Print in hexadecimal
        #[arg(long)]
        hex: bool,
    },
    /// Print the plan for operands of these sizes
    Explain {
        /// In bits: 5000000, 2^24 or 2^(2^10)
        #[arg(value_parser = explain::parse_size)]
        bits: BigUint,
        /// The second operand's [default: the same]
        #[arg(value_parser = explain::parse_size)]
        other_bits: Option<BigUint>,
        /// Print what the paper's formulas give, and whether they recurse there
        #[arg(long)]
        paper: bool,
    },
}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("latticemul: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(cli: Cli) -> Result<(), Box<dyn Error>> {
    let mut multiplier =
        Multiplier::new().with_algorithm(cli.algorithm).with_variables(cli.variables)?;
    if let Some(backend) = cli.backend {
        multiplier = multiplier.with_backend(backend)?;
    }
    let text = match cli.command {
        Command::Mul { a, b, hex } => mul(&mut multiplier, &a, &b, hex)?,
        Command::Explain { bits, other_bits, paper } => {
            let other_bits = other_bits.unwrap_or_else(|| bits.clone());
            if paper {
                explain::paper(&bits.max(other_bits))
            } else {
                explain::plan(&multiplier, &bits, &other_bits)?
            }
        }
    };
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

fn mul(multiplier: &mut Multiplier, a: &str, b: &str, hex: bool) -> Result<String, Box<dyn Error>> {
    if a == "-" && b == "-" {
        return Err("only one operand can come from standard input".into());
    }
    let (a, b) = (operand::read(a)?, operand::read(b)?);
    let (a_limbs, b_limbs) = (a.magnitude().to_u64_digits(), b.magnitude().to_u64_digits());
    let mut limbs = vec![0; a_limbs.len() + b_limbs.len()];
    multiplier.mul(&mut limbs, &a_limbs, &b_limbs)?;
    let halves = limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]);
    let product = BigInt::from_biguint(a.sign() * b.sign(), BigUint::new(halves.collect()));
    Ok(if hex { format!("{product:#x}") } else { product.to_string() })
}
