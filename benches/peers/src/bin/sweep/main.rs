//! Every operation over a grid of shapes, against GMP, to find the shapes where we fall far behind.
//!
//! Both sides allocate their results, except in products. Each entry is GMP's time as a multiple of ours.

mod cliffs;
mod operations;
mod trivial;

use clap::{Parser, ValueEnum};
use latticemul::Multiplier;
use latticemul_peers::timing::{Entry, race};
use latticemul_peers::{Options, contenders, random, report::summary};
use operations::{
    div_rem, extended_gcd, factorial, from_radix, gcd, pow, pow_mod, root_rem, sqrt_rem, to_radix,
};

#[derive(Parser)]
#[command(mut_arg("to", |to| to.default_value("65536")))]
struct Cli {
    /// By default, all but `cliffs` and `trivial`
    tables: Vec<Table>,
    #[command(flatten)]
    options: Options,
    /// Lengths to each doubling
    #[arg(long, default_value_t = 1)]
    steps: u32,
    /// The columns, in place of each table's own
    #[arg(long, value_delimiter = ',')]
    columns: Vec<usize>,
}

/// Each has a row for each length of the first operand, in limbs.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Table {
    /// Columns: the length of the other operand
    Mul,
    Square,
    /// Columns: the length of the divisor
    Div,
    /// Columns: the length of the quotient
    Quotient,
    Sqrt,
    /// Rows: the length of the power. Columns: the bits in the base
    Pow,
    /// Columns: the radix
    Write,
    /// Columns: the radix
    Read,
    /// Columns: how many times shorter the other operand is
    Gcd,
    /// Columns: the same
    ExtendedGcd,
    /// Rows: the length of an odd modulus. Columns: the bits in the exponent
    PowMod,
    /// The same, for a modulus whose low half is zeros
    EvenPowMod,
    /// The same, for a power of two
    TwoPowMod,
    /// Columns: the degree
    Root,
    /// Rows: the number whose factorial is taken, over 4
    Factorial,
    /// Hard inputs of fixed sizes
    Cliffs,
    /// Trivial operands, by every way into the library. `benches/trivial` runs this
    Trivial,
}

impl Table {
    fn columns(self, lengths: &[usize]) -> Vec<usize> {
        match self {
            Self::Mul | Self::Div | Self::Quotient => lengths.to_vec(),
            Self::Square | Self::Sqrt | Self::Factorial | Self::Cliffs | Self::Trivial => vec![1],
            Self::Gcd | Self::ExtendedGcd => vec![1, 2, 5, 30, 1000],
            Self::PowMod | Self::EvenPowMod | Self::TwoPowMod => vec![2, 6, 17, 256],
            Self::Root => vec![3, 4, 5, 7, 30, 1000],
            Self::Pow => vec![2, 10, 33, 64, 200, 5000],
            Self::Write | Self::Read => vec![10, 2, 7, 8, 16, 36],
        }
    }

    /// Our lead at one point of the grid, if that is a shape.
    fn lead_at(
        self,
        ours: Option<&mut Multiplier>,
        len: usize,
        column: usize,
        rounds: u32,
    ) -> Option<f64> {
        let a = random(len, 1);
        let other = |len| random(len, 2);
        let b;
        let entries = match self {
            Self::Mul | Self::Div | Self::Quotient if column > len => return None,
            Self::Mul => {
                b = other(column);
                [contenders::ours(ours, &a, &b), contenders::gmp(&a, &b)]
            }
            Self::Square => [contenders::ours(ours, &a, &a), contenders::gmp(&a, &a)],
            Self::Div => div_rem(ours, &a, &other(column)),
            Self::Quotient => div_rem(ours, &a, &other(len - column + 1)),
            Self::Sqrt => sqrt_rem(ours, &a),
            Self::Pow => {
                let base = with_bits(other(column.div_ceil(64)), column);
                pow(ours, &base, u32::try_from(64 * len / column).ok().filter(|&e| e > 1)?)
            }
            Self::Write => to_radix(ours, &a, column as u32),
            Self::Read => {
                let text = latticemul::arith::to_radix(&a, column as u32).unwrap();
                from_radix(ours, &text, column as u32)
            }
            Self::Gcd => gcd(ours, &a, &other(len.div_ceil(column))),
            Self::ExtendedGcd => extended_gcd(ours, &a, &other(len.div_ceil(column))),
            Self::PowMod | Self::EvenPowMod | Self::TwoPowMod => {
                let mut modulus = other(len);
                let zeros = if self == Self::PowMod { 0 } else { len / 2 };
                modulus[..zeros].fill(0);
                modulus[zeros] |= 1;
                if self == Self::TwoPowMod {
                    modulus.fill(0);
                    modulus[len - 1] = 1 << 60;
                }
                let mut base = a;
                base[0] |= 1;
                pow_mod(ours, [&base, &with_bits(random(column.div_ceil(64), 3), column), &modulus])
            }
            Self::Root => root_rem(ours, &a, column as u32),
            Self::Factorial => factorial(ours, 4 * len as u32),
            Self::Cliffs | Self::Trivial => unreachable!("they are not a grid"),
        };
        Some(lead(entries, rounds))
    }
}

/// `limbs` as an odd number of exactly that many bits, which reach into the top limb.
fn with_bits(mut limbs: Vec<u64>, bits: usize) -> Vec<u64> {
    let top = limbs.len() - 1;
    limbs[top] = (limbs[top] | 1 << 63) >> (bits.wrapping_neg() % 64);
    limbs[0] |= 1;
    limbs
}

/// The second contender's time as a multiple of the first's.
fn lead(entries: [Entry; 2], rounds: u32) -> f64 {
    let times = race(&mut entries.map(Some), rounds);
    times[1].zip(times[0]).map(|(gmp, ours)| gmp / ours).expect("both ran")
}

/// Lengths from 1 to `most`. Past the first few, they are odd as often as even, and no round numbers.
fn lengths(steps: u32, most: usize) -> Vec<usize> {
    let geometric =
        (0..).map(|k| (1.06 * (f64::from(k) / f64::from(steps)).exp2()).round() as usize);
    let mut lengths: Vec<_> =
        geometric.take_while(|&len| len < most).chain([3.min(most), most]).collect();
    lengths.sort_unstable();
    lengths.dedup();
    lengths
}

/// glibc returns freed memory to the system by rules that depend on all earlier allocations. Whichever side
/// that strikes then pays for fresh pages on every call, which hides the arithmetic.
fn keep_freed_memory() {
    const M_TRIM_THRESHOLD: i32 = -1;
    const M_MMAP_THRESHOLD: i32 = -3;
    unsafe extern "C" {
        safe fn mallopt(parameter: i32, value: i32) -> i32;
    }
    assert!(mallopt(M_TRIM_THRESHOLD, 1 << 30) == 1 && mallopt(M_MMAP_THRESHOLD, 32 << 20) == 1);
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    latticemul_peers::tuned_gmp::require();
    keep_freed_memory();
    let Cli { tables, options, steps, columns } = Cli::parse();
    let mut multiplier = options.multiplier()?;
    let lengths = lengths(steps, options.to);
    let is_grid = |table: &Table| !matches!(table, Table::Cliffs | Table::Trivial);
    if !tables.iter().all(is_grid) {
        options.require_built_in_choices();
    }
    let is_default = |table: &&Table| tables.is_empty() && is_grid(table);
    for &table in Table::value_variants().iter().filter(is_default).chain(&tables) {
        if table == Table::Trivial {
            println!("\n{table:?}, {}.", options.machine());
            match trivial::report(options.rounds) {
                0 => continue,
                count => return Err(format!("{count} cases are too slow").into()),
            }
        }
        println!("\n{table:?}, {}. GMP's time is a multiple of ours.\n", options.machine());
        if table == Table::Cliffs {
            cliffs::report(options.rounds);
            continue;
        }
        let columns = if columns.is_empty() { table.columns(&lengths) } else { columns.clone() };
        let heads: Vec<_> = columns.iter().map(usize::to_string).collect();
        println!("| limbs | {} |\n|{}", heads.join(" | "), " ---: |".repeat(heads.len() + 1));
        let mut leads = vec![Vec::new(); columns.len()];
        for &len in lengths.iter().filter(|&&len| options.includes(len)) {
            print!("| {len} |");
            for (&column, leads) in columns.iter().zip(&mut leads) {
                let lead = table.lead_at(multiplier.as_mut(), len, column, options.rounds);
                print!("{} |", lead.map_or(String::new(), |lead| format!(" {lead:.2}")));
                leads.extend(lead);
            }
            println!();
        }
        println!("\nLead over GMP: {}.", summary(&leads.concat()));
        if matches!(table, Table::Write | Table::Read) {
            println!("In decimal: {}.", summary(&leads[0]));
        }
    }
    Ok(())
}
