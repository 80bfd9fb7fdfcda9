//! Transforms against Horner's rule on num-bigint, on every back end and schedule.
#![no_main]

use latticemul::Error;
use latticemul::transform::{Schedule, Transform};
use latticemul_fuzz::common::{big, modulus_with_root, padded, random};
use latticemul_fuzz::{Result, Unstructured, backend};
use num_bigint::BigUint;
use std::sync::OnceLock;

const MAX_LOG: u32 = 9;
/// The bits of a prime, and a power of it: around the widest that each kind of lane takes.
const MODULI: [(u64, u32); 14] = [
    (17, 1),
    (17, 2),
    (31, 1),
    (47, 1),
    (48, 1),
    (49, 1),
    (64, 1),
    (84, 1),
    (30, 4),
    (160, 1),
    (255, 1),
    (304, 1),
    (381, 1),
    (512, 1),
];

/// A modulus, and a principal root of unity of order `2^log`.
fn modulus(input: &mut Unstructured, log: u32) -> Result<(BigUint, BigUint)> {
    static KNOWN: [OnceLock<(BigUint, BigUint)>; MODULI.len()] = [const { OnceLock::new() }; _];
    // `w^(len/2) + 1` is seldom prime, and its lattices are far from typical.
    let w = BigUint::from(input.arbitrary::<u64>()? >> input.int_in_range(0..=63)? & !1) + 2u8;
    if log > 0 && w.bits() << (log - 1) <= 512 && input.arbitrary()? {
        return Ok((w.pow(1 << (log - 1)) + 1u8, w));
    }
    let index = input.choose_index(MODULI.len())?;
    let (q, root) =
        KNOWN[index].get_or_init(|| modulus_with_root(MODULI[index].0, MAX_LOG, MODULI[index].1));
    let exponent = u32::from(input.arbitrary::<u8>()? | 1) << (MAX_LOG - log);
    Ok((q.clone(), root.modpow(&exponent.into(), q)))
}

/// A short pattern, repeated, so that whole columns reach their extremes.
fn elements(input: &mut Unstructured, q: &BigUint, len: usize) -> Result<Vec<BigUint>> {
    let pattern: Vec<u8> =
        (0..input.int_in_range(1..=9)?).map(|_| input.arbitrary()).collect::<Result<_>>()?;
    let element = |index: usize| match pattern[index % pattern.len()] {
        ..48 => q - 1u8,
        48..80 => BigUint::ZERO,
        80..112 => q >> 1,
        seed => big(&random(9, u64::from(seed) << 32 | index as u64)) % q,
    };
    Ok((0..len).map(element).collect())
}

fn check(input: &mut Unstructured) -> Result<()> {
    let levels = *input.choose(&[None, None, None, Some(0), Some(1), Some(1), Some(2)])?;
    let log = input.int_in_range(0..=MAX_LOG)?;
    let (q, root) = modulus(input, log)?;
    // The recursion over a wide modulus runs on num-bigint, and would take all the time.
    if levels.is_some_and(|levels| (q.bits() / 49 + 1) << log << (2 * levels) > 2048) {
        return Ok(());
    }
    let (len, limbs) = (1 << log, q.iter_u64_digits().len() + usize::from(input.ratio(1, 8)?));
    let direct =
        *input.choose(&[Schedule::default(), Schedule::theta(), Schedule::montgomery()])?;
    let schedule = levels.map_or(direct, Schedule::recursive).with_backend(backend(input)?);
    let mut transform =
        match Transform::with_schedule(&padded(&q, limbs), len, &root.to_u64_digits(), schedule) {
            Err(Error::TooShortToRecurse { .. })
                if levels.is_some_and(|levels| log < 1 << levels) =>
            {
                return Ok(());
            }
            transform => transform.unwrap(),
        };
    let mut shift = BigUint::from(input.arbitrary::<u8>()?) % &q;
    match shift.modinv(&q) {
        Some(_) => transform = transform.on_coset(&shift.to_u64_digits()).unwrap(),
        None => shift = 1u8.into(),
    }

    let flat =
        |elements: &[BigUint]| elements.iter().flat_map(|x| padded(x, limbs)).collect::<Vec<_>>();
    let (a, b) = (flat(&elements(input, &q, len)?), flat(&elements(input, &q, len)?));
    let (mut values, mut product) = (a.clone(), a.clone());
    transform.forward(&mut values).unwrap();
    transform.convolve(&mut product, &b).unwrap();
    for k in [0, len - 1, input.choose_index(len)?] {
        let point = &shift * root.modpow(&k.into(), &q) % &q;
        let at_point = |data: &[u64]| {
            data.chunks(limbs).rfold(BigUint::ZERO, |sum, x| (sum * &point + big(x)) % &q)
        };
        assert_eq!(big(&values[k * limbs..][..limbs]), at_point(&a));
        assert_eq!(at_point(&product), at_point(&a) * at_point(&b) % &q);
    }
    assert!(product.chunks(limbs).all(|x| big(x) < q));
    transform.inverse(&mut values).unwrap();
    assert!(values == a);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = check(&mut Unstructured::new(bytes));
});
