//! Products, inverses and quotients of polynomials, against schoolbook.
#![no_main]

use latticemul::poly::{Part, Wide};
use latticemul::{Error, Multiplier};
use latticemul_fuzz::common::big;
use latticemul_fuzz::{Result, Unstructured, multiplier, operand};
use num_bigint::BigInt;
use num_integer::Integer;

const MAX_LEN: usize = 700;
const NTT_PRIMES: [u128; 6] =
    [641, 65537, 998_244_353, 2_013_265_921, 1_125_899_903_827_969, 4_611_686_018_425_815_041];

/// Residues that keep the runs of `operand`, moved so that those may lie next to half the modulus.
fn residues(input: &mut Unstructured, modulus: u128) -> Result<Vec<u64>> {
    let offset = *input.choose(&[0, modulus / 2, modulus - 1])?;
    Ok(operand(input, MAX_LEN)?
        .into_iter()
        .map(|x| ((u128::from(x) + offset) % modulus) as u64)
        .collect())
}

/// The `len` coefficients of a product, where `place` gives each term's index and whether it is negated.
fn schoolbook(
    a: &[u64],
    b: &[u64],
    modulus: u128,
    len: usize,
    place: impl Fn(usize) -> (usize, bool),
) -> Vec<u64> {
    let mut sums = vec![0; len];
    for (i, j) in (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))) {
        let ((index, is_negated), product) =
            (place(i + j), u128::from(a[i]) * u128::from(b[j]) % modulus);
        if let Some(sum) = sums.get_mut(index) {
            *sum += if is_negated { modulus - product } else { product };
        }
    }
    sums.into_iter().map(|sum| (sum % modulus) as u64).collect()
}

fn check_product(
    input: &mut Unstructured,
    multiplier: &mut Multiplier,
    [a, b]: [&[u64]; 2],
    modulus: u128,
) -> Result<()> {
    let n = if input.arbitrary()? {
        1 << input.int_in_range(0..=10)?
    } else {
        input.int_in_range(1..=MAX_LEN)?
    };
    let part = *input.choose(&[
        Part::Whole,
        Part::Middle,
        Part::Low(n),
        Part::Cyclic(n),
        Part::Negacyclic(n),
    ])?;
    let (long, short) = (a.len().max(b.len()), a.len().min(b.len()));
    let expected = match part {
        Part::Whole | Part::Middle if short == 0 => Vec::new(),
        Part::Whole => schoolbook(a, b, modulus, long + short - 1, |k| (k, false)),
        Part::Middle => {
            schoolbook(a, b, modulus, long - short + 1, |k| (k.wrapping_sub(short - 1), false))
        }
        Part::Low(_) => schoolbook(a, b, modulus, n, |k| (k, false)),
        _ => {
            schoolbook(a, b, modulus, n, |k| (k % n, part == Part::Negacyclic(n) && k / n % 2 == 1))
        }
    };
    let mut out = vec![u64::MAX; expected.len()];
    match input.int_in_range(0..=3)? {
        0 => {
            let domain = multiplier
                .domain([a.len(), b.len()], input.int_in_range(0..=20)?, modulus, part)
                .unwrap();
            let spectra = [a, b].map(|x| multiplier.spectrum(&domain, x).unwrap());
            multiplier.sum_of_products(&mut out, &[spectra.each_ref()]).unwrap();
        }
        1 if modulus <= 1 << 32 => {
            let [mut narrow, a, b] =
                [&out, a, b].map(|x| Vec::from_iter(x.iter().map(|&x| x as u32)));
            multiplier.mul_part(&mut narrow, &a, &b, modulus, part).unwrap();
            out = narrow.into_iter().map(u64::from).collect();
        }
        2 => {
            let mut limited =
                std::mem::take(multiplier).with_memory_limit(input.int_in_range(0..=40_000)?);
            match limited.mul_part(&mut out, a, b, modulus, part) {
                Err(Error::MemoryLimit { .. }) => {
                    assert!(out.iter().all(|&x| x == u64::MAX));
                    return Ok(());
                }
                outcome => outcome.unwrap(),
            }
        }
        _ => multiplier.mul_part(&mut out, a, b, modulus, part).unwrap(),
    }
    assert!(out == expected);
    Ok(())
}

fn check_quotients(multiplier: &mut Multiplier, [a, b]: [&[u64]; 2], modulus: u128) {
    let is_unit = |x: Option<&u64>| x.map_or(0, |&x| u128::from(x)).gcd(&modulus) == 1;
    let mut inverse = vec![0; b.len()];
    assert_eq!(multiplier.inverse_series(&mut inverse, a, modulus).is_ok(), is_unit(a.first()));
    if is_unit(a.first()) {
        let product = schoolbook(a, &inverse, modulus, b.len(), |k| (k, false));
        assert!(product.iter().enumerate().all(|(k, &x)| x == u64::from(k == 0 && modulus > 1)));
    }
    let Some(degree) = b.len().checked_sub(1) else { return };
    let (mut quotient, mut remainder) = (vec![0; a.len().saturating_sub(degree)], vec![0; degree]);
    assert_eq!(
        multiplier.div_rem_mod(&mut quotient, &mut remainder, a, b, modulus).is_ok(),
        is_unit(b.last())
    );
    if is_unit(b.last()) {
        let product = schoolbook(&quotient, b, modulus, a.len(), |k| (k, false));
        let at = |x: &[u64], k| u128::from(x.get(k).copied().unwrap_or(0));
        assert!(
            (0..a.len().max(degree))
                .all(|k| (at(&product, k) + at(&remainder, k)) % modulus == at(a, k))
        );
    }
}

fn check_integers(input: &mut Unstructured, multiplier: &mut Multiplier) -> Result<()> {
    let values = |limbs: &[u64], width: usize| {
        let value =
            |x: &[u64]| BigInt::from(big(x)) - (BigInt::from(x[width - 1] >> 63) << (64 * width));
        Vec::from_iter(limbs.chunks_exact(width).map(value))
    };
    let mut wide = || -> Result<_> {
        let (width, shift, mut limbs) =
            (input.int_in_range(1..=4)?, input.int_in_range(0..=63)?, operand(input, 150)?);
        limbs.resize(limbs.len() / width * width + width, 0);
        limbs
            .chunks_exact_mut(width)
            .for_each(|x| x[width - 1] = (x[width - 1] as i64 >> shift) as u64);
        Ok((limbs, width))
    };
    let operands = [wide()?, wide()?];
    let [x, y] = operands.each_ref().map(|(limbs, width)| Wide::new(limbs, *width).unwrap());
    let [a, b] = operands.each_ref().map(|(limbs, width)| values(limbs, *width));
    let width = x.product_width(y) + input.int_in_range(0..=2)?;
    let mut out = vec![u64::MAX; (a.len() + b.len() - 1) * width];
    multiplier.mul_wide(&mut out, x, y).unwrap();
    let sum = |k: usize| {
        (0..a.len()).filter_map(|i| Some(&a[i] * b.get(k.checked_sub(i)?)?)).sum::<BigInt>()
    };
    assert!(values(&out, width).into_iter().enumerate().all(|(k, found)| found == sum(k)));
    Ok(())
}

fn check(input: &mut Unstructured) -> Result<()> {
    let (way, multiplier) = (input.int_in_range(0..=4)?, &mut multiplier(input)?);
    let modulus = match input.int_in_range(0..=2)? {
        0 => *input.choose(&NTT_PRIMES)?,
        1 => 1 << input.int_in_range(0..=64)?,
        _ => u128::from(input.arbitrary::<u64>()? >> input.int_in_range(0..=63)?) + 1,
    };
    let (a, b) = (residues(input, modulus)?, residues(input, modulus)?);
    match way {
        0 => check_integers(input, multiplier)?,
        1 => check_quotients(multiplier, [&a, &b], modulus),
        2 => check_product(input, multiplier, [&a, &a], modulus)?,
        _ => check_product(input, multiplier, [&a, &b], modulus)?,
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = check(&mut Unstructured::new(bytes));
});
