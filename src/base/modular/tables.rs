//! The constants that the NTT and the CRT need, and how `build.rs` computes them.
//!
//! Each prime has one [`PrimeTables`] for each [`Encoding`], and [`CrtTables`] describes the primes
//! together. `build.rs` prints them by their derived `Debug` as Rust source. So their fields must be
//! public plain data, and `runtime::tables` must import each of their types.
//!
//! # Terms
//!
//! - `p_j` is the prime of index `j`, and `P_j` is the product `p_0 ... p_(j-1)` of those before it.
//! - A *precomputed multiplier* is a constant, with a quotient that speeds up its products.
//! - A *leaf product* multiplies two spectra at the bottom of the NTT. It comes out divided by a
//!   constant `R`, which depends on the encoding.
//!
//! # Garner's method
//!
//! The CRT writes a coefficient as `d_0 P_0 + d_1 P_1 + ...`, with each digit `d_j` a residue modulo `p_j`. If
//! the coefficient is `x` modulo `p_j`, then modulo that prime
//!
//! ```text
//! d_j = x / P_j - (d_0 P_0 / P_j + ... + d_(j-1) P_(j-1) / P_j)
//! ```
//!
//! [`PrimeTables::unscale`] has the multiplier for `x`, and [`PrimeTables::garner`] those for the digits.

use super::primes::{PRIME_BITS, PRIME_COUNT, TWO_ADICITY};
use super::word::WordModulus;
use core::array::from_fn;

/// How many twiddles are stored. Later ones are generated as they are needed.
pub const STORED_TWIDDLES: usize = 1024;
/// The length of [`TwiddleTable::bit_roots`]: one root for each bit of a twiddle's index, and padding
/// so that a whole vector can be loaded from the last of them.
pub const BIT_ROOTS: usize = TWO_ADICITY as usize + 8;
/// The precision of a Shoup quotient, and the width of an IFMA operand.
pub const SHOUP_BITS: u32 = 52;
/// The widest chunk. A chunk is read as a low and a high part, each of at most `PRIME_BITS` bits.
pub const MAX_CHUNK_BITS: usize = 2 * PRIME_BITS as usize;

/// The most by which Garner's top digit moves if each other digit `d_j` is left as large as `(j + 1) p_j`.
pub const TOP_DIGIT_SLACK: u64 = 4;

/// A constant multiplier `w`, with an approximation of `w / p`. A product `y w` is reduced by taking
/// away `p` times an estimate of `y w / p`, which the approximation gives without a division.
///
/// `T` is a word, a vector, or a table of words.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Precomputed<T> {
    pub value: T,
    pub quotient: T,
}

/// How a family of back ends stores residues and multipliers in 64-bit lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// As integers. A precomputed multiplier is `w` in `[0, p)`, with Shoup's quotient `floor(w 2^52 / p)`.
    Shoup,
    /// As the bits of doubles. A precomputed multiplier is `w` in `(-p/2, p/2)`, with the quotient `w / p`.
    Double,
}

impl Encoding {
    /// The constant `R` by which a leaf product comes out divided. Integers reduce that product by
    /// Montgomery's method, which divides by 2^52, and doubles reduce it exactly.
    pub fn leaf_divisor(self, p: u64) -> u64 {
        match self {
            Self::Shoup => (1 << SHOUP_BITS) % p,
            Self::Double => 1,
        }
    }

    /// Encodes an integer below 2^53 in size, which a double holds exactly.
    pub fn integer(self, x: i64) -> u64 {
        match self {
            Self::Shoup => x as u64,
            Self::Double => (x as f64).to_bits(),
        }
    }

    /// Encodes `w`, which is in `[0, p)`, as a precomputed multiplier modulo `p`.
    pub fn precompute(self, w: u64, p: u64) -> Precomputed<u64> {
        debug_assert!(w < p);
        match self {
            Self::Shoup => Precomputed {
                value: w,
                quotient: ((u128::from(w) << SHOUP_BITS) / u128::from(p)) as u64,
            },
            Self::Double => {
                let centred = if w > p / 2 { w as i64 - p as i64 } else { w as i64 };
                // The quotient is truncated to a multiple of 2^-54 by integer division. As `scaled` is
                // below 2^53 in size, the steps in doubles are exact, and no host rounds differently.
                let scaled = (i128::from(centred) << 54) / i128::from(p);
                let quotient = scaled as f64 / (1u64 << 54) as f64;
                Precomputed { value: (centred as f64).to_bits(), quotient: quotient.to_bits() }
            }
        }
    }
}

/// The twiddles `w[j]` of the forward NTT or of its inverse: roots of unity in bit-reversed order.
///
/// Node `j` of the NTT's tree splits `x^(2n) - w[j]^2` into `x^n - w[j]` and `x^n + w[j]`, whatever `n` is. `w[2^k]`
/// has order `2^(k+2)`, and `w[j]` is the product of those over the bits of `j`. So `w[2j]^2 = w[j] = -w[2j+1]^2`.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct TwiddleTable {
    /// `w[j]` at index `j`, for the first twiddles.
    pub first: Precomputed<[u64; STORED_TWIDDLES]>,
    /// `w[2^k]` at index `k`, from which any later twiddle can be generated. It is 1 where the prime
    /// has no root of that order.
    pub bit_roots: Precomputed<[u64; BIT_ROOTS]>,
}

impl TwiddleTable {
    /// `root` is a root of unity of order `2^TWO_ADICITY` modulo `p`.
    fn new(p: u64, root: u64, encoding: Encoding) -> Self {
        let mut table = Self {
            first: Precomputed { value: [0; _], quotient: [0; _] },
            bit_roots: Precomputed { value: [0; _], quotient: [0; _] },
        };
        table.fill(WordModulus(p), root, TWO_ADICITY, &|w| encoding.precompute(w, p));
        table
    }

    /// Writes the twiddles for a `root` of order `2^log_order`, as the multipliers that `precompute` makes of them.
    pub fn fill(
        &mut self,
        modulus: WordModulus,
        mut root: u64,
        log_order: u32,
        precompute: &dyn Fn(u64) -> Precomputed<u64>,
    ) {
        let (first, bit_roots) = (&mut self.first.value, &mut self.bit_roots.value);
        bit_roots.fill(1);
        for k in (0..log_order.saturating_sub(1) as usize).rev() {
            bit_roots[k] = root;
            root = modulus.mul(root, root);
        }
        first[0] = 1;
        for j in 1..STORED_TWIDDLES {
            // `j & (j - 1)` is `j` without its lowest set bit.
            first[j] = modulus.mul(first[j & (j - 1)], bit_roots[j.trailing_zeros() as usize]);
        }
        let encode = |values: &mut [u64], quotients: &mut [u64]| {
            for (value, quotient) in values.iter_mut().zip(quotients) {
                Precomputed { value: *value, quotient: *quotient } = precompute(*value);
            }
        };
        encode(first, &mut self.first.quotient);
        encode(bit_roots, &mut self.bit_roots.quotient);
    }
}

/// All the constants that the kernels of one encoding need for the prime `p = p_j`. The multipliers are
/// residues modulo `p`.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct PrimeTables {
    pub prime: u64,
    /// `1 / p` modulo 2^64, for Montgomery's reduction.
    pub two_adic_inverse: u64,
    pub forward: TwiddleTable,
    /// The reciprocals of the forward twiddles.
    pub inverse: TwiddleTable,
    /// The constant `R` by which a leaf product comes out divided.
    pub leaf_divisor: Precomputed<u64>,
    /// `1 / 2`, for the truncated inverse NTT.
    pub half: Precomputed<u64>,
    /// `2^48`, the weight of a chunk's high part.
    pub high_part: Precomputed<u64>,
    /// `R / (2^k P_j)` at index `k`. A convolution by an NTT of `k` layers leaves each coefficient
    /// multiplied by `2^k / R`. One product undoes that, and divides by `P_j` for Garner's method.
    pub unscale: [Precomputed<u64>; TWO_ADICITY as usize + 1],
    /// `P_i / P_j` at index `i`: the multiplier for Garner's digit `d_i`. Only those with `i < j` are used.
    pub garner: [Precomputed<u64>; PRIME_COUNT - 1],
}

impl PrimeTables {
    /// The tables for `primes[index]`.
    pub fn new(primes: &[u64; PRIME_COUNT], index: usize, encoding: Encoding) -> Self {
        let p = primes[index];
        let modulus = WordModulus(p);
        let precompute = |w| encoding.precompute(w, p);
        let prefix = |count: usize| primes[..count].iter().fold(1, |x, &q| modulus.mul(x, q));
        let over_prefix = |w| precompute(modulus.mul(w, modulus.invert(prefix(index))));
        let root = modulus.root_of_unity(TWO_ADICITY);
        let half = p.div_ceil(2);
        let leaf_divisor = encoding.leaf_divisor(p);
        Self {
            prime: p,
            two_adic_inverse: modulus.two_adic_inverse(),
            forward: TwiddleTable::new(p, root, encoding),
            inverse: TwiddleTable::new(p, modulus.invert(root), encoding),
            leaf_divisor: precompute(leaf_divisor),
            half: precompute(half),
            high_part: precompute((1 << PRIME_BITS) % p),
            unscale: from_fn(|k| {
                over_prefix(modulus.mul(leaf_divisor, modulus.pow(half, k as u64)))
            }),
            garner: from_fn(|i| over_prefix(prefix(i))),
        }
    }
}

/// A number below 2^192, in little-endian limbs.
pub type ThreeLimbs = [u64; 3];

/// What the planner and the CRT need to know of the primes together.
#[derive(Debug)]
pub struct CrtTables {
    /// `P_j`, the product of the first `j` primes, at index `j`.
    pub prefix_products: [ThreeLimbs; PRIME_COUNT + 1],
    /// At `[k][b / 2]`, the most limbs that the shorter operand may have with `k` primes and chunks
    /// of an even number `b` of bits.
    ///
    /// A coefficient of the product is a sum of at most `n` products of two chunks, where the
    /// shorter operand has `n` chunks. The CRT recovers it if `n 2^(2b) <= P_(k-1) (p_(k-1) - 8)`, where 8 is
    /// twice [`TOP_DIGIT_SLACK`].
    pub max_short_limbs: [[u64; MAX_CHUNK_BITS / 2 + 1]; PRIME_COUNT + 1],
}

impl CrtTables {
    pub fn new(primes: &[u64; PRIME_COUNT]) -> Self {
        let mut prefix_products = [[1, 0, 0]; PRIME_COUNT + 1];
        let mut capacities = prefix_products;
        for (j, &p) in primes.iter().enumerate() {
            prefix_products[j + 1] = times(prefix_products[j], p);
            capacities[j + 1] = times(prefix_products[j], p - 2 * TOP_DIGIT_SLACK);
        }
        let max_short_limbs = capacities
            .map(|capacity| from_fn(|half_bits| max_short_limbs(capacity, 2 * half_bits)));
        Self { prefix_products, max_short_limbs }
    }
}

fn times(x: ThreeLimbs, factor: u64) -> ThreeLimbs {
    let mut carry = 0;
    x.map(|limb| {
        let sum = u128::from(limb) * u128::from(factor) + carry;
        carry = sum >> 64;
        sum as u64
    })
}

/// The whole limbs in `n` chunks, for the largest `n` with `n 2^(2 chunk_bits) <= capacity`.
/// The count of bits saturates at `u64::MAX`, which is far past the limit on a product.
fn max_short_limbs(capacity: ThreeLimbs, chunk_bits: usize) -> u64 {
    let bit = |i: usize| capacity[i / 64] >> (i % 64) & 1;
    // This shifts the capacity right by `2 chunk_bits`, one bit at a time from the top.
    let chunks =
        (2 * chunk_bits..192).rev().fold(0u64, |n, i| n.saturating_mul(2).saturating_add(bit(i)));
    chunks.saturating_mul(chunk_bits as u64) / 64
}
