//! Modular arithmetic on AVX-512 IFMA's 52-bit multiply-adds.
//!
//! The two instructions multiply the low 52 bits of their operands, unsigned, and add the low or the
//! high 52 bits of the product to a lane. So a lane holds its value modulo 2^52:
//!
//! ```text
//!   63      52 51  48 47                  0
//!  ┌──────────┬──────┬─────────────────────┐
//!  │   junk   │ top  │                     │
//!  └──────────┴──────┴─────────────────────┘
//! ```
//!
//! Centred values are in two's complement, and the bias is `8p`. The multiplier ignores the junk, so only `canonical`
//! spends an instruction on clearing it.
//!
//! For the NTT's primes, let `c = 2^48 - p`. `build.rs` checks that `0 < 256c <= p`. The four top bits
//! are then nearly the quotient by `p`, and a fold uses them to look up the multiple of `p` to add.

use super::avx512::{Avx512, IfmaToken};
use crate::base::modular::primes::PRIME_BITS;
use crate::base::modular::tables::{Encoding, Precomputed, PrimeTables, SHOUP_BITS};
use crate::simd::{
    DigitProducts, Field, Isa, LOW_BITS, Reals, ResidueRange, Ring, RingModulus, Words,
    WrappedLeaves, lanes, operations,
};
use bytemuck::cast;
use core::arch::x86_64::__m512i;

/// The back end. Beside the lane traits, it has the instructions that schoolbook in radix 2^52 needs.
pub type Ifma = Avx512<IfmaToken>;

impl Ifma {
    /// `sum` plus the low 52 bits of the product of the low 52 bits of `a` and `b`.
    #[cfg_attr(optimised, inline(always))]
    pub fn plus_low(self, sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
        self.0._mm512_madd52lo_epu64(sum, a, b)
    }

    /// `sum` plus the high 52 bits of that product.
    #[cfg_attr(optimised, inline(always))]
    pub fn plus_high(self, sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
        self.0._mm512_madd52hi_epu64(sum, a, b)
    }

    /// The lanes of `chosen` whose bits are set in `mask`, and the others of `other`.
    #[cfg_attr(optimised, inline(always))]
    pub fn select(self, mask: u8, chosen: __m512i, other: __m512i) -> __m512i {
        self.0.v4()._mm512_mask_blend_epi64(mask, other, chosen)
    }
}

impl DigitProducts for Ifma {
    const DIGIT_BITS: u32 = SHOUP_BITS;
    type DigitSum = [__m512i; 2];
    const DIGIT_SUMS: usize = 8;

    operations! {
        /// The multiplier ignores the bits above a digit.
        digit_operand(self, words) => words;
        no_digit_products(self) -> Self::DigitSum => [self.splat(0); 2];
        plus_digit_product(self, sum: Self::DigitSum, a, b) -> Self::DigitSum =>
            [self.plus_low(sum[0], a, b), self.plus_high(sum[1], a, b)];
        digit_parts(self, sum: Self::DigitSum) -> [__m512i; 2] => sum;
    }
}

impl Isa for Ifma {
    const ENCODING: Encoding = Encoding::Shoup;
    type Ring = IfmaRing<u64>;
    type Field = IfmaRing<&'static PrimeTables>;
    type LowSum = __m512i;
    const LOW_SUMS: usize = 8;
    type Compact = Self;

    operations! {
        compact(self) -> Self => self;
        ring(self, modulus: u64) -> Self::Ring => IfmaRing::new(self, modulus);
        prime_field(self, tables: &'static PrimeTables) -> Self::Field =>
            IfmaRing::new(self, tables);
        no_low_products(self) -> Self::LowSum => self.splat(0);
        plus_low_product(self, sum: Self::LowSum, a, b) -> Self::LowSum => self.plus_low(sum, a, b);
    }

    #[cfg_attr(optimised, inline(always))]
    fn encode_digit(self, digit: u64, cut: u32) -> u64 {
        // The multiplier cuts a product at bit 52. With this shift, that is bit `cut` of the true
        // product.
        digit << (SHOUP_BITS - cut)
    }

    #[cfg_attr(optimised, inline(always))]
    fn split_dot(self, values: &[__m512i], digits: &[u64], cut: u32) -> [__m512i; 2] {
        let mut low = self.splat(0);
        let mut high = self.splat(0);
        for i in 0..values.len() {
            low = self.plus_low(low, values[i], self.splat(digits[i]));
            high = self.plus_high(high, values[i], self.splat(digits[i]));
        }
        [self.shr(low, self.splat((SHOUP_BITS - cut).into())), high]
    }

    #[cfg_attr(optimised, inline(always))]
    fn low_residue(self, sum: Self::LowSum) -> __m512i {
        // Flipping the top bit offsets the residue by half its range, and the exponent of 2^52 over it
        // makes a double. One ternary operation does both: (sum & mask) ^ offset.
        let mask = self.splat((1 << LOW_BITS) - 1);
        let offset = self.splat((1023 + 52) << 52 | 1 << (LOW_BITS - 1));
        self.fsub(self.0.v4()._mm512_ternarylogic_epi64::<0x6A>(sum, mask, offset), offset)
    }
}

/// Arithmetic modulo `p`, with its constants in every lane.
#[derive(Clone, Copy)]
pub struct IfmaRing<M> {
    isa: Ifma,
    modulus: M,
    one: Precomputed<u64>,
    p: __m512i,
    minus_p: __m512i,
    bias: __m512i,
    /// The multiple of `p` that each fold adds, by the value of bits 48 to 51.
    centring: [__m512i; 2],
    biasing: [__m512i; 2],
}

impl<M: RingModulus> IfmaRing<M> {
    #[cfg_attr(optimised, inline(always))]
    fn new(isa: Ifma, modulus: M) -> Self {
        let p = isa.splat(modulus.value());
        let times_p =
            |multiples: [i64; 16]| cast(multiples.map(|k| k.wrapping_mul(modulus.value() as i64)));
        Self {
            isa,
            modulus,
            p,
            minus_p: isa.sub(isa.splat(0), p),
            one: modulus.shoup_one(),
            bias: isa.splat(8 * modulus.value()),
            // Top bits k, read as signed, leave [kc - p, (k + 1)c) if k >= 0,
            // and [kc, p + (k + 1)c) if k < 0.
            centring: times_p([-1, -2, -3, -4, -5, -6, -7, -8, 8, 7, 6, 5, 4, 3, 2, 1]),
            // Top bits k, read as unsigned, leave [7p + kc, 8p + (k + 1)c).
            biasing: times_p([7, 6, 5, 4, 3, 2, 1, 0, -1, -2, -3, -4, -5, -6, -7, -8]),
        }
    }

    /// Adds the one of sixteen `multiples` that bits 48 to 51 of `x` select.
    #[cfg_attr(optimised, inline(always))]
    fn fold_by(&self, multiples: [__m512i; 2], x: __m512i) -> __m512i {
        let top_bits = self.isa.shr(x, self.splat(PRIME_BITS.into()));
        self.add(x, self.isa.0.v4()._mm512_permutex2var_epi64(multiples[0], top_bits, multiples[1]))
    }

    /// `x + t`, where `t = y w - q p` lies in `[-p, p)` for any `y < 2^52`.
    ///
    /// Shoup's estimate of the quotient is the high half of `y` times the stored `w 2^52 / p`. It is
    /// short of `y w / p` by less than `1 + y / 2^52`, and `q` is one more. As `t` is small, the low
    /// halves of `y w` and `q p` determine it.
    #[cfg_attr(optimised, inline(always))]
    fn plus_product(&self, x: __m512i, y: __m512i, w: Precomputed<__m512i>) -> __m512i {
        let q = self.isa.plus_high(self.splat(1), y, w.quotient);
        self.isa.plus_low(self.isa.plus_low(x, y, w.value), q, self.minus_p)
    }
}

impl<M: RingModulus> Ring for IfmaRing<M> {
    type Vector = __m512i;
    const PASS_LAYERS: u32 = 3;

    operations! {
        vectorize<R>(&self, kernel: impl FnOnce() -> R) -> R => self.isa.vectorize(kernel);
        splat(&self, bits: u64) => self.isa.splat(bits);
        add(&self, a, b) => self.isa.add(a, b);
        sub(&self, a, b) => self.isa.sub(a, b);
        bias(&self, x) => self.add(x, self.bias);
        mul(&self, y, w: Precomputed<__m512i>) => self.plus_product(self.splat(0), y, w);
        encode(&self, words) => words;
        decode(&self, x) => x;
    }

    #[cfg_attr(optimised, inline(always))]
    fn fold(&self, x: __m512i) -> __m512i {
        if M::IS_NEAR_2_48 {
            self.fold_by(self.centring, x)
        } else {
            self.mul(self.bias(x), self.splat_multiplier(self.one))
        }
    }
    #[cfg_attr(optimised, inline(always))]
    fn fold_biased(&self, x: __m512i) -> __m512i {
        if M::IS_NEAR_2_48 {
            self.fold_by(self.biasing, x)
        } else {
            self.plus_product(self.bias, x, self.splat_multiplier(self.one))
        }
    }

    #[cfg_attr(optimised, inline(always))]
    fn canonical(&self, x: __m512i) -> __m512i {
        // The fold lies in [-p, p). Read as 52 unsigned bits, a negative value is the larger.
        let folded = self.fold(x);
        let mask = self.splat((1 << SHOUP_BITS) - 1);
        let raised = self.add(folded, self.p);
        self.isa.0.v4()._mm512_min_epu64(self.isa.and(folded, mask), self.isa.and(raised, mask))
    }

    fn is_within(&self, x: &__m512i, range: ResidueRange) -> bool {
        const JUNK_BITS: u32 = 64 - SHOUP_BITS;
        let p = self.modulus.value();
        lanes(x).iter().all(|&word| {
            let value = match range {
                ResidueRange::Centred(_) => (word << JUNK_BITS) as i64 >> JUNK_BITS,
                ResidueRange::Biased(_) => (word << JUNK_BITS >> JUNK_BITS) as i64,
                ResidueRange::Canonical => word as i64,
            };
            range.contains(value, p, 8 * p)
        })
    }
}

impl Field for IfmaRing<&'static PrimeTables> {
    #[cfg_attr(optimised, inline(always))]
    fn tables(&self) -> &PrimeTables {
        self.modulus
    }

    #[cfg_attr(optimised, inline(always))]
    fn precompute(&self, x: __m512i) -> Precomputed<__m512i> {
        // The multiplier w has x = w 2^52 mod p, so its quotient satisfies quotient p = w 2^52 - x.
        // Modulo 2^52 that gives the quotient, and the high half of quotient p is then w - 1.
        let minus_inverse = self.splat(self.modulus.two_adic_inverse.wrapping_neg());
        let quotient = self.isa.plus_low(self.splat(0), self.canonical(x), minus_inverse);
        Precomputed { value: self.isa.plus_high(self.splat(1), quotient, self.p), quotient }
    }

    #[cfg_attr(optimised, inline(always))]
    fn wrap_leaves(&self, b: [__m512i; 2], w: Precomputed<__m512i>) -> WrappedLeaves<__m512i> {
        let wrapped =
            [self.plus_product(self.bias, b[0], w), self.sub(self.bias, self.mul(b[1], w))];
        WrappedLeaves { plain: b, wrapped }
    }

    /// Eight products of values up to `12p` sum to less than `72 p 2^52`. The high half starts at `p`,
    /// so Montgomery's reduction leaves a value in `(0, 73p)`. Taking off `p` for each multiple of 2^48
    /// in that leaves less than `p + 74c`.
    #[cfg_attr(optimised, inline(always))]
    fn leaf_products(&self, a: &[__m512i; 2], b: WrappedLeaves<__m512i>) -> [__m512i; 2] {
        let isa = self.isa;
        let zero = self.splat(0);
        let WrappedLeaves { plain: b, wrapped } = b;
        let mut low = [zero; 2];
        let mut high = [self.p; 2];
        for power in 0..8 {
            for i in 0..2 {
                let coefficient = isa.splat(lanes(&a[i])[power]);
                let shifted = isa.slide(wrapped[i], b[i], power);
                low[i] = isa.plus_low(low[i], shifted, coefficient);
                high[i] = isa.plus_high(high[i], shifted, coefficient);
            }
        }
        for i in 0..2 {
            let q = isa.plus_low(zero, low[i], self.splat(self.modulus.two_adic_inverse));
            let sum = isa.add(high[i], isa.shr(low[i], self.splat(SHOUP_BITS.into())));
            let reduced = isa.sub(sum, isa.plus_high(zero, q, self.p));
            high[i] = isa.plus_low(
                reduced,
                isa.shr(reduced, self.splat(PRIME_BITS.into())),
                self.minus_p,
            );
        }
        high
    }
}
