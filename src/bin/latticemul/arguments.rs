//! The command line's grammar. clap prints the doc comments of the types and their fields as the help.

use crate::explain;
use clap::{Args, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use latticemul::{Algorithm, Backend};
use num_bigint::BigUint;
use std::path::PathBuf;

/// The text at the end of the help.
const OPERANDS: &str = "\
An operand is an expression, or - for a number on standard input. Quote it for the shell.
  numbers    123  0xff  0b1010  0o17  @FILE
  operators  << >>, then + -, then * / % mod, then a sign, then ^ or ** (to the right), then !
  functions  gcd(a, b)  lcm(a, b)  powmod(a, e, m)  invmod(a, m)  sqrt(a)  root(a, n)
             mod(a, m)  isprime(n)  nextprime(n)  jacobi(a, n)  fib(n)  binomial(n, k)  primorial(n)
Quotients and roots are rounded toward zero, and >> down. mod is never negative.
a^b % m is a modular power. Parentheses nest up to 256 deep.

Examples:
  latticemul calc '2^136279841-1' -o prime.txt
  latticemul mul 3^10000000 7^10000000 --summary
  latticemul mul @a.txt @b.txt -o product.txt --verify
  latticemul div -100 7 --remainder
  latticemul sqrt 2^2001 --hex
  latticemul explain 2^24 --algorithm lattice
  latticemul tune && latticemul bench --tuning latticemul.tuning

Exit codes: 1 bad input, 2 bad usage, 3 memory, CPU or output, 4 failed verification.";

/// Exact arithmetic on huge integers.
#[derive(Parser)]
#[command(version, after_help = OPERANDS)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// avx512ifma, avx512, avx2, neon or scalar [default: the best for this CPU]
    #[arg(long, global = true)]
    pub backend: Option<Backend>,
    /// auto, ntt, lattice or paper, for the operation that is asked for, and not for conversions or checks
    #[arg(long, global = true, default_value_t)]
    pub algorithm: Algorithm,
    /// The variables of --algorithm lattice
    #[arg(long, global = true, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=6))]
    pub variables: u32,
    /// How deep --algorithm lattice and paper recurse
    #[arg(long, global = true, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=4))]
    pub levels: u32,
    /// Threads for long work, or 0 for one on each core [default: 0, but 1 for explain and bench]
    #[arg(long, global = true)]
    pub threads: Option<usize>,
    /// Use the back end, crossovers and block sizes that `tune` wrote to FILE
    #[arg(long, global = true, value_name = "FILE")]
    pub tuning: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the value of an expression
    #[command(after_help = OPERANDS)]
    Calc {
        /// Such as '2^127-1' or 'gcd(@a.txt, 1000!)'
        #[arg(allow_hyphen_values = true, value_parser = operand)]
        expression: String,
        #[command(flatten)]
        options: Options,
    },
    /// Print A times B
    #[command(after_help = OPERANDS)]
    Mul(Two),
    /// Print A squared
    #[command(after_help = OPERANDS)]
    Square(One),
    /// Print A divided by B, rounded toward zero
    #[command(after_help = OPERANDS)]
    Div {
        #[command(flatten)]
        operands: Two,
        /// Print the remainder on a second line
        #[arg(long, conflicts_with = "raw")]
        remainder: bool,
    },
    /// Print the square root of A, rounded down
    #[command(after_help = OPERANDS)]
    Sqrt {
        #[command(flatten)]
        operand: One,
        /// Print the remainder on a second line
        #[arg(long, conflicts_with = "raw")]
        remainder: bool,
    },
    /// Print the plan for a product of operands of these sizes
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
    /// Measure this CPU's best back end, crossovers and block sizes, and write them to a file
    Tune {
        /// The tuning file, which is replaced only once it is whole
        #[arg(short, long, value_name = "FILE", default_value = "latticemul.tuning")]
        output: PathBuf,
        /// How long to measure for. What is not measured by then keeps its default
        #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..=86_400))]
        seconds: u64,
    },
    /// Print this machine's speed for each back end, beside num-bigint's
    Bench {
        /// About how long to measure for
        #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..=86_400))]
        seconds: u64,
    },
    /// Print a script that completes this command in a shell
    Completions {
        /// The shell that will load it
        shell: Shell,
    },
    /// Print the manual page, in roff
    Man,
}

#[derive(Args)]
pub struct One {
    /// A number, an expression, @FILE, or - for standard input
    #[arg(allow_hyphen_values = true, value_parser = operand)]
    pub a: String,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct Two {
    /// A number, an expression, @FILE, or - for standard input
    #[arg(allow_hyphen_values = true, value_parser = operand)]
    pub a: String,
    /// The same for the second operand
    #[arg(allow_hyphen_values = true, value_parser = operand)]
    pub b: String,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct Options {
    /// How files and standard input hold their number
    #[arg(long, value_enum, default_value_t = InputFormat::Text)]
    pub input: InputFormat,
    /// Write hexadecimal, with 0x
    #[arg(long, conflicts_with = "raw")]
    pub hex: bool,
    /// Write digits in this base, from 2 to 36, with no prefix
    #[arg(long, default_value_t = 10, conflicts_with_all = ["hex", "raw"], value_parser = clap::value_parser!(u32).range(2..=36))]
    pub radix: u32,
    /// Write little-endian bytes
    #[arg(long, conflicts_with = "summary")]
    pub raw: bool,
    /// Write the result where `> FILE` would, but only once it is whole
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Print the result's length, its first and last digits, and the time of each phase
    #[arg(long)]
    pub summary: bool,
    /// Check each step, and the digits, modulo random primes
    #[arg(long)]
    pub verify: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum InputFormat {
    /// Decimal, or another radix after 0x, 0o or 0b
    Text,
    /// Hexadecimal, with or without 0x
    Hex,
    /// Little-endian bytes
    Raw,
}

/// Refuses an operand that looks like a flag. Operands may begin with a minus sign, so clap would
/// otherwise take a mistyped flag for one.
fn operand(text: &str) -> Result<String, &'static str> {
    let name = text.trim_start_matches('-');
    let is_call =
        name.trim_start_matches(|c: char| c.is_ascii_alphabetic()).trim_start().starts_with('(');
    let is_flag =
        name.len() < text.len() && name.starts_with(|c: char| c.is_ascii_alphabetic()) && !is_call;
    if is_flag { Err("there is no such flag") } else { Ok(text.to_owned()) }
}
