//! The kept modulus against itself, and symbols, primes and sequences against GMP. Both sides allocate their results.
//!
//! Each line is one case, with our speed as a multiple of the rival's at each length in limbs.

use clap::{Parser, ValueEnum};
use latticemul::{Multiplier, arith, modular::Modulus};
use latticemul_peers::timing::{Entry, entry, race};
use latticemul_peers::{Options, random, report::summary, tuned_gmp};
use rug::integer::{IsPrime, Order};
use rug::{Complete, Integer, ops::Pow};
use std::hint::black_box;

#[derive(Parser)]
#[command(mut_arg("to", |to| to.default_value("1000")))]
struct Cli {
    /// By default, all
    cases: Vec<Case>,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Case {
    /// Squares of a residue, against as many inside a power
    Kept,
    /// A power modulo `2^n - 1`, against one modulo a random number
    Mersenne,
    /// The same for `k 2^n + c`
    Special,
    Jacobi,
    /// The test of a prime, to 64 limbs
    Prime,
    /// The tests of random odd numbers, to 200 limbs
    RandomPrime,
    /// To 40 limbs
    NextPrime,
    Square,
    RandomSquare,
    /// The test for a perfect power, on a cube
    Cube,
    /// The same on random numbers
    RandomPower,
    /// The same on numbers with no small factor
    RoughPower,
    Fibonacci,
    Lucas,
    /// `n` is `2k`
    CentralBinomial,
    /// `n` is `1000k`, to 2^14 limbs, since GMP takes quadratic time
    ThinBinomial,
    Primorial,
}

const LENGTHS: [usize; 25] = [
    1,
    2,
    3,
    4,
    6,
    8,
    11,
    16,
    24,
    33,
    48,
    64,
    100,
    140,
    200,
    400,
    1000,
    2000,
    4500,
    10_000,
    16_384,
    40_000,
    100_000,
    262_144,
    1 << 20,
];

/// Calls `$name` on the multiplier if there is one, and otherwise in `arith`.
macro_rules! call {
    ($ours:ident.$name:ident $arguments:tt) => {
        match &mut $ours {
            Some(multiplier) => multiplier.$name $arguments.unwrap(),
            None => arith::$name $arguments.unwrap(),
        }
    };
}

fn integer(len: usize, seed: u64) -> Integer {
    Integer::from_digits(&random(len, seed), Order::Lsf)
}

/// Two contenders that each give a small answer for every input. Several inputs keep the branch predictors from learning one.
fn answers<'a>(
    inputs: Vec<Integer>,
    mut ours: impl FnMut(&[u64]) -> u64 + 'a,
    gmp: impl Fn(&Integer) -> u64 + 'a,
) -> [Entry<'a>; 2] {
    let limbs: Vec<_> = inputs.iter().map(|input| input.as_limbs().to_vec()).collect();
    let out = vec![0; inputs.len()];
    [
        entry(
            out.clone(),
            move |out| out.iter_mut().zip(&limbs).for_each(|(out, a)| *out = ours(a)),
            Vec::clone,
        ),
        entry(
            out,
            move |out| out.iter_mut().zip(&inputs).for_each(|(out, a)| *out = gmp(a)),
            Vec::clone,
        ),
    ]
}

fn numbers<'a>(
    mut ours: impl FnMut() -> Vec<u64> + 'a,
    gmp: impl Fn() -> Integer + 'a,
) -> [Entry<'a>; 2] {
    [
        entry(Vec::new(), move |out| *out = ours(), Vec::clone),
        entry(Integer::new(), move |out| *out = gmp(), |out| out.as_limbs().to_vec()),
    ]
}

/// `2^count`.
fn squares(count: usize) -> Vec<u64> {
    (Integer::from(1) << count).as_limbs().to_vec()
}

fn kept<'a>(modulus: &'a Modulus, options: &Options) -> [Entry<'a>; 2] {
    let len = modulus.limbs().len();
    let (count, exponent) = if len < 200 { (2000, squares(2000)) } else { (30, squares(30)) };
    let start = modulus.residue(&random(len, 1)).unwrap();
    [false, true].map(|is_power| {
        let (start, exponent, mut ours) =
            (start.clone(), exponent.clone(), options.multiplier().unwrap());
        let work = move |x: &mut latticemul::modular::Residue<'a>| {
            x.clone_from(&start);
            match (&mut ours, is_power) {
                (Some(multiplier), true) => multiplier.raise_residue(x, &exponent),
                (Some(multiplier), false) => {
                    (0..count).try_for_each(|_| multiplier.square_residue(x))
                }
                (None, true) => x.raise(&exponent),
                (None, false) => (0..count).try_for_each(|_| x.square()),
            }
            .unwrap()
        };
        entry(modulus.residue(&[]).unwrap(), work, |x| x.to_limbs().unwrap())
    })
}

/// The two powers differ, so there is nothing to compare.
fn powers<'a>(special: Integer, options: &Options) -> [Entry<'a>; 2] {
    let len = special.as_limbs().len();
    [special, integer(len, 2) | 1].map(|modulus: Integer| {
        let (base, exponent, mut ours) =
            (random(len - 1, 1), random(4, 3), options.multiplier().unwrap());
        let work = move |(): &mut ()| {
            drop(black_box(call!(ours.pow_mod(&base, &exponent, modulus.as_limbs()))))
        };
        entry((), work, |()| Vec::new())
    })
}

fn against_gmp<'a>(case: Case, len: usize, mut ours: Option<Multiplier>) -> Option<[Entry<'a>; 2]> {
    let several = |most: usize, make: &dyn Fn(u64) -> Integer| {
        Vec::from_iter((1..=(most / len).max(1) as u64).map(make))
    };
    let bits = 64 * len as u32;
    // With up to 24 rounds, GMP runs the same test as we do, and no more.
    let is_prime = |n: &Integer| (n.is_probably_prime(24) != IsPrime::No).into();
    Some(match case {
        Case::Kept | Case::Mersenne | Case::Special => unreachable!("they have no peer"),
        Case::Jacobi => {
            let n: Integer = integer(len, 0) | 1;
            let limbs = n.as_limbs().to_vec();
            let inputs = several(5000, &|seed| integer(len, seed));
            answers(
                inputs,
                move |a| call!(ours.jacobi(a, &limbs)) as u64,
                move |a| a.jacobi(&n) as u64,
            )
        }
        Case::Prime | Case::RandomPrime => {
            let inputs = match case {
                Case::Prime if len <= 64 => several(32, &|seed| integer(len, seed).next_prime()),
                Case::RandomPrime if len <= 200 => {
                    (0..(2000 / len as u64).max(60)).map(|seed| integer(len, seed) | 1).collect()
                }
                _ => return None,
            };
            answers(inputs, move |n| call!(ours.primality(n)).is_probable_prime().into(), is_prime)
        }
        Case::NextPrime if len > 40 => return None,
        Case::NextPrime => answers(
            several(64, &|seed| integer(len, seed)),
            move |n| call!(ours.next_prime(n))[0],
            |n| n.next_prime_ref().complete().to_u64_wrapping(),
        ),
        Case::Square | Case::RandomSquare => {
            let inputs = match case {
                Case::Square => {
                    several(200, &|seed| integer(len, seed).keep_bits(bits / 2).square())
                }
                _ => several((60 * len).clamp(2000, 1 << 24), &|seed| integer(len, seed)),
            };
            answers(
                inputs,
                move |a| call!(ours.is_square(a)).into(),
                |a| a.is_perfect_square().into(),
            )
        }
        Case::Cube | Case::RandomPower | Case::RoughPower => {
            let small_primes = Integer::primorial(1 << 16).complete();
            let rough = |mut a: Integer| {
                while a.gcd_ref(&small_primes).complete() != 1 {
                    a += 1;
                }
                a
            };
            let inputs = match case {
                Case::Cube => several(100, &|seed| integer(len, seed).keep_bits(bits / 3).pow(3)),
                Case::RoughPower => several(50, &|seed| rough(integer(len, seed))),
                _ => several((60 * len).clamp(2000, 1 << 24), &|seed| integer(len, seed)),
            };
            answers(
                inputs,
                move |a| call!(ours.is_perfect_power(a, false)).into(),
                |a| a.is_perfect_power().into(),
            )
        }
        Case::Fibonacci => {
            let n = 91 * len as u32;
            numbers(
                move || call!(ours.fibonacci(n.into())),
                move || Integer::fibonacci(n).complete(),
            )
        }
        Case::Lucas => {
            let n = 91 * len as u32;
            numbers(move || call!(ours.lucas(n.into())), move || Integer::lucas(n).complete())
        }
        Case::ThinBinomial if len > 16_384 => return None,
        Case::CentralBinomial | Case::ThinBinomial => {
            let (k, ratio) =
                if case == Case::CentralBinomial { (bits / 2, 2) } else { (bits / 12, 1000) };
            let n = k.checked_mul(ratio)?;
            numbers(
                move || call!(ours.binomial(&[n.into()], k.into())),
                move || Integer::binomial_u(n, k).complete(),
            )
        }
        Case::Primorial => {
            let n = 45 * len as u32;
            numbers(
                move || call!(ours.primorial(n.into())),
                move || Integer::primorial(n).complete(),
            )
        }
    })
}

fn lead(case: Case, len: usize, options: &Options) -> Option<f64> {
    let ours = options.multiplier().unwrap();
    let power_of_two = Integer::from(1) << (64 * len - 21);
    let modulus;
    let entries = match case {
        Case::Kept => {
            let odd: Integer = integer(len, 2) | 1;
            modulus = ours.unwrap_or_default().modulus(odd.as_limbs()).unwrap();
            kept(&modulus, options)
        }
        Case::Mersenne => powers(power_of_two - 1, options),
        Case::Special => powers(power_of_two * 1_234_567 + 89, options),
        _ => against_gmp(case, len, ours)?,
    };
    let times = race(&mut entries.map(Some), options.rounds);
    Some(times[1]? / times[0]?)
}

fn main() {
    tuned_gmp::require();
    let Cli { cases, options } = Cli::parse();
    println!("On {}.", options.machine());
    for &case in if cases.is_empty() { Case::value_variants() } else { &cases } {
        print!("{case:?}:");
        let mut leads = Vec::new();
        for len in LENGTHS.into_iter().filter(|&len| options.includes(len)) {
            if let Some(lead) = lead(case, len, &options) {
                print!(" {len}={lead:.2}");
                leads.push(lead);
            }
        }
        println!(
            "\n    {}",
            if leads.is_empty() { "not at these lengths".into() } else { summary(&leads) }
        );
    }
}
