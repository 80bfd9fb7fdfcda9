//! `FastOps` beside num-bigint's own operations, and its product beside the one on slices.

#[path = "../tests/common/mod.rs"]
mod common;
mod timing;

use common::{big, random};
use latticemul::FastOps;
use num_bigint::BigUint;
use num_integer::Integer;
use std::hint::black_box;

/// How many times as long `theirs` takes. Their results must agree.
fn ratio<T: PartialEq>(repeats: usize, ours: impl Fn() -> T, theirs: impl Fn() -> T) -> f64 {
    assert!(ours() == theirs());
    let times = timing::in_turn(&mut [&ours as &dyn Fn() -> T, &theirs], |work| {
        (0..repeats).for_each(|_| drop(black_box(work())))
    });
    times[1] / times[0]
}

fn sqrt_rem(a: &BigUint) -> (BigUint, BigUint) {
    let root = a.sqrt();
    let remainder = a - &root * &root;
    (root, remainder)
}

fn main() {
    println!(
        "num-bigint's time over ours\n limbs    mul  div_rem  sqrt_rem  to decimal  from decimal"
    );
    for len in [1, 2, 3, 4, 6, 8, 10, 12, 16, 24, 32, 64, 110, 256, 1024] {
        let (a, b, double) = (big(&random(len, 1)), big(&random(len, 2)), big(&random(2 * len, 3)));
        let (text, repeats) = (a.to_string(), 1 + 400_000 / (len * len + 8));
        let ratios = [
            ratio(repeats, || a.fast_mul(&b), || &a * &b),
            ratio(repeats, || double.fast_div_rem(&b).unwrap(), || double.div_rem(&b)),
            ratio(repeats, || a.fast_sqrt_rem().unwrap(), || sqrt_rem(&a)),
            ratio(repeats, || a.fast_to_radix(10).unwrap(), || a.to_str_radix(10)),
            ratio(
                repeats,
                || BigUint::fast_from_radix(&text, 10).unwrap(),
                || text.parse().unwrap(),
            ),
        ];
        println!("{len:6} {ratios:6.2?}");
    }
    for len in [1 << 10, 1 << 12, 1 << 14, 1 << 16, 1 << 18, 1 << 20, 1 << 22] {
        let (a, b, mut out) = (random(len, 1), random(len, 2), vec![0; 2 * len]);
        let (x, y) = (big(&a), big(&b));
        let times = timing::in_turn(&mut [true, false], |&mut on_slices| {
            for _ in 0..1 + (1 << 16) / len {
                if on_slices {
                    latticemul::mul(&mut out, &a, &b)
                } else {
                    drop(black_box(x.fast_mul(&y)))
                }
            }
        });
        assert!(x.fast_mul(&y) == big(&out));
        println!("{len} limbs: fast_mul takes {:.2}x the product on slices", times[1] / times[0]);
    }
}
