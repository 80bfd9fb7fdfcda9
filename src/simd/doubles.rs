//! Exact modular arithmetic on doubles with a fused multiply-add, for any instruction set.
//!
//! Residues are integers below 2^53 in size, so their sums are exact. A product has up to twice as many
//! bits, but a fused multiply-add rounds only once, and so can recover what a plain product rounds off:
//!
//! ```text
//!  q       = y (w / p), rounded to an integer     the quotient, nearly
//!  rounded = y w, rounded to a double
//!  excess  = rounded - y w                        exact
//!  result  = (rounded - q p) - excess             exact, and equal to y w - q p
//! ```
//!
//! Doubles have a sign, so the bias is 0. Adding [`rounder(k)`](Reals::rounder) rounds a number to a multiple of `2^k`.

use super::{
    DigitProducts, ExactSum, Field, Halves, Isa, LOW_BITS, Reals, ResidueRange, Ring, RingModulus,
    WrappedLeaves, lanes, load, operations,
};
use crate::base::modular::primes::PRIME_BITS;
use crate::base::modular::tables::{Encoding, Precomputed, PrimeTables, TOP_DIGIT_SLACK};

/// An instruction set that multiplies with doubles, and so fuses [`Reals::plus_product`].
pub trait Doubles: Reals + Halves {
    /// See [`Ring::PASS_LAYERS`].
    const PASS_LAYERS: u32;
    /// See [`Ring::STARTS_AHEAD`].
    const STARTS_AHEAD: bool = false;
    /// See [`Field::SIBLINGS_IN_STEP`].
    const SIBLINGS_IN_STEP: bool = true;

    /// `a + b` where `a < 0`, else `a`. It compares, since a zero may have either sign.
    fn add_if_negative(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Gives each lane the next 48 bits of the number in `limbs`, with zeros past its end. There is at
    /// least one limb.
    fn load_digits(self, limbs: &[u64]) -> Self::Vector;
    /// The inverse of [`Self::load_digits`], which ignores the top 16 bits of each lane. It writes as many
    /// limbs as there is room for, and may overwrite up to two after those of the digits.
    fn store_digits(self, limbs: &mut [u64], digits: Self::Vector);
}

/// For [`Doubles::load_digits`] on two registers of 16 bytes, which hold limbs 0 and 1, and limbs 1 and 2: where
/// each byte of the digits comes from. A source of -1 gives a zero byte.
pub const DIGIT_SOURCES: [[i8; 16]; 2] = [
    [0, 1, 2, 3, 4, 5, -1, -1, 6, 7, 8, 9, 10, 11, -1, -1],
    [4, 5, 6, 7, 8, 9, -1, -1, 10, 11, 12, 13, 14, 15, -1, -1],
];
/// The same for [`Doubles::store_digits`]: each register packs its two digits into its first twelve bytes.
pub const PACKED_SOURCES: [[i8; 16]; 2] =
    [[0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13, -1, -1, -1, -1]; 2];

/// The two registers that [`DIGIT_SOURCES`] picks from, with zeros past the end of `limbs`.
#[cfg_attr(optimised, inline(always))]
pub fn overlapping_pairs<Pair: bytemuck::Pod>(limbs: &[u64]) -> [Pair; 2] {
    match limbs.first_chunk::<3>() {
        Some(three) => [load(three), load(&three[1..])],
        None => {
            let second = limbs.get(1).copied().unwrap_or(0);
            bytemuck::cast([limbs[0], second, second, 0])
        }
    }
}

/// The bits of 2^100 and of `1.5 2^52`, at which the two parts of a sum of products of 48-bit digits start.
pub const HIGH_START: u64 = (1023 + 100) << 52;
pub const LOW_START: u64 = (1023 + 52) << 52 | 1 << 51;

/// A sum takes at most 16 products, each at most `(2^48 - 1)^2 = 2^96 - 2^49 + 1`.
///
/// - Its high part starts at 2^100, where the last place of a double is 2^48. A product raises it by at
///   most `2^96 - 2^49`, so it stays below 2^101, and keeps that last place.
/// - What a product loses to rounding is an integer of size at most 2^47. The low part starts at
///   `1.5 2^52`, and so stays from 2^52 to 2^53, where doubles hold every integer.
///
/// In both ranges the bits of a double rise by 1 with each last place, so subtracting the bits of the
/// start gives an integer.
impl<D: Doubles> DigitProducts for D {
    const DIGIT_BITS: u32 = 48;
    type DigitSum = ExactSum<D::Vector>;
    const DIGIT_SUMS: usize = if D::PASS_LAYERS == 3 { 8 } else { 6 };

    operations! {
        digit_operand(self, words) => self.real_of_unsigned(self.low_digit(words));
        no_digit_products(self) -> Self::DigitSum =>
            ExactSum { high: self.splat(HIGH_START), low: self.splat(LOW_START) };
        plus_digit_product(self, sum: Self::DigitSum, a, b) -> Self::DigitSum =>
            sum.plus(self, a, b);
    }

    /// The low part is at least `-2^51`. Borrowing 9 from the high part leaves it at least 2^48.
    #[cfg_attr(optimised, inline(always))]
    fn digit_parts(self, sum: Self::DigitSum) -> [D::Vector; 2] {
        const BORROWED: u64 = 9;
        let low = self.sub(sum.low, self.splat(LOW_START - (BORROWED << 48)));
        [low, self.sub(sum.high, self.splat(HIGH_START + BORROWED))]
    }
}

impl<D: Doubles> Isa for D {
    const ENCODING: Encoding = Encoding::Double;
    type Ring = DoubleRing<D, u64>;
    type Field = DoubleRing<D, &'static PrimeTables>;
    type LowSum = ExactSum<D::Vector>;
    const LOW_SUMS: usize = if D::PASS_LAYERS == 3 { 8 } else { 4 };
    type Compact = Self;

    operations! {
        compact(self) -> Self => self;
        ring(self, modulus: u64) -> Self::Ring => DoubleRing::new(self, modulus);
        prime_field(self, tables: &'static PrimeTables) -> Self::Field =>
            DoubleRing::new(self, tables);
        encode_digit(self, digit: u64, _cut: u32) -> u64 => (digit as f64).to_bits();
        no_low_products(self) -> Self::LowSum =>
            ExactSum { high: self.rounder(LOW_BITS + 1), low: self.no_real() };
        plus_low_product(self, sum: Self::LowSum, a, b) -> Self::LowSum => sum.plus(self, a, b);
    }

    #[cfg_attr(optimised, inline(always))]
    fn split_dot(self, values: &[D::Vector], digits: &[u64], cut: u32) -> [D::Vector; 2] {
        // The products' sizes add up to less than 2^(51+cut).
        let mut sum = ExactSum::new(self, cut, values[0], self.splat(digits[0]));
        for i in 1..values.len() {
            sum = sum.plus(self, values[i], self.splat(digits[i]));
        }
        [self.nearest_word(sum.low), self.sub(sum.high, self.rounder(cut))]
    }

    #[cfg_attr(optimised, inline(always))]
    fn low_residue(self, sum: Self::LowSum) -> D::Vector {
        // The high part is a multiple of `2^LOW_BITS`, so only the low part counts.
        let rounder = self.rounder(LOW_BITS);
        self.fsub(sum.low, self.fsub(self.fadd(sum.low, rounder), rounder))
    }
}

/// Arithmetic modulo `p`, with `p` and the rounded `1 / p` in every lane.
#[derive(Clone, Copy)]
pub struct DoubleRing<D: Doubles, M> {
    isa: D,
    modulus: M,
    p: D::Vector,
    reciprocal: D::Vector,
}

impl<D: Doubles, M: RingModulus> DoubleRing<D, M> {
    #[cfg_attr(optimised, inline(always))]
    fn new(isa: D, modulus: M) -> Self {
        let p = modulus.value() as f64;
        Self { isa, modulus, p: isa.splat(p.to_bits()), reciprocal: isa.splat((1.0 / p).to_bits()) }
    }

    /// `x - q p` for a multiple `q` of `2^k` near `x / p`: at most `2^(k-1) p + |x| / 2^53` in size.
    #[cfg_attr(optimised, inline(always))]
    fn reduce(&self, x: D::Vector, k: u32) -> D::Vector {
        self.isa.minus_product(x, self.isa.round_product(x, self.reciprocal, k), self.p)
    }
}

impl<D: Doubles, M: RingModulus> Ring for DoubleRing<D, M> {
    type Vector = D::Vector;
    const PASS_LAYERS: u32 = D::PASS_LAYERS;
    const STARTS_AHEAD: bool = D::STARTS_AHEAD;

    operations! {
        vectorize<R>(&self, kernel: impl FnOnce() -> R) -> R => self.isa.vectorize(kernel);
        splat(&self, bits: u64) => self.isa.splat(bits);
        add(&self, a, b) => self.isa.fadd(a, b);
        sub(&self, a, b) => self.isa.fsub(a, b);
        bias(&self, x) => x;
        fold(&self, x) => self.reduce(x, 0);
        fold_biased(&self, x) => self.reduce(x, 0);
        canonical(&self, x) => self.isa.add_if_negative(self.fold(x), self.p);
        decode(&self, x) => self.isa.nearest_word(x);
    }

    /// A precomputed multiplier has `|w| <= 7p/8` and a quotient within `(7/4) 2^-53` of `w / p`. With `|y| < 2^51`,
    /// `q` is then within `1/2 + 7/16` of `y w / p`, so the result is centred 1. Both `rounded - q p`
    /// and `excess` are integers below 2^49 in size, so neither rounds.
    ///
    /// Both sources of multipliers keep that bound. A stored one has `|w| < p/2`, and a quotient that is
    /// truncated at 2^-54. One that is made at run time has `|w| < 9p/16`, and rounds twice.
    #[cfg_attr(optimised, inline(always))]
    fn mul(&self, y: D::Vector, w: Precomputed<D::Vector>) -> D::Vector {
        self.isa.modular_product(y, w, self.p)
    }

    #[cfg_attr(optimised, inline(always))]
    fn encode(&self, words: D::Vector) -> D::Vector {
        let rounder = self.isa.rounder(0);
        // The low 51 bits of the rounder are zero, so setting them adds the word to it.
        self.isa.fsub(self.isa.or(words, rounder), rounder)
    }

    fn is_within(&self, x: &D::Vector, range: ResidueRange) -> bool {
        lanes(x).iter().all(|&bits| {
            let real = f64::from_bits(bits);
            let integer = real as i64;
            integer as f64 == real && range.contains(integer, self.modulus.value(), 0)
        })
    }
}

impl<D: Doubles> Field for DoubleRing<D, &'static PrimeTables> {
    const SIBLINGS_IN_STEP: bool = D::SIBLINGS_IN_STEP;

    operations! {
        tables(&self) -> &PrimeTables => self.modulus;
        inner_digit(&self, x) => x;
    }

    #[cfg_attr(optimised, inline(always))]
    fn precompute(&self, x: D::Vector) -> Precomputed<D::Vector> {
        let value = self.fold(x);
        Precomputed { value, quotient: self.isa.fmul(value, self.reciprocal) }
    }

    /// With `|y| <= p`, a product is within `(1/2 + 7/128) p` of 0, so it needs no fold.
    #[cfg_attr(optimised, inline(always))]
    fn precompute_product(
        &self,
        y: D::Vector,
        w: Precomputed<D::Vector>,
    ) -> Precomputed<D::Vector> {
        let value = self.mul(y, w);
        Precomputed { value, quotient: self.isa.fmul(value, self.reciprocal) }
    }

    #[cfg_attr(optimised, inline(always))]
    fn top_digit(&self, x: D::Vector) -> D::Vector {
        let slack = self.splat((TOP_DIGIT_SLACK as f64).to_bits());
        self.sub(self.canonical(self.add(x, slack)), slack)
    }

    /// `2^48 high` is a double, so it needs no product. It is below 2^96, and reduces to centred 1.
    #[cfg_attr(optimised, inline(always))]
    fn chunk_residue(
        &self,
        low: D::Vector,
        high: D::Vector,
        _: Precomputed<D::Vector>,
    ) -> D::Vector {
        let rounder = self.isa.rounder(PRIME_BITS);
        let high = self.isa.fsub(self.isa.or(high, rounder), rounder);
        self.add(self.encode(low), self.reduce(high, 0))
    }

    #[cfg_attr(optimised, inline(always))]
    fn wrap_leaves(
        &self,
        b: [D::Vector; 2],
        w: Precomputed<D::Vector>,
    ) -> WrappedLeaves<D::Vector> {
        let negated = self.isa.xor(self.mul(b[1], w), self.splat(1 << 63));
        WrappedLeaves {
            plain: [self.fold(b[0]), self.fold(b[1])],
            wrapped: [self.mul(b[0], w), negated],
        }
    }

    /// `b` is folded and `wrapped` is a product, so both are within `3p/4`, and a term is at most `3p^2`. Eight
    /// terms stay within 2^101, so the sum is cut at 2^50, and its low part is at most 2^52.
    #[cfg_attr(optimised, inline(always))]
    fn leaf_products(&self, a: &[D::Vector; 2], b: WrappedLeaves<D::Vector>) -> [D::Vector; 2] {
        const CUT: u32 = 50;
        let isa = self.isa;
        let sums = b.exact_sums(isa, a, CUT);
        let mut b = b.plain;
        for i in 0..2 {
            let (high, low) = (isa.fsub(sums[i].high, isa.rounder(CUT)), sums[i].low);
            b[i] = if D::LANES == 4 {
                // The quotient is at most `12p`, and so can be rounded to an even number. Its three errors, from
                // the sum, the reciprocal and that rounding, come to at most `3/8 + 3/8 + 1`.
                let q = isa.round_product(isa.fadd(high, low), self.reciprocal, 1);
                isa.fadd(isa.minus_product(high, q, self.p), low)
            } else {
                // The high part reduces to at most `3p`. With the low part, that is below 2^53.
                self.reduce(isa.fadd(self.reduce(high, 2), low), 0)
            };
        }
        b
    }
}
