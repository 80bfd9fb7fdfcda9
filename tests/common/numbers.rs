//! Random numbers and moduli, which need no test harness.

use num_bigint::BigUint;
use std::vec::Vec;

pub fn big(limbs: &[u64]) -> BigUint {
    BigUint::from_bytes_le(&limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect::<Vec<_>>())
}

/// The limbs of `value`, padded to `len`.
pub fn padded(value: &BigUint, len: usize) -> Vec<u64> {
    let mut limbs = value.to_u64_digits();
    assert!(limbs.len() <= len);
    limbs.resize(len, 0);
    limbs
}

pub fn random(len: usize, seed: u64) -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| rng.u64(..)).collect()
}

/// Limbs whose balanced digits of `bits` bits are all within 1 of the largest size, with the given signs.
pub fn largest_digits(len: usize, bits: u32, is_negative: impl Fn(usize) -> bool) -> Vec<u64> {
    let mut limbs = std::vec![0; len];
    for (digit, start) in (0..64 * len).step_by(bits as usize).enumerate() {
        let field = (1u128 << (bits - 1)) - u128::from(!is_negative(digit));
        let shifted = field << (start % 64);
        for (limb, part) in limbs[start / 64..].iter_mut().zip([shifted, shifted >> 64]) {
            *limb |= part as u64;
        }
    }
    limbs
}

/// A prime of `bits` bits that is 1 modulo `2^twos`, raised to `power`, and a principal root of unity
/// of order `2^twos` modulo that. Euler's test finds the prime and a non-residue.
pub fn modulus_with_root(bits: u64, twos: u32, power: u32) -> (BigUint, BigUint) {
    let one = BigUint::from(1u8);
    // The multiplier starts at an irregular value, so that the lattices are typical ones.
    let spread =
        big(&random(bits as usize / 64 + 1, bits)) % (&one << (bits - u64::from(twos) - 2));
    let mut p = ((&one << (bits - 1)) + (spread << twos)) | &one;
    loop {
        let is_minus_one = |base: &BigUint| base.modpow(&(&p >> 1), &p) + 1u8 == p;
        let is_rough = (3..200u32).all(|d| &p % d != BigUint::ZERO || p == d.into());
        if let Some(base) =
            is_rough.then(|| (2..12u8).map(BigUint::from).find(is_minus_one)).flatten()
        {
            let q = p.pow(power);
            let root = base.modpow(&((&p >> twos) * p.pow(power - 1)), &q);
            return (q, root);
        }
        p += &one << twos;
    }
}
