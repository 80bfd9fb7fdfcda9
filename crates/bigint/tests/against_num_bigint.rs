//! Compares every operation with the real num-bigint, from values of no limbs to those that reach the transforms.

mod twins;

use num_integer::Integer;
use num_traits::Num;
use proptest::prelude::*;
use twins::{Case, Cost, assert_same, unless_it_panics};

/// Limbs that start, pass on and stop carries, and that are at the ends of the primitive types.
fn limb() -> impl Strategy<Value = u64> {
    let near_a_power =
        (0..64u32, -1..=1i64).prop_map(|(bits, step)| (1u64 << bits).wrapping_add_signed(step));
    prop_oneof![Just(0), Just(u64::MAX), near_a_power, any::<u64>(), any::<u64>()]
}

fn number(most_len: usize) -> impl Strategy<Value = Vec<u64>> {
    let run = (limb(), 0..=most_len / 2).prop_map(|(limb, len)| vec![limb; len]);
    let runs = prop::collection::vec(run, 0..=3).prop_map(|runs| runs.concat());
    prop_oneof![prop::collection::vec(limb(), 0..=most_len), runs]
}

fn case(most_len: usize) -> impl Strategy<Value = Case> {
    let primitive = (limb(), limb(), any::<bool>()).prop_map(|(high, low, is_negated)| {
        let value = u128::from(high) << 64 | u128::from(low);
        if is_negated { value.wrapping_neg() } else { value }
    });
    let count =
        prop_oneof![0..4u32, (0..5u32).prop_map(|limbs| 64 * limbs), 0..80 * most_len as u32];
    let radix =
        prop_oneof![Just(10), (1..=8u32).prop_map(|bits| 1u32 << bits), 2..=36u32, 2..=256u32];
    let limbs = [number(most_len), number(most_len), number(most_len)];
    (limbs, any::<[bool; 3]>(), primitive, count, radix).prop_map(
        |(limbs, is_negative, primitive, count, radix)| Case {
            limbs,
            is_negative,
            primitive,
            count,
            radix,
        },
    )
}

/// `PROPTEST_CASES` scales them all, in proportion to its default.
fn cases(count: u32) -> ProptestConfig {
    let usual = ProptestConfig::default();
    ProptestConfig {
        cases: (count * usual.cases).div_ceil(256),
        failure_persistence: None,
        ..usual
    }
}

proptest! {
    #![proptest_config(cases(1000))]

    #[test]
    fn short_values(case in case(4)) {
        assert_same(&case, Cost::Cubic);
    }

    #[test]
    fn any_text(text in prop::collection::vec(prop::sample::select(&b"+-_0019afzAZ .\xC3\xA9"[..]), 0..6),
                padding in prop::sample::select(&[0, 0, 15, 35, 200][..]), radix in prop_oneof![Just(10), 0..40u32]) {
        let mut text = text;
        let middle = text.len().min(2);
        text.splice(middle..middle, vec![b'1'; padding]);
        macro_rules! read {
            ($big:ty) => {
                unless_it_panics(|| {
                    let parsed = str::from_utf8(&text).ok().map(|text| <$big>::from_str_radix(text, radix));
                    let message = parsed.clone().and_then(Result::err).map(|error| format!("{error:>50}"));
                    format!("{parsed:?} {message:?} {:?}", <$big>::parse_bytes(&text, radix))
                })
            };
        }
        prop_assert_eq!(read!(latticemul_bigint::BigUint), read!(num_bigint_04::BigUint));
        prop_assert_eq!(read!(latticemul_bigint::BigInt), read!(num_bigint_04::BigInt));
    }
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn middling_values(case in case(24)) {
        assert_same(&case, Cost::Cubic);
    }
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn long_values(case in case(600)) {
        assert_same(&case, Cost::Quadratic);
    }
}

/// Every pair of the values at which the storage, a sign or a primitive type changes.
#[test]
fn edges() {
    const MAX: u64 = u64::MAX;
    let values: [&[u64]; 13] = [
        &[],
        &[1],
        &[2],
        &[128],
        &[MAX >> 1],
        &[1 << 63],
        &[MAX],
        &[0, 1],
        &[0, 1 << 63],
        &[MAX, MAX],
        &[0, 0, 1],
        &[1, 0, 1],
        &[MAX, MAX, MAX],
    ];
    let primitives = [0, 1, u128::MAX, 128, 1 << 63, 1 << 127, MAX.into()];
    let mut index = 0;
    for a in values {
        for b in values {
            for signs in 0..4 {
                index += 1;
                let case = Case {
                    limbs: [a, b, values[index % values.len()]].map(Vec::from),
                    is_negative: [signs & 1 == 1, signs & 2 == 2, index % 3 == 0],
                    primitive: primitives[index % primitives.len()],
                    count: [0, 1, 63, 64, 127, 128, 129, 192, 2][index % 9],
                    radix: 10,
                };
                assert_same(&case, Cost::Cubic);
            }
        }
    }
}

fn random_case(lens: [usize; 3], radix: u32) -> Case {
    let mut rng = fastrand::Rng::with_seed(lens[0] as u64);
    let limbs = lens.map(|len| (0..len).map(|_| rng.u64(..)).collect());
    Case {
        limbs,
        is_negative: [true, false, false],
        primitive: rng.u128(..),
        count: rng.u32(..5000),
        radix,
    }
}

/// These lengths reach half-gcd and Barrett's method, and then the FFT or the NTT in products, on every back end.
#[test]
fn huge_values() {
    assert_same(&random_case([700, 650, 160], 7), Cost::Quadratic);
    assert_same(&random_case([6000, 5000, 4500], 200), Cost::Product);
}

/// These lengths lie on both sides of the end of the short path.
#[test]
fn digit_values_in_every_radix() {
    use latticemul_bigint::BigUint;
    for (radix, bits) in
        (2..=256).flat_map(|radix| (0..400).step_by(8).map(move |bits| (radix, bits)))
    {
        let power = num_bigint::BigUint::from(radix).pow(bits / u32::ilog2(radix));
        for real in [&power - 1u8, (num_bigint::BigUint::ONE << bits) - 1u8, power] {
            let ours = BigUint::from_bytes_le(&real.to_bytes_le());
            let (mut le, be) = (real.to_radix_le(radix), real.to_radix_be(radix));
            assert!(
                ours.to_radix_le(radix) == le && ours.to_radix_be(radix) == be,
                "{real} in {radix}"
            );
            assert_eq!(BigUint::from_radix_be(&be, radix).as_ref(), Some(&ours));
            assert_eq!(BigUint::from_radix_le(&le, radix), Some(ours));
            le[0] = radix as u8;
            assert_eq!(BigUint::from_radix_le(&le, radix).is_some(), radix == 256);
        }
    }
}

/// This length is past the FFT on every back end, and long enough for threads.
#[test]
fn huge_products_by_the_ntt() {
    let case = random_case([45_000, 40_000, 0], 10);
    macro_rules! outcome {
        ($big:ident) => {{
            let [a, b] = [0, 1]
                .map(|index| $big::BigUint::from_slice(bytemuck::cast_slice(&case.limbs[index])));
            let product = &a * &b;
            twins::fingerprint((a.pow(2), (&product - 1u8).div_rem(&b), product))
        }};
    }
    assert!(outcome!(latticemul_bigint) == outcome!(num_bigint_04));
}

/// Both round to the nearest, and a tie to the even neighbour. A bit far below a tie breaks it.
#[test]
fn floats_at_ties() {
    // Which other bits break it depends on the width of num-bigint's digits, and we follow its 64-bit ones.
    const FAR_BIT: u64 = if cfg!(target_pointer_width = "64") { 1 << 40 } else { 1 };
    macro_rules! rounded {
        ($big:ident) => {{
            let mut seen = Vec::new();
            for precision in [24, 53] {
                for shift in (0..200u32).chain([960, 969, 970, 971, 972]) {
                    for top in [(1u64 << precision) + 1, (1 << precision) + 3, (2 << precision) - 1]
                    {
                        let tie = $big::BigUint::from(top) << shift;
                        for value in [&tie - 1u8, &tie + 1u8, &tie + FAR_BIT, tie] {
                            use num_traits::ToPrimitive;
                            seen.push((format!("{value:x}"), value.to_f32(), value.to_f64()));
                        }
                    }
                }
            }
            seen
        }};
    }
    for (found, expected) in rounded!(latticemul_bigint).into_iter().zip(rounded!(num_bigint_04)) {
        assert_eq!(found, expected);
    }
}

#[test]
fn refusals() {
    macro_rules! outcomes {
        ($big:ident) => {{
            use $big::{BigInt, BigUint};
            let error = u8::try_from(BigInt::from(-300)).unwrap_err();
            let huge = BigUint::ONE << 200u8;
            [
                Some(format!("{error} {error:?} {:?}", BigUint::try_from(-1))),
                unless_it_panics(|| (BigUint::ONE << u128::MAX).to_string()),
                unless_it_panics(|| (BigUint::ZERO << u128::MAX).to_string()),
                unless_it_panics(|| num_traits::Pow::pow(BigInt::from(2), &huge).to_string()),
                unless_it_panics(|| num_traits::Pow::pow(BigInt::NEG_ONE, &huge + 1u8).to_string()),
                unless_it_panics(|| format!("{:?}", huge.to_radix_le(257))),
                unless_it_panics(|| format!("{:?}", BigUint::ZERO.to_radix_le(257))),
                unless_it_panics(|| format!("{:?}", BigUint::from_radix_be(&[], 2))),
            ]
        }};
    }
    assert_eq!(outcomes!(latticemul_bigint), outcomes!(num_bigint_04));
}
