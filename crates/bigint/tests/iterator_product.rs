//! `Iterator::product`, which is a tree where that cannot change the result.

use latticemul_bigint::{BigInt, BigUint};
use std::ops::Mul;

#[test]
fn any_order_of_sizes_gives_the_product_taken_in_order() {
    let factor = |k: u32, bits: u32| {
        (BigInt::from(k) << bits) * (if k.is_multiple_of(3) { -1 } else { 1 }) + 1
    };
    let shapes: [fn(u32) -> u32; 4] = [|_| 20, |k| 30 * k, |k| 3000 - 30 * k, |k| k * k % 7 * 900];
    for (bits, count) in
        shapes.into_iter().flat_map(|bits| [0, 1, 2, 100].map(|count| (bits, count)))
    {
        let mut factors = Vec::from_iter((0..count).map(|k| factor(k, bits(k))));
        let in_order = factors.iter().fold(BigInt::ONE, |product, factor| product * factor);
        assert!(factors.iter().product::<BigInt>() == in_order);
        factors.insert(factors.len() / 2, BigInt::ZERO);
        let mut taken = 0;
        assert_eq!(factors.into_iter().inspect(|_| taken += 1).product::<BigInt>(), BigInt::ZERO);
        assert_eq!(taken, count + 1);
    }
    let factorial: BigUint = (1..=3000u32).product();
    assert!(factorial.to_u64_digits() == latticemul::arith::factorial(3000).unwrap());
}

/// A product by this also adds 1, so no other grouping gives the same result.
struct AndOne(u64);

impl Mul<AndOne> for BigUint {
    type Output = BigUint;

    fn mul(self, factor: AndOne) -> BigUint {
        self * factor.0 + 1u8
    }
}

#[test]
fn a_programs_own_factors_are_taken_in_order() {
    let factors = || (0..200).map(|k| AndOne(u64::MAX - k));
    assert!(factors().product::<BigUint>() == factors().fold(BigUint::ONE, Mul::mul));
}

/// Taken in order, these factors leave the one-limb kernels with work that is quadratic, and use no scratch.
#[test]
fn a_long_product_reaches_the_fast_methods() {
    let scratch_is_kept = || {
        let state = latticemul::Multiplier::new().in_thread_scratch(|kept| format!("{kept:?}"));
        !state.contains("scratch_bytes: 0")
    };
    latticemul::release_scratch();
    assert!(!scratch_is_kept());
    assert_eq!((1..=10_000u32).map(BigUint::from).product::<BigUint>().bits(), 118_459);
    assert!(scratch_is_kept());
}
