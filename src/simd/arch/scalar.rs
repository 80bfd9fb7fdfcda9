//! Plain 64-bit integers, for any target.
//!
//! A vector is an array of four words: a leaf product of that length takes fewer multiplications
//! than the two layers of butterflies that it replaces. Large kernels that keep the lanes apart take vectors of two words.
//!
//! Centred values are in two's complement, and the bias is `8p`. Precomputed multipliers have quotients of 52 bits, as
//! on IFMA, so the two back ends share their tables.

use crate::base::halves::wide_product;
use crate::base::modular::primes::PRIME_BITS;
use crate::base::modular::tables::{Encoding, Precomputed, PrimeTables, SHOUP_BITS};
use crate::simd::{
    ByteRanges, DigitProducts, Field, Halves, Isa, LOW_BITS, Reals, ResidueRange, Ring,
    RingModulus, SPAN_BYTES, Words, WrappedLeaves, operations,
};
use bytemuck::pod_read_unaligned;

const SHOUP_MASK: u64 = (1 << SHOUP_BITS) - 1;

/// The vector that has `lane(l)` in each lane `l`. A loop here would leave thousands for the compiler to unroll.
#[cfg_attr(optimised, inline(always))]
fn each<T: Copy, const L: usize>(lane: impl Fn(usize) -> T) -> [T; L] {
    const { assert!(L == 2 || L == 4) };
    let mut vector = [lane(0); L];
    vector[1] = lane(1);
    if const { L == 4 } {
        (vector[L - 2], vector[L - 1]) = (lane(2), lane(3));
    }
    vector
}

/// WebAssembly takes a hundred bytes for a product, so it inlines neither this nor [`shoup_product`] into the kernels.
#[cfg_attr(target_family = "wasm", inline(never))]
#[cfg_attr(not(target_family = "wasm"), inline(always))]
fn wide(a: u64, b: u64) -> u128 {
    wide_product(a, b)
}

/// Shoup's estimate of the quotient is `y` times the stored `w 2^52 / p`, over 2^52. It is short of
/// `y w / p` by less than `1 + y / 2^52`, and `q` is one more. So `y w - q p` lies in `[-p, p)`.
#[cfg_attr(target_family = "wasm", inline(never))]
#[cfg_attr(not(target_family = "wasm"), inline(always))]
fn shoup_product(y: u64, w: u64, quotient: u64, p: u64) -> u64 {
    let q = (wide_product(y, quotient << (64 - SHOUP_BITS)) >> 64) as u64 + 1;
    y.wrapping_mul(w).wrapping_sub(q.wrapping_mul(p))
}

/// The back end, with `L` lanes. It needs no token, since every CPU can run it.
#[derive(Clone, Copy)]
pub struct Scalar<const L: usize = 4>;

impl<const L: usize> Words for Scalar<L> {
    type Vector = [u64; L];
    type Shuffle = ByteRanges;
    const IS_SIMD: bool = false;

    /// This is never inlined, to save compile time: each caller would optimise the kernel all over again.
    #[inline(never)]
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    operations! {
        splat(self, word: u64) => [word; L];
        add(self, a, b) => each(|l| a[l].wrapping_add(b[l]));
        sub(self, a, b) => each(|l| a[l].wrapping_sub(b[l]));
        and(self, a, b) => each(|l| a[l] & b[l]);
        or(self, a, b) => each(|l| a[l] | b[l]);
        xor(self, a, b) => each(|l| a[l] ^ b[l]);
        shl(self, a, counts) => each(|l| a[l] << counts[l]);
        shr(self, a, counts) => each(|l| a[l] >> counts[l]);
        is_zero(self, a) -> bool => a == [0; L];
        slide(self, below, a, count: usize) =>
            each(|l| if l < count { below[L + l - count] } else { a[l - count] });
        spread_shuffle(self, ranges: &ByteRanges) => each(|l| ranges.0[l].into());
        gather_shuffle(self, ranges: &ByteRanges) -> ByteRanges => *ranges;
        scatter_shuffle(self, ranges: &ByteRanges) -> ByteRanges => *ranges;
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip(self, a: [u64; L], b: [u64; L]) -> [[u64; L]; 2] {
        let word = |index: usize| [a, b][index / L][index % L];
        [each(|l| word(2 * l)), each(|l| word(2 * l + 1))]
    }
    #[cfg_attr(optimised, inline(always))]
    fn zip(self, even: [u64; L], odd: [u64; L]) -> [[u64; L]; 2] {
        let word = |index: usize| [even, odd][index % 2][index / 2];
        [each(word), each(|l| word(L + l))]
    }

    #[cfg_attr(optimised, inline(always))]
    fn spread(self, bytes: &[u8], starts: [u64; L]) -> [u64; L] {
        // A lane that starts past byte 8 reads from there, and shifts.
        let word = |start: usize| u64::from_le(pod_read_unaligned(&bytes[start..start + 8]));
        each(|l| word(starts[l].min(8) as usize) >> (8 * starts[l].saturating_sub(8)))
    }

    #[cfg_attr(optimised, inline(always))]
    fn gather(self, bytes: &[u8; SPAN_BYTES], ranges: &ByteRanges) -> [[u64; L]; 2] {
        let word =
            |l, skip: usize| u64::from_le(pod_read_unaligned(&bytes[ranges.of(l)][skip..skip + 8]));
        [each(|l| word(l, 0)), each(|l| word(l, 6))]
    }

    #[cfg_attr(optimised, inline(always))]
    fn scatter(self, bytes: &mut [u8; SPAN_BYTES], [low, high]: [[u64; L]; 2], to: &ByteRanges) {
        for l in 0..L {
            let lane_bytes = u128::from(high[l]) << 64 | u128::from(low[l]);
            bytes[to.of(l)].copy_from_slice(&lane_bytes.to_le_bytes());
        }
    }
}

/// The word whose halves are `op` of those of `a` and `b`.
#[cfg_attr(optimised, inline(always))]
fn on_halves(a: u64, b: u64, op: impl Fn(u32, u32) -> u32) -> u64 {
    u64::from(op((a >> 32) as u32, (b >> 32) as u32)) << 32 | u64::from(op(a as u32, b as u32))
}

impl<const L: usize> Halves for Scalar<L> {
    operations! {
        add_halves(self, a, b) => each(|l| on_halves(a[l], b[l], u32::wrapping_add));
        sub_halves(self, a, b) => each(|l| on_halves(a[l], b[l], u32::wrapping_sub));
        min_halves(self, a, b) => each(|l| on_halves(a[l], b[l], u32::min));
        mul_halves(self, a, b) => each(|l| on_halves(a[l], b[l], u32::wrapping_mul));
        mul_low_halves(self, a, b) => each(|l| u64::from(a[l] as u32) * u64::from(b[l] as u32));
        dot_quarters(self, a, b) =>
            each(|l| on_halves(a[l], b[l], |a, b| (a >> 16) * (b >> 16) + (a & 0xFFFF) * (b & 0xFFFF)));
        reduce_words(self, x, bound) => each(|l| x[l].min(x[l].wrapping_sub(bound[l])));
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip_halves(self, a: [u64; L], b: [u64; L]) -> [[u64; L]; 2] {
        let [even, odd] = self.unzip(a, b);
        [each(|l| odd[l] << 32 | even[l] & u64::from(u32::MAX)), self.high_halves(even, odd)]
    }
}

impl<const L: usize> Reals for Scalar<L> {
    operations! {
        fadd(self, a, b) => each(|l| (f64::from_bits(a[l]) + f64::from_bits(b[l])).to_bits());
        fsub(self, a, b) => each(|l| (f64::from_bits(a[l]) - f64::from_bits(b[l])).to_bits());
        fmul(self, a, b) => each(|l| (f64::from_bits(a[l]) * f64::from_bits(b[l])).to_bits());
        plus_product(self, c, a, b) => self.fadd(c, self.fmul(a, b));
        minus_product(self, c, a, b) => self.fsub(c, self.fmul(a, b));
    }
}

impl<const L: usize> DigitProducts for Scalar<L> {
    const DIGIT_BITS: u32 = SHOUP_BITS;
    type DigitSum = [u128; L];
    const DIGIT_SUMS: usize = 5;

    operations! {
        no_digit_products(self) -> Self::DigitSum => [0; L];
        digit_parts(self, sum: Self::DigitSum) -> [[u64; L]; 2] =>
            [each(|l| sum[l] as u64 & SHOUP_MASK), each(|l| (sum[l] >> SHOUP_BITS) as u64)];
    }

    #[cfg_attr(optimised, inline(always))]
    fn plus_digit_product(
        self,
        mut sum: Self::DigitSum,
        a: [u64; L],
        b: [u64; L],
    ) -> Self::DigitSum {
        for l in 0..L {
            sum[l] += wide(a[l], b[l]);
        }
        sum
    }
}

impl<const L: usize> Isa for Scalar<L> {
    const ENCODING: Encoding = Encoding::Shoup;
    type Ring = ScalarRing<u64, L>;
    type Field = ScalarRing<&'static PrimeTables, L>;
    type LowSum = [u64; L];
    const LOW_SUMS: usize = 4;
    type Compact = Scalar<2>;

    operations! {
        compact(self) -> Scalar<2> => Scalar;
        ring(self, modulus: u64) -> Self::Ring => ScalarRing::new(modulus);
        prime_field(self, tables: &'static PrimeTables) -> Self::Field => ScalarRing::new(tables);
        no_low_products(self) -> Self::LowSum => [0; L];
        plus_low_product(self, sum: Self::LowSum, a, b) -> Self::LowSum =>
            each(|l| sum[l].wrapping_add(a[l].wrapping_mul(b[l])));
        low_residue(self, sum: Self::LowSum) =>
            each(|l| (((sum[l] << (64 - LOW_BITS)) as i64 >> (64 - LOW_BITS)) as f64).to_bits());
    }

    #[cfg_attr(optimised, inline(always))]
    fn encode_digit(self, digit: u64, cut: u32) -> u64 {
        // With this shift, the two words of a 128-bit product meet at bit `cut` of the true product.
        digit << (64 - cut)
    }

    #[cfg_attr(optimised, inline(always))]
    fn split_dot(self, values: &[[u64; L]], digits: &[u64], cut: u32) -> [[u64; L]; 2] {
        let mut sums = [0; L];
        for i in 0..values.len() {
            for l in 0..L {
                sums[l] += wide(values[i][l], digits[i]);
            }
        }
        [each(|l| sums[l] as u64 >> (64 - cut)), each(|l| (sums[l] >> 64) as u64)]
    }
}

#[derive(Clone, Copy)]
pub struct ScalarRing<M, const L: usize> {
    modulus: M,
    p: u64,
    one: Precomputed<u64>,
}

impl<M: RingModulus, const L: usize> ScalarRing<M, L> {
    #[cfg_attr(optimised, inline(always))]
    fn new(modulus: M) -> Self {
        Self { modulus, p: modulus.value(), one: modulus.shoup_one() }
    }
}

impl<M: RingModulus, const L: usize> Ring for ScalarRing<M, L> {
    type Vector = [u64; L];
    const PASS_LAYERS: u32 = 2;

    operations! {
        vectorize<R>(&self, kernel: impl FnOnce() -> R) -> R => Scalar::<L>.vectorize(kernel);
        splat(&self, bits: u64) => [bits; L];
        add(&self, a, b) => Scalar.add(a, b);
        sub(&self, a, b) => Scalar.sub(a, b);
        bias(&self, x) => self.add(x, [8 * self.p; L]);
        fold_biased(&self, x) =>
            self.bias(self.fold(if M::IS_NEAR_2_48 { x } else { self.sub(x, [8 * self.p; L]) }));
        mul(&self, y, w: Precomputed<[u64; L]>) =>
            each(|l| shoup_product(y[l], w.value[l], w.quotient[l], self.p));
        encode(&self, words) => words;
        decode(&self, x) => x;
    }

    /// For `p` near 2^48, this rounds `x / 2^48` to an integer and takes off that many times `p`. For
    /// any `x` up to `64p` in size, less than `p` is left. Other moduli multiply by 1.
    #[cfg_attr(optimised, inline(always))]
    fn fold(&self, x: [u64; L]) -> [u64; L] {
        if !M::IS_NEAR_2_48 {
            return self.mul(self.bias(x), self.splat_multiplier(self.one));
        }
        each(|l| {
            let q = (x[l] as i64 + (1 << (PRIME_BITS - 1))) >> PRIME_BITS;
            (x[l] as i64 - q * self.p as i64) as u64
        })
    }
    #[cfg_attr(optimised, inline(always))]
    fn canonical(&self, x: [u64; L]) -> [u64; L] {
        let folded = self.fold(x);
        // The fold lies in [-p, p). Read as unsigned, a negative value is the larger.
        each(|l| folded[l].min(folded[l].wrapping_add(self.p)))
    }

    fn is_within(&self, x: &[u64; L], range: ResidueRange) -> bool {
        x.iter().all(|&word| range.contains(word as i64, self.p, 8 * self.p))
    }
}

impl<const L: usize> Field for ScalarRing<&'static PrimeTables, L> {
    #[cfg_attr(optimised, inline(always))]
    fn tables(&self) -> &PrimeTables {
        self.modulus
    }

    #[cfg_attr(optimised, inline(always))]
    fn precompute(&self, x: [u64; L]) -> Precomputed<[u64; L]> {
        // The multiplier w has x = w 2^52 mod p, so its quotient satisfies quotient p = w 2^52 - x.
        // Modulo 2^52 that gives the quotient, and the bits of quotient p from 52 up are then w - 1.
        let x = self.canonical(x);
        let minus_inverse = self.modulus.two_adic_inverse.wrapping_neg();
        let quotient = each(|l| x[l].wrapping_mul(minus_inverse) & SHOUP_MASK);
        Precomputed {
            value: each(|l| (wide(quotient[l], self.p) >> SHOUP_BITS) as u64 + 1),
            quotient,
        }
    }

    #[cfg_attr(optimised, inline(always))]
    fn wrap_leaves(&self, b: [[u64; L]; 2], w: Precomputed<[u64; L]>) -> WrappedLeaves<[u64; L]> {
        let wrapped = [self.bias(self.mul(b[0], w)), self.sub([8 * self.p; L], self.mul(b[1], w))];
        WrappedLeaves { plain: b, wrapped }
    }

    /// Four products of values up to `12p` sum to less than `36 p 2^52`, so Montgomery's reduction
    /// leaves a value in `(-p, 36p)`, which this back end's fold accepts.
    #[cfg_attr(optimised, inline(always))]
    fn leaf_products(&self, a: &[[u64; L]; 2], b: WrappedLeaves<[u64; L]>) -> [[u64; L]; 2] {
        let WrappedLeaves { plain: mut b, wrapped } = b;
        for i in 0..2 {
            let mut sums = [0; L];
            for power in 0..L {
                let shifted = Scalar.slide(wrapped[i], b[i], power);
                for l in 0..L {
                    sums[l] += wide(a[i][power], shifted[l]);
                }
            }
            b[i] = self.fold(each(|l| {
                let q = (sums[l] as u64).wrapping_mul(self.modulus.two_adic_inverse)
                    << (64 - SHOUP_BITS);
                ((sums[l] >> SHOUP_BITS) as u64).wrapping_sub((wide(q, self.p) >> 64) as u64)
            }));
        }
        b
    }
}
