//! The operations in place of `latticemul::limbs`, and division into the caller's limbs.

mod common;

use common::{big, edge_limbs, padded};
use latticemul::{Error, arith, limbs};
use num_bigint::BigUint;

/// Each length on both sides of every change of method, with each kind of limbs.
fn numbers() -> impl Iterator<Item = Vec<u64>> {
    (0..15).chain([63, 64, 70]).flat_map(|len| (0..8).map(move |seed| edge_limbs(len, seed)))
}

/// `x` after `change`, with what that returns as one more limb.
fn changed<T: Into<u64>>(x: &[u64], change: impl FnOnce(&mut [u64]) -> T) -> BigUint {
    let mut x = x.to_vec();
    let top = change(&mut x).into();
    x.push(top);
    big(&x)
}

/// As [`changed`] gives `x - y`, for numbers below `2^(64 len)`: a borrow is 1 in the limb above.
fn difference(x: &[u64], y: &[u64], len: usize) -> BigUint {
    let borrowed = BigUint::from(2 * u8::from(big(x) < big(y))) << (64 * len);
    borrowed + big(x) - big(y)
}

#[test]
fn sums_and_differences() {
    for x in numbers() {
        for y in numbers().filter(|y| y.len() <= x.len()) {
            assert_eq!(changed(&x, |x| limbs::add_assign(x, &y)), big(&x) + big(&y));
            assert_eq!(changed(&x, |x| limbs::sub_assign(x, &y)), difference(&x, &y, x.len()));
            if let [limb] = y[..] {
                assert_eq!(changed(&x, |x| limbs::add_limb(x, limb)), big(&x) + limb);
                assert_eq!(changed(&x, |x| limbs::sub_limb(x, limb)), difference(&x, &y, x.len()));
            }
            let y = padded(&big(&y), x.len());
            assert_eq!(changed(&x, |x| limbs::sub_from(x, &y)), difference(&y, &x, x.len()));
        }
    }
}

#[test]
fn shifts_and_one_limb() {
    for x in numbers() {
        for bits in [0, 1, 31, 63] {
            assert_eq!(changed(&x, |x| limbs::shift_left_assign(x, bits)), big(&x) << bits);
            let mut shifted = x.clone();
            limbs::shift_right_assign(&mut shifted, bits);
            assert_eq!(big(&shifted), big(&x) >> bits);
        }
        for limb in [1, 2, 3, 10u64.pow(19), 1 << 63, (1 << 63) + 1, u64::MAX - 1, u64::MAX] {
            assert_eq!(changed(&x, |x| limbs::mul_limb_assign(x, limb)), big(&x) * limb);
            let mut quotient = x.clone();
            let remainder = limbs::div_limb_assign(&mut quotient, limb);
            assert_eq!((big(&quotient), remainder.into()), (big(&x) / limb, big(&x) % limb));
            assert_eq!(limbs::rem_limb(&x, limb), remainder);
        }
    }
}

#[test]
fn a_wrong_call_names_its_fault() {
    let calls: [(fn(), &str); 7] = [
        (|| _ = limbs::add_assign(&mut [1], &[1, 1]), "longer"),
        (|| _ = limbs::sub_assign(&mut [], &[1]), "longer"),
        (|| _ = limbs::sub_from(&mut [1, 1], &[1]), "differ in length"),
        (|| _ = limbs::shift_left_assign(&mut [1], 64), "not below 64"),
        (|| limbs::shift_right_assign(&mut [1], 64), "not below 64"),
        (|| _ = limbs::div_limb_assign(&mut [], 0), "divisor is zero"),
        (|| _ = limbs::rem_limb(&[1; 20], 0), "divisor is zero"),
    ];
    for (call, cause) in calls {
        let panic = std::panic::catch_unwind(call).unwrap_err();
        let message =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        assert!(message.unwrap().contains(cause), "{message:?}");
    }
}

#[test]
fn division_into_given_limbs() {
    for a in numbers() {
        for b in numbers().filter(|b| b.len() <= a.len() && b.last().is_some_and(|&top| top != 0)) {
            let (mut quotient, mut remainder) = (vec![7; a.len() - b.len() + 1], vec![7; b.len()]);
            arith::div_rem_into(&mut quotient, &mut remainder, &a, &b).unwrap();
            assert!(
                big(&remainder) < big(&b) && big(&quotient) * big(&b) + big(&remainder) == big(&a)
            );
        }
    }
    let refusal = |lens: [usize; 2], b: &[u64]| {
        let mut outputs = lens.map(|len| vec![7; len]);
        let [quotient, remainder] = &mut outputs;
        let error = arith::div_rem_into(quotient, remainder, &[1, 2], b).unwrap_err();
        assert_eq!(outputs, lens.map(|len| vec![7; len]));
        error
    };
    assert_eq!([refusal([3, 0], &[]), refusal([2, 1], &[0])], [Error::DivisionByZero; 2]);
    assert!(refusal([1, 2], &[1, 0]).to_string().contains("leading zero"));
    assert!(refusal([0, 3], &[1, 1, 1]).to_string().contains("shorter"));
    for lens in [[1, 1], [2, 2]] {
        assert!(refusal(lens, &[1]).to_string().contains("wrong length"));
    }
}
