use super::arithmetic::Arithmetic;
use super::bounds::Bounds;
use super::domain::{self, Prospect};
use crate::expression::Operation::{self, *};
use crate::integer::Integer;
use crate::number::Digits;
use crate::verify::Verifier;
use latticemul::{Algorithm, Multiplier};
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer as _;

const OPERATIONS: [Operation; 25] = [
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Negate,
    Factorial,
    Gcd,
    Lcm,
    PowMod,
    InvMod,
    Sqrt,
    Root,
    ShiftLeft,
    ShiftRight,
    Mod,
    IsPrime,
    NextPrime,
    Jacobi,
    Fibonacci,
    Binomial,
    Primorial,
    RemainderOfPower,
    ModOfPower,
];

fn integer(value: &BigInt) -> Integer {
    Integer::new(value.sign() == Sign::Minus, value.magnitude().to_u64_digits())
}

/// Small numbers, and those at the edges of limbs, of either sign.
fn values() -> Vec<BigInt> {
    let edges = [64u32, 128]
        .into_iter()
        .flat_map(|bits| [-1, 0, 1].map(|step| (BigInt::from(1) << bits) + step));
    [0, 1, 2, 3, 4, 7, 64]
        .map(BigInt::from)
        .into_iter()
        .chain(edges)
        .flat_map(|size| [-&size, size])
        .skip(1)
        .collect()
}

/// Every list of `len` items.
fn lists<T: Clone>(items: &[T], len: usize) -> Vec<Vec<T>> {
    (0..len).fold(vec![vec![]], |lists, _| {
        lists
            .iter()
            .flat_map(|list| {
                items.iter().map(move |item| [&list[..], std::slice::from_ref(item)].concat())
            })
            .collect()
    })
}

/// The result by num-bigint, if there is one.
fn expected(operation: Operation, operands: &[BigInt]) -> Option<BigInt> {
    let (a, b) = (&operands[0], &operands[operands.len() - 1]);
    let zero = &BigInt::ZERO;
    // A longer exponent or degree has the effect of this one, with its parity.
    let small = u32::try_from(b.magnitude()).unwrap_or(1000 + u32::from(b.is_odd()));
    match operation {
        Add => Some(a + b),
        Subtract => Some(a - b),
        Multiply => Some(a * b),
        Divide => (b != zero).then(|| a / b),
        Remainder => (b != zero).then(|| a % b),
        Power => (b >= zero || a.bits() == 1).then(|| a.pow(small)),
        Negate => Some(-a),
        Factorial => (a >= zero).then(|| (1..=small).product()),
        Gcd => Some(a.gcd(b)),
        Lcm => Some(a.lcm(b)),
        PowMod => (&operands[1] >= zero && b > zero).then(|| a.modpow(&operands[1], b)),
        InvMod => (b > zero).then(|| a.mod_floor(b).modinv(b)).flatten(),
        Sqrt => (a >= zero).then(|| a.sqrt()),
        Root => (b > zero && (a >= zero || b.is_odd())).then(|| a.nth_root(small)),
        ShiftLeft => (b >= zero).then(|| a << small),
        ShiftRight => (b >= zero).then(|| a >> small),
        Mod => (b != zero).then(|| a.mod_floor(&b.magnitude().clone().into())),
        RemainderOfPower | ModOfPower => {
            let exponent = &operands[1];
            (b != zero && (exponent >= zero || a.bits() == 1)).then_some(())?;
            let size = a.magnitude().modpow(exponent.magnitude(), b.magnitude());
            let remainder =
                BigInt::from_biguint(if exponent.is_odd() { a.sign() } else { Sign::Plus }, size);
            if operation == ModOfPower {
                expected(Mod, &[remainder, b.clone()])
            } else {
                Some(remainder)
            }
        }
        IsPrime => Some(u8::from(is_prime(a)).into()),
        NextPrime => (1..).map(|step| a.max(zero) + step).find(is_prime),
        Jacobi => (b > zero && b.is_odd()).then(|| jacobi(a.mod_floor(b), b.clone()).into()),
        Fibonacci => {
            let (forward, backward) =
                (|(x, y), _| (&x + y, x), |(x, y): (BigInt, BigInt), _| (y.clone(), x - y));
            let start = (BigInt::ZERO, BigInt::from(1));
            Some(if a >= zero {
                (0..small).fold(start, forward).0
            } else {
                (0..small).fold(start, backward).0
            })
        }
        Binomial if b < zero || a >= zero && b > a => Some(BigInt::ZERO),
        Binomial if a < zero => expected(Binomial, &[b - a - 1, b.clone()])
            .map(|size| if b.is_odd() { -size } else { size }),
        Binomial => {
            let fewer = u32::try_from(b.min(&(a - b))).expect("a larger one cannot fit");
            Some(
                (0..fewer)
                    .fold(1.into(), |product: BigInt, step| product * (a - step) / (step + 1)),
            )
        }
        Primorial => (a >= zero).then(|| (0..=small).map(BigInt::from).filter(is_prime).product()),
    }
}

/// Fermat's test to the base 3 is right for the few numbers that are tried here.
fn is_prime(n: &BigInt) -> bool {
    match u8::try_from(n) {
        Ok(n) => n >= 2 && (2..n).all(|divisor| n % divisor != 0),
        Err(_) => n.sign() == Sign::Plus && BigInt::from(3).modpow(&(n - 1), n) == 1.into(),
    }
}

fn jacobi(a: BigInt, n: BigInt) -> i8 {
    let Some(twos) = a.trailing_zeros() else { return (n == 1.into()).into() };
    let odd = a >> twos;
    let is_negated = (twos % 2 == 1 && n.bit(1) != n.bit(2)) != (odd.bit(1) && n.bit(1));
    jacobi(n % &odd, odd) * if is_negated { -1 } else { 1 }
}

/// Bounds that `value` has, from the exact ones to some that say nothing.
fn blurred(value: &BigInt) -> [Bounds; 4] {
    let exact = Bounds::of(&integer(value));
    [
        exact,
        Bounds { high: exact.high.max(0.0) + 3.0, is_odd: None, ..exact },
        Bounds { low: exact.low.min(0.0), is_negative: None, ..exact },
        Bounds { low: f64::NEG_INFINITY, high: f64::INFINITY, is_negative: None, is_odd: None },
    ]
}

#[test]
fn each_operation_is_right_and_keeps_within_what_was_foreseen() {
    let values = values();
    let mut plain = Arithmetic::new(Multiplier::new(), None);
    let mut verified = Arithmetic::new(Multiplier::new(), Some(Verifier::new()));
    for operation in OPERATIONS {
        let len = operation.operand_count();
        let blurrings = lists(&[0, 1, 2, 3], len);
        for operands in lists(&values[..if len == 3 { 15 } else { values.len() }], len) {
            let context = format!("{operation:?} {operands:?}");
            let integers: Vec<_> = operands.iter().map(integer).collect();
            let exact: Vec<_> = integers.iter().map(Bounds::of).collect();
            let has_result = domain::check(operation, &exact).is_ok();
            let is_long = |integer: &Integer| integer.bits() >= 64;
            if has_result && Bounds::of_result(operation, &exact).low > 1e9 {
                let can_be_huge = matches!(
                    operation,
                    Power | Factorial | ShiftLeft | Fibonacci | Binomial | Primorial
                );
                assert!(can_be_huge && is_long(&integers[len - 1]), "{context}");
                continue;
            }
            let expected = expected(operation, &operands).as_ref().map(integer);
            for arithmetic in [&mut plain, &mut verified] {
                let outcome = has_result.then(|| {
                    arithmetic.apply(operation, &Vec::from_iter(&integers), Algorithm::Auto).ok()
                });
                assert_eq!(outcome.flatten().map(|outcome| outcome.result), expected, "{context}");
            }
            let choices: Vec<_> = operands.iter().map(blurred).collect();
            for blurring in &blurrings {
                let bounds: Vec<_> =
                    choices.iter().zip(blurring).map(|(choices, &index)| choices[index]).collect();
                let prospect = domain::check(operation, &bounds).ok();
                let Some(expected) = &expected else {
                    assert!(prospect != Some(Prospect::HasResult), "{context}");
                    continue;
                };
                let foreseen = Bounds::of_result(operation, &bounds);
                assert!(
                    prospect.is_some() && foreseen.admit(Bounds::of(expected)),
                    "{context}: {foreseen:?}"
                );
                assert!(
                    foreseen.only_value().is_none_or(|value| value == *expected),
                    "{context}: {foreseen:?}"
                );
            }
        }
    }
}

#[test]
fn digits_bound_their_number_closely() {
    for (radix, len) in
        [2, 8, 10, 16].into_iter().flat_map(|radix| (0..40).map(move |len| (radix, len)))
    {
        let power = BigUint::from(radix).pow(len);
        for value in [&power - 1u8, power] {
            let digits = format!("00{}", value.to_str_radix(radix)).into_bytes();
            let bounds = Bounds::of_digits(&Digits { is_negative: false, radix, digits });
            assert!(bounds.admit(Bounds::of(&integer(&value.into()))), "{radix}^{len}");
            assert!(bounds.high < 0.0 || bounds.high - bounds.low < 1e-3, "{radix}^{len}");
        }
    }
}
