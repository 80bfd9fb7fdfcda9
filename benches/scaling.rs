//! Growth with size, the first call in a process, and operands that are powers of two.

#[path = "../tests/common/mod.rs"]
mod common;
mod timing;

use common::{assert_product_modulo_primes, big, random};
use latticemul::Multiplier;
use std::{env, hint::black_box, process::Command};
use timing::{in_turn, seconds};

fn growth() {
    let logs = [14, 16, 18, 20, 22, 24, 25];
    let (a, b, mut out) = (random(1 << 25, 1), random(1 << 25, 2), vec![0; 1 << 26]);
    let mut multiplier = Multiplier::new();
    // Short products repeat, so that every turn meets as much of the machine's noise.
    let repeats = |log: u32| ((1 << 22) >> log).max(1);
    let times = in_turn(&mut logs.clone(), |&mut log| {
        for _ in 0..repeats(log) {
            multiplier.mul(&mut out[..2 << log], &a[..1 << log], &b[..1 << log]).unwrap();
        }
    });
    assert_product_modulo_primes(&out, &a, &b);
    let unit =
        |(&log, time): (&u32, &f64)| time * 1e9 / f64::from(repeats(log)) / f64::from(log << log);
    let units: Vec<_> = logs.iter().zip(&times).map(unit).collect();
    let spread =
        units.iter().copied().fold(0.0, f64::max) / units.iter().copied().fold(f64::MAX, f64::min);
    println!("ns / (n lg n) at 2^{logs:?} limbs: {units:.2?}; spread {spread:.2}x");
}

/// In a new process: prints the time of the first product over that of the later ones.
fn first_call() {
    let (a, b, mut out) = (random(10_000, 1), random(10_000, 2), vec![1; 20_000]);
    let mut time = |_| seconds(|| latticemul::mul(black_box(&mut out), &a, &b));
    let first = time(0);
    println!("{}", first / (0..10).map(time).fold(f64::MAX, f64::min));
    assert_product_modulo_primes(&out, &a, &b);
}

fn first_calls() {
    let run = |_| {
        let output = Command::new(env::current_exe().unwrap()).arg("first-call").output().unwrap();
        String::from_utf8(output.stdout).unwrap().trim().parse().unwrap()
    };
    let mut ratios: Vec<f64> = (0..31).map(run).collect();
    ratios.sort_by(f64::total_cmp);
    println!(
        "first 10,000-limb product over a warm one: median {:.2}x of 31 processes",
        ratios[15]
    );
}

fn powers_of_two() {
    for len in [2, 8, 9, 16, 20, 24, 64, 100, 1024, 1 << 16] {
        let mut power = vec![0; len];
        power[len - 1] = 1;
        let ratios = [power.clone(), random(len, 3)].map(|other| {
            let (x, y, mut out) = (big(&power), big(&other), vec![0; 2 * len]);
            let times = in_turn(&mut [true, false], |&mut is_ours| {
                for _ in 0..(1 << 18) / len {
                    if is_ours {
                        latticemul::mul(black_box(&mut out), &power, &other)
                    } else {
                        drop(black_box(&x * &y))
                    }
                }
            });
            assert_eq!(big(&out), x * y);
            times[1] / times[0]
        });
        println!(
            "a power of two of {len} limbs, by another and by random limbs: {ratios:.1?}x num-bigint"
        );
    }
}

fn main() {
    if env::args().any(|argument| argument == "first-call") {
        return first_call();
    }
    first_calls();
    powers_of_two();
    growth();
}
