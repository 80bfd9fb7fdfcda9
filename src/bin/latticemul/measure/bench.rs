//! `bench`: each back end's products beside num-bigint's.

use super::race::race;
use super::{cpu_name, progress, random_limbs, timed};
use crate::failure::{Failure, Kind};
use crate::output;
use latticemul::{Error, Multiplier};
use num_bigint::BigUint;
use std::fmt::Write;
use std::hint::black_box;
use std::time::Duration;

/// The limbs in each operand, for each row of the table.
const LENGTHS: [usize; 8] = [4, 16, 64, 256, 1024, 4096, 16_384, 65_536];

/// Prints a table with a column for each multiplier, measuring for about `budget`. `options` is the
/// text of the options that the multipliers were given, for the heading.
pub fn run(
    mut multipliers: Vec<Multiplier>,
    options: &str,
    budget: Duration,
) -> Result<(), Failure> {
    let mut table = format!(
        "Time of one product on {}, and its speed over num-bigint's ({options})\n\n",
        cpu_name()
    );
    let _ = write!(table, "{:>6}{:>12}", "limbs", "num-bigint");
    for multiplier in &multipliers {
        let _ = write!(table, "{:>19}", multiplier.backend());
    }
    let bar = progress(LENGTHS.len());
    for len in bar.wrap_iter(LENGTHS.into_iter()) {
        bar.set_message(format!("{len} limbs"));
        let times = times(&mut multipliers, len, budget / LENGTHS.len() as u32)?;
        let _ = write!(table, "\n{len:>6}{:>12}", duration(times[0]));
        for &time in &times[1..] {
            let _ = write!(table, "{:>11}{:>7.1}x", duration(time), times[0] / time);
        }
    }
    drop(bar);
    output::to_stdout(&[table.as_bytes(), b"\n"])
}

/// The seconds that a product of two operands of `len` limbs takes: num-bigint's first, and then each
/// multiplier's. Fails if any of them gives a different product.
fn times(
    multipliers: &mut [Multiplier],
    len: usize,
    budget: Duration,
) -> Result<Vec<f64>, Failure> {
    let a = random_limbs(len);
    let b = random_limbs(len);
    let mut out = vec![0; 2 * len];
    let big = |limbs: &[u64]| {
        BigUint::from_bytes_le(
            &limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect::<Vec<_>>(),
        )
    };
    let x = big(&a);
    let y = big(&b);
    let expected = &x * &y;
    for multiplier in multipliers.iter_mut() {
        multiplier.mul(&mut out, &a, &b)?;
        if big(&out) != expected {
            let backend = multiplier.backend();
            return Err(Kind::WrongResult
                .because(format!("{backend} and num-bigint disagree at {len} limbs")));
        }
    }
    // The race has one heat, and its contender 0 is num-bigint.
    let mut times = race::<Error>(1, 1 + multipliers.len(), budget, |turn| {
        let Some(index) = turn.contender.checked_sub(1) else {
            return timed(turn.repeats, || {
                black_box(black_box(&x) * &y);
                Ok(())
            });
        };
        let multiplier = &mut multipliers[index];
        timed(turn.repeats, || multiplier.mul(black_box(&mut out), &a, &b))
    })?;
    Ok(times.remove(0))
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1e-6 => format!("{:.1} ns", seconds * 1e9),
        ..1e-3 => format!("{:.1} us", seconds * 1e6),
        _ => format!("{:.1} ms", seconds * 1e3),
    }
}
