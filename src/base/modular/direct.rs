//! The moduli and the tables of the *direct* NTT, which works modulo the caller's own number and so needs no CRT.

use super::primes::TWO_ADICITY;
use super::tables::{Encoding, Precomputed, PrimeTables};
use super::word::WordModulus;

/// The primes that serve other moduli through the CRT, largest first. They are below 2^30, and add up to less than 2^32.
pub const SMALL_PRIMES: [u64; 5] =
    [998_244_353, 897_581_057, 880_803_841, 754_974_721, 645_922_817];
/// Each of those has a root of unity of 2 to this order.
pub const SMALL_LOG_ORDER: u32 = 23;
/// The other primes whose tables `build.rs` emits: two more that programming contests use, BabyBear and KoalaBear.
pub const WELL_KNOWN_PRIMES: [u64; 4] = [167_772_161, 469_762_049, 2_013_265_921, 2_130_706_433];

/// How lanes hold the residues of an odd modulus `p`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LaneFormat {
    /// For `p < 2^31`: two residues of 32 bits in each lane. A multiplier is `w` with `floor(w 2^32 / p)`, in both halves.
    Halves,
    /// For `2^31 < p < 2^50`: as [`Encoding::Double`].
    Doubles,
    /// For `p < 2^62`: one integer in each lane. A multiplier is `w` with `floor(w 2^64 / p)`.
    Words,
}

impl LaneFormat {
    /// The fastest format that holds `p`. Without vectors that is always whole words, which a 64-bit multiplier takes
    /// faster than halves.
    pub fn of(p: u64, has_vectors: bool) -> Option<Self> {
        match p.ilog2() {
            ..31 if has_vectors => Some(Self::Halves),
            31..50 if has_vectors => Some(Self::Doubles),
            ..62 => Some(Self::Words),
            _ => None,
        }
    }

    pub const fn residues_per_lane(self) -> usize {
        if matches!(self, Self::Halves) { 2 } else { 1 }
    }

    /// Encodes `w`, which is in `[0, p)`, as a precomputed multiplier modulo `p`.
    pub fn precompute(self, w: u64, p: u64) -> Precomputed<u64> {
        const BOTH_HALVES: u64 = 1 << 32 | 1;
        match self {
            Self::Halves => {
                Precomputed { value: w * BOTH_HALVES, quotient: (w << 32) / p * BOTH_HALVES }
            }
            Self::Doubles => Encoding::Double.precompute(w, p),
            Self::Words => {
                Precomputed { value: w, quotient: ((u128::from(w) << 64) / u128::from(p)) as u64 }
            }
        }
    }

    /// The constant `R` by which a leaf product comes out divided: that of Montgomery's reduction, or 1 with doubles.
    fn leaf_divisor(self, p: u64) -> u64 {
        match self {
            Self::Halves => (1 << 32) % p,
            Self::Doubles => 1,
            Self::Words => p.wrapping_neg() % p,
        }
    }
}

/// A principal root of unity of order `2^log_order`, modulo an odd number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Root {
    pub modulus: u64,
    pub value: u64,
    pub log_order: u32,
}

impl Root {
    /// The root of the highest useful order modulo an odd prime. It is always the same one, so spectra stay comparable.
    pub fn of_prime(prime: u64) -> Self {
        let log_order = log_order_of_prime(prime);
        Self { modulus: prime, value: WordModulus(prime).root_of_unity(log_order), log_order }
    }

    /// Writes the constants of the NTT on this root. Those that only the CRT reads are left as they are.
    ///
    /// The tables are filled in place, since they would take a quarter of a small thread's stack.
    pub fn fill(self, tables: &mut PrimeTables, format: LaneFormat) {
        let (p, modulus) = (self.modulus, WordModulus(self.modulus));
        let inverse = modulus.pow(self.value, (1 << self.log_order) - 1);
        for (table, root) in [(&mut tables.forward, self.value), (&mut tables.inverse, inverse)] {
            table.fill(modulus, root, self.log_order, &|w| format.precompute(w, p));
        }
        let half = p.div_ceil(2);
        let mut unscale = format.leaf_divisor(p);
        tables.prime = p;
        tables.two_adic_inverse = modulus.two_adic_inverse();
        tables.half = format.precompute(half, p);
        tables.leaf_divisor = format.precompute(unscale, p);
        for multiplier in &mut tables.unscale {
            *multiplier = format.precompute(unscale, p);
            unscale = modulus.mul(unscale, half);
        }
    }
}

/// The `log_order` of [`Root::of_prime`].
pub fn log_order_of_prime(prime: u64) -> u32 {
    prime.wrapping_sub(1).trailing_zeros().min(TWO_ADICITY)
}

#[test]
fn the_small_primes_are_as_the_crt_needs_them() {
    assert!(
        SMALL_PRIMES
            .iter()
            .chain(&WELL_KNOWN_PRIMES)
            .all(|&p| super::word::is_prime(p) && p < 1 << 31)
    );
    assert!(SMALL_PRIMES.iter().all(|&p| p >> 29 == 1 && log_order_of_prime(p) >= SMALL_LOG_ORDER));
    assert!(SMALL_PRIMES.iter().sum::<u64>() < (1 << 32) - (1 << 26));
}
