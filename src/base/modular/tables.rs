//! The shape and the computation of the tables that `build.rs` emits.

use super::primes::{PRIME_BITS, PRIME_COUNT, TWO_ADICITY};
use super::word::WordModulus;
use core::array::from_fn;

/// How many twiddles are stored. Later ones are generated as they are needed.
pub const STORED_TWIDDLES: usize = 1024;
/// One root for each bit of a twiddle's index, and padding for a vector load from the last.
pub const BIT_ROOTS: usize = TWO_ADICITY as usize + 8;
/// The precision of a Shoup quotient, and the width of an IFMA operand.
pub const SHOUP_BITS: u32 = 52;
/// A chunk is read as two pieces of `PRIME_BITS` bits.
pub const MAX_CHUNK_BITS: usize = 2 * PRIME_BITS as usize;

/// A constant multiplier `w`, with an approximation of `w / p` that estimates quotients.
#[derive(Clone, Copy, Debug)]
pub struct Factor<T> {
    pub value: T,
    pub quotient: T,
}

/// How a family of back ends stores residues and factors in 64-bit lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Integers: `w` in `[0, p)` and `floor(w 2^52 / p)`.
    Shoup,
    /// Doubles: `w` in `(-p/2, p/2)` and `w / p`.
    Double,
}

impl Encoding {
    /// The constant `R` by which a leaf product comes out divided.
    pub fn leaf_divisor(self, p: u64) -> u64 {
        match self {
            Self::Shoup => (1 << SHOUP_BITS) % p,
            Self::Double => 1,
        }
    }

    /// Encodes an integer below 2^53 in size.
    pub fn integer(self, x: i64) -> u64 {
        match self {
            Self::Shoup => x as u64,
            Self::Double => (x as f64).to_bits(),
        }
    }

    /// Encodes a canonical residue `w`.
    pub fn factor(self, w: u64, p: u64) -> Factor<u64> {
        match self {
            Self::Shoup => Factor {
                value: w,
                quotient: ((u128::from(w) << SHOUP_BITS) / u128::from(p)) as u64,
            },
            Self::Double => {
                let centred = if w > p / 2 { w as i64 - p as i64 } else { w as i64 };
                // Both conversions and the scaling are exact, so no host rounds differently.
                let scaled = (i128::from(centred) << 54) / i128::from(p);
                let quotient = scaled as f64 / (1u64 << 54) as f64;
                Factor { value: (centred as f64).to_bits(), quotient: quotient.to_bits() }
            }
        }
    }

    fn factors<const N: usize>(self, residues: [u64; N], p: u64) -> Factor<[u64; N]> {
        let factors = residues.map(|w| self.factor(w, p));
        Factor { value: factors.map(|f| f.value), quotient: factors.map(|f| f.quotient) }
    }
}

/// The twiddles `w[j]` of one direction, in bit-reversed order.
///
/// `w[2^k]` is a root of unity of order `2^(k+2)`, and `w[j]` is the product of those over the bits
/// of `j`. So `w[2j]^2 = w[j]` and `w[2j+1]^2 = -w[j]`.
#[derive(Debug)]
pub struct TwiddleTable {
    pub first: Factor<[u64; STORED_TWIDDLES]>,
    /// `w[2^k]` at `k`; 1 where the prime has no such root.
    pub bit_roots: Factor<[u64; BIT_ROOTS]>,
}

impl TwiddleTable {
    fn new(p: u64, root: u64, encoding: Encoding) -> Self {
        let modulus = WordModulus(p);
        let bit_roots: [u64; BIT_ROOTS] = from_fn(|k| {
            let squarings = (TWO_ADICITY - 2).checked_sub(k as u32);
            squarings.map_or(1, |count| modulus.pow(root, 1 << count))
        });
        let mut first = [1; STORED_TWIDDLES];
        for j in 1..STORED_TWIDDLES {
            first[j] = modulus.mul(first[j & (j - 1)], bit_roots[j.trailing_zeros() as usize]);
        }
        Self { first: encoding.factors(first, p), bit_roots: encoding.factors(bit_roots, p) }
    }
}

/// All that the kernels of one encoding need for prime `p_j`. `P_j` is `p_0 ... p_(j-1)`.
#[derive(Debug)]
pub struct PrimeTables {
    pub prime: u64,
    /// `1 / p` modulo 2^64.
    pub two_adic_inverse: u64,
    pub forward: TwiddleTable,
    pub inverse: TwiddleTable,
    /// The encoding's `R`.
    pub leaf_divisor: Factor<u64>,
    pub half: Factor<u64>,
    /// `2^48`, the weight of a chunk's high piece.
    pub high_piece: Factor<u64>,
    /// `R / (2^k P_j)` at `k`: undoes a convolution of `k` layers, and starts Garner's step.
    pub unscale: [Factor<u64>; TWO_ADICITY as usize + 1],
    /// `P_i / P_j` at `i`, for `i < j`.
    pub garner: [Factor<u64>; PRIME_COUNT - 1],
}

impl PrimeTables {
    pub fn new(primes: &[u64; PRIME_COUNT], index: usize, encoding: Encoding) -> Self {
        let p = primes[index];
        let modulus = WordModulus(p);
        let factor = |w| encoding.factor(w, p);
        let prefix = |count: usize| primes[..count].iter().fold(1, |x, &q| modulus.mul(x, q));
        let over_prefix = |w| factor(modulus.mul(w, modulus.invert(prefix(index))));
        let (root, half) = (modulus.root_of_unity(TWO_ADICITY), p.div_ceil(2));
        let leaf_divisor = encoding.leaf_divisor(p);
        Self {
            prime: p,
            two_adic_inverse: modulus.two_adic_inverse(),
            forward: TwiddleTable::new(p, root, encoding),
            inverse: TwiddleTable::new(p, modulus.invert(root), encoding),
            leaf_divisor: factor(leaf_divisor),
            half: factor(half),
            high_piece: factor((1 << PRIME_BITS) % p),
            unscale: from_fn(|k| {
                over_prefix(modulus.mul(leaf_divisor, modulus.pow(half, k as u64)))
            }),
            garner: from_fn(|i| over_prefix(prefix(i))),
        }
    }
}

/// A number below 2^192, in little-endian limbs.
pub type Wide = [u64; 3];

/// What the planner and the CRT need to know of the primes together.
#[derive(Debug)]
pub struct CrtTables {
    /// `P_j` at `j`.
    pub prefix_products: [Wide; PRIME_COUNT + 1],
    /// At `[k][b / 2]`, the most limbs that the shorter operand may have with `k` primes and chunks
    /// of an even number `b` of bits.
    ///
    /// A coefficient of the product is a sum of at most `n` products of two chunks, where the
    /// shorter operand has `n` chunks. The CRT recovers it if `n 2^(2b) <= P_k`.
    pub max_short_limbs: [[u64; MAX_CHUNK_BITS / 2 + 1]; PRIME_COUNT + 1],
}

impl CrtTables {
    pub fn new(primes: &[u64; PRIME_COUNT]) -> Self {
        let mut prefix_products = [[1, 0, 0]; PRIME_COUNT + 1];
        for (j, &p) in primes.iter().enumerate() {
            let mut carry = 0;
            prefix_products[j + 1] = prefix_products[j].map(|limb| {
                let sum = u128::from(limb) * u128::from(p) + carry;
                carry = sum >> 64;
                sum as u64
            });
        }
        let max_short_limbs = prefix_products.map(|product| {
            from_fn(|half_bits| {
                let bit = |i: usize| product[i / 64] >> (i % 64) & 1;
                let chunks = (4 * half_bits..192)
                    .rev()
                    .fold(0u64, |n, i| n.saturating_mul(2).saturating_add(bit(i)));
                chunks.saturating_mul(2 * half_bits as u64) / 64
            })
        });
        Self { prefix_products, max_short_limbs }
    }
}
