//! The standard representation: residues in `[0, q)`, each in as many limbs as `q`.

use crate::base::modular::primes::PRIME_BITS;
use alloc::{vec, vec::Vec};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

/// A modulus `q` of any size. It is odd, and at least 3.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BigModulus(pub BigUint);

impl BigModulus {
    /// The limbs that `q` takes, and so each residue.
    pub fn limbs(&self) -> usize {
        self.0.iter_u64_digits().len()
    }

    /// `q` as a word, if it is no wider than the NTT's primes, so that residues fit their lanes.
    pub fn word(&self) -> Option<u64> {
        u64::try_from(&self.0).ok().filter(|q| q >> PRIME_BITS == 0)
    }

    pub fn mul(&self, a: &BigUint, b: &BigUint) -> BigUint {
        a * b % &self.0
    }

    pub fn pow(&self, base: &BigUint, exponent: usize) -> BigUint {
        base.modpow(&exponent.into(), &self.0)
    }

    /// The endless sequence `start`, `start ratio`, `start ratio^2` and so on, modulo `q`.
    pub fn powers(&self, start: BigUint, ratio: BigUint) -> impl Iterator<Item = BigUint> {
        core::iter::successors(Some(start), move |power| Some(self.mul(power, &ratio)))
    }

    /// `1 / n` modulo `q` for a power of two `n`. It is a power of `(q + 1) / 2`, the inverse of 2.
    pub fn reciprocal(&self, n: usize) -> BigUint {
        debug_assert!(n.is_power_of_two());
        self.pow(&((&self.0 + 1u8) >> 1), n.ilog2() as usize)
    }

    /// A primitive root of unity whose `order` is a power of two from 2 up, for a prime `q` that has one.
    pub fn root_of_unity(&self, order: usize) -> BigUint {
        // The power has that order exactly where the base is no square.
        let exponent = &self.0 / order;
        let mut roots = (2u32..).map(|base| BigUint::from(base).modpow(&exponent, &self.0));
        roots.find(|root| self.pow(root, order / 2) + 1u8 == self.0).expect("half are no squares")
    }

    /// The residue of `x` in `[0, q)`, whatever the sign of `x`.
    pub fn residue(&self, x: &BigInt) -> BigUint {
        x.mod_floor(&self.0.clone().into()).into_parts().1
    }

    /// The integer of least size that has this residue.
    pub fn centred(&self, residue: BigUint) -> BigInt {
        if &residue << 1 > self.0 { -BigInt::from(&self.0 - residue) } else { residue.into() }
    }

    /// The limbs of `residues`, end to end, with each residue padded to the length of `q`.
    pub fn flatten(&self, residues: &[BigUint]) -> Vec<u64> {
        let mut limbs = vec![0; residues.len() * self.limbs()];
        limbs
            .chunks_mut(self.limbs())
            .zip(residues)
            .for_each(|(out, residue)| write_limbs(out, residue));
        limbs
    }
}

/// Writes `value` to `out`, which must be long enough, and pads it with zeros.
pub fn write_limbs(out: &mut [u64], value: &BigUint) {
    let mut limbs = value.iter_u64_digits();
    out.fill_with(|| limbs.next().unwrap_or(0));
    debug_assert!(limbs.next().is_none(), "the value does not fit");
}
