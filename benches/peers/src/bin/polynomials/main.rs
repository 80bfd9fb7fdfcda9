//! Polynomials against FLINT's. Each cell of a table is our speed as a multiple of FLINT's.

mod flint;

use clap::{Parser, ValueEnum};
use latticemul::Multiplier;
use latticemul::poly::{self, Wide};
use latticemul_peers::timing::{Entry, entry, race};
use latticemul_peers::{Options, random, report::summary, tuned_gmp};

#[derive(Parser)]
struct Cli {
    #[arg(required = true)]
    kinds: Vec<Kind>,
    /// Other moduli, or for `integers` other sizes in bits
    #[arg(long, value_delimiter = ',')]
    rows: Vec<u64>,
    /// Other numbers of terms
    #[arg(long, value_delimiter = ',')]
    terms: Vec<usize>,
    /// Also print our time, in nanoseconds for each term
    #[arg(long)]
    times: bool,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Kind {
    /// Products modulo primes of 30 and 31 bits that have roots of unity
    NttPrimes,
    /// Products modulo other words
    Words,
    /// Products of signed integers
    Integers,
    /// Inverses of series
    Inverse,
    /// Divisions of 2n terms by n
    Division,
}

/// The 50-bit prime is one of those that FLINT's own transform uses.
const WORDS: [u64; 12] = [
    2,
    17,
    65521,
    1_000_003,
    1_000_000_007,
    1 << 32,
    (1 << 40) - 87,
    (1 << 50) - 27,
    0x0003_f000_0000_0001,
    (1 << 61) - 1,
    u64::MAX - 58,
    u64::MAX,
];
const LONG: [usize; 10] =
    [1000, 2048, 3000, 4096, 10_000, 20_000, 1 << 16, 100_000, 300_000, 1 << 19];
/// Integer operands of more bits than this are skipped.
const MOST_BITS: usize = 1 << 29;

impl Kind {
    fn rows(self) -> Vec<u64> {
        match self {
            Self::NttPrimes => vec![998_244_353, 1_004_535_809, 2_013_265_921],
            Self::Words => WORDS.to_vec(),
            Self::Integers => vec![20, 40, 63, 100, 250, 1000, 8000, 64_000],
            Self::Inverse | Self::Division => {
                vec![17, 998_244_353, 1_000_000_007, (1 << 61) - 1, u64::MAX - 58]
            }
        }
    }

    fn terms(self) -> Vec<usize> {
        match self {
            Self::Words => [&[16, 32, 64, 100, 150, 256, 500][..], &LONG].concat(),
            Self::Integers => vec![100, 300, 1000, 4096, 20_000, 100_000, 300_000],
            _ => LONG.to_vec(),
        }
    }
}

/// Calls a function of `poly`, or the multiplier's method if there is one.
macro_rules! call {
    ($multiplier:ident.$name:ident($($argument:expr),*)) => {
        match &mut $multiplier {
            Some(multiplier) => multiplier.$name($($argument),*),
            None => poly::$name($($argument),*),
        }
        .unwrap()
    };
}

/// Residues with 1 at both ends, so that they can be inverted and divided by.
fn residues(len: usize, modulus: u64, seed: u64) -> Vec<u64> {
    let mut residues = Vec::from_iter(random(len, seed).iter().map(|x| x % modulus));
    (residues[0], residues[len - 1]) = (1, 1);
    residues
}

/// Signed coefficients of `bits` bits beside the sign.
fn integers(len: usize, bits: usize, seed: u64) -> Vec<u64> {
    let width = bits / 64 + 1;
    let mut limbs = random(len * width, seed);
    limbs
        .iter_mut()
        .skip(width - 1)
        .step_by(width)
        .for_each(|top| *top = (*top as i64 >> (63 - bits % 64)) as u64);
    limbs
}

fn contenders(
    kind: Kind,
    row: u64,
    len: usize,
    mut ours: Option<Multiplier>,
) -> [Entry<'static>; 2] {
    type Work = Box<dyn FnMut(&mut Vec<u64>)>;
    let writing = |len, work: Work| entry(vec![0; len], work, Vec::clone);
    if kind == Kind::Integers {
        let ([a, b], width) =
            ([1, 2].map(|seed| integers(len, row as usize, seed)), row as usize / 64 + 1);
        let out_width = Wide::new(&a, width).unwrap().product_width(Wide::new(&b, width).unwrap());
        let theirs = flint::integer_product(&a, &b, width, out_width);
        let work = move |out: &mut Vec<u64>| {
            call!(ours.mul_wide(out, Wide::new(&a, width).unwrap(), Wide::new(&b, width).unwrap()))
        };
        return [writing((2 * len - 1) * out_width, Box::new(work)), theirs];
    }
    let a = residues(if kind == Kind::Division { 2 * len } else { len }, row, 1);
    let b = residues(len, row, 2);
    match kind {
        Kind::Inverse => {
            let theirs = flint::inverse(&a, row);
            [
                writing(len, Box::new(move |out| call!(ours.inverse_series(out, &a, row.into())))),
                theirs,
            ]
        }
        Kind::Division => {
            let theirs = flint::division(&a, &b, row);
            let work = move |out: &mut Vec<u64>| {
                let (remainder, quotient) = out.split_at_mut(len - 1);
                call!(ours.div_rem_mod(quotient, remainder, &a, &b, row.into()))
            };
            [writing(2 * len, Box::new(work)), theirs]
        }
        _ => {
            let theirs = flint::product(&a, &b, row);
            [
                writing(2 * len - 1, Box::new(move |out| call!(ours.mul_mod(out, &a, &b, row)))),
                theirs,
            ]
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let Cli { kinds, rows, terms, times, options } = Cli::parse();
    tuned_gmp::require();
    // SAFETY: no other thread is using FLINT.
    unsafe { flint3_sys::flint_set_num_threads(options.threads.into()) };
    for kind in kinds {
        let rows = if rows.is_empty() { kind.rows() } else { rows.clone() };
        let mut terms = if terms.is_empty() { kind.terms() } else { terms.clone() };
        terms.retain(|&len| options.includes(len));
        let heads: String = terms.iter().map(|len| format!(" {len} |")).collect();
        println!(
            "\n{kind:?} on {}\n\n| |{heads}\n|{}",
            options.machine(),
            " ---: |".repeat(terms.len() + 1)
        );
        let mut leads = Vec::new();
        for row in rows {
            print!("| {row} |");
            for &len in terms
                .iter()
                .filter(|&&len| kind != Kind::Integers || len * row as usize <= MOST_BITS)
            {
                let best = race(
                    &mut contenders(kind, row, len, options.multiplier()?).map(Some),
                    options.rounds,
                );
                let [ours, theirs] = [best[0], best[1]].map(|time| time.expect("both always run"));
                let time = if times {
                    format!(" ({:.1})", ours * 1e9 / len as f64)
                } else {
                    String::new()
                };
                print!(" {:.2}{time} |", theirs / ours);
                leads.push(theirs / ours);
            }
            println!();
        }
        println!("\nLead over FLINT: {}.", summary(&leads));
    }
    Ok(())
}
