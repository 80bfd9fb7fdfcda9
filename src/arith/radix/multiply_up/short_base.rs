//! Numbers in a *short base* `B`: the greatest power of the radix below 2^16, such as 10^4.
//!
//! A *short digit* is a signed 16-bit integer, and a *word* holds four, lowest first. They are small enough to be the FFT's
//! coefficients as they are, and a whole word is one coefficient of the NTT. A digit may pass `B / 2` in size by a little,
//! so that no carry has to travel further than the next word.
//!
//! The kernels take a word in each lane, as four vectors of doubles: a *group*. A *batch* of groups takes each step
//! together, which gives the CPU independent work while one step waits for the last.

use crate::simd::{Reals, lanes};

/// The words of a leaf.
pub const LEAF_WORDS: usize = 64;
/// The groups in a batch. A leaf is whole batches.
pub const BATCH_LEN: usize = 4;
/// Xor with this turns four signed digits into those digits plus 2^15, and back.
pub const SIGNS: u64 = 0x8000_8000_8000_8000;
/// The most by which a digit passes `B / 2` in size. [`Carrier`] has the reason.
const SLACK: u32 = 40;

/// Digit `k` of each lane's word, or a coefficient in its place.
pub type Group<R> = [<R as crate::simd::Words>::Vector; 4];

#[derive(Clone, Copy)]
pub struct ShortBase {
    /// `B`, which is from 41^2 to 255^2.
    pub value: u32,
    /// The radix's digits in a short digit.
    pub digit_len: usize,
    /// The binary logarithm of `B` to the power of a leaf's digits, rounded down, or 1 less.
    leaf_bits: u32,
}

impl ShortBase {
    /// `radix` is from 3 to 255.
    pub fn new(radix: u32) -> Self {
        let digit_len = u32::from(u16::MAX).ilog(radix);
        let value = radix.pow(digit_len);
        // Each square keeps its top 32 bits, and so is never too large.
        let (mut top, mut dropped) = (u64::from(value), 0);
        for _ in 0..(4 * LEAF_WORDS).ilog2() {
            let excess = (top * top).ilog2().saturating_sub(31);
            (top, dropped) = ((top * top) >> excess, 2 * dropped + excess);
        }
        Self { value, digit_len: digit_len as usize, leaf_bits: dropped + top.ilog2() }
    }

    /// No digit is larger in size.
    pub fn largest_digit(self) -> u32 {
        self.value / 2 + SLACK
    }

    /// No word's value is larger in size. It is below 2^63.
    pub fn largest_word(self) -> u64 {
        (0..4).fold(0, |sum, _| sum * u64::from(self.value) + u64::from(self.largest_digit()))
    }

    pub fn digits_per_word(self) -> usize {
        4 * self.digit_len
    }

    /// The exponent of a power of two that is at most a quarter of the range of that many words, or 0 for no words.
    pub fn bits_in(self, words: usize) -> usize {
        (words * self.leaf_bits as usize / LEAF_WORDS).saturating_sub(2)
    }

    /// The limbs that a leaf holds, from 42 to 63.
    pub fn leaf_limbs(self) -> usize {
        self.bits_in(LEAF_WORDS) / 64
    }

    /// Adds `carry` to the digits in `words`, and returns what that carries out.
    pub fn add_carry(self, words: &mut [u64], mut carry: i64) -> i64 {
        let base = i64::from(self.value);
        for digit in bytemuck::cast_slice_mut::<_, i16>(words) {
            if carry == 0 {
                break;
            }
            let sum = i64::from(*digit) + carry;
            carry = (sum + base / 2).div_euclid(base);
            *digit = (sum - carry * base) as i16;
        }
        carry
    }
}

/// Turns coefficients, which are integers in doubles, into short digits.
///
/// First each word is carried within itself. What it carries out then goes into the next word's digits 0 to 2, and what
/// is left of it joins digit 3. So a coefficient `c` makes that digit larger by about `|c| / B^4`.
///
/// A coefficient must be at most `0.99 2^53` and `36 B^4` in size. Each sum and each product by `B` is then exact, and a
/// quotient is within `1/2 + 2/B` of the truth, so a remainder is at most `B/2 + 2`. Digit 3 gains at most 37.
#[derive(Clone, Copy)]
pub struct Carrier<R: Reals> {
    pub isa: R,
    base: R::Vector,
    inverse: R::Vector,
}

impl<R: Reals> Carrier<R> {
    #[cfg_attr(optimised, inline(always))]
    pub fn new(isa: R, base: ShortBase) -> Self {
        let base = f64::from(base.value);
        Self { isa, base: isa.splat(base.to_bits()), inverse: isa.splat((1.0 / base).to_bits()) }
    }

    /// Carries consecutive groups. `pending` has the carries of the group before, and gets those of the last.
    #[cfg_attr(optimised, inline(always))]
    pub fn carry(&self, batch: &mut [Group<R>; BATCH_LEN], pending: &mut R::Vector) {
        let mut carries = self.within_words(batch);
        for carry in &mut carries {
            *carry = self.isa.slide(core::mem::replace(pending, *carry), *carry, 1);
        }
        self.take_carries(batch, carries);
    }

    /// The first half of [`Self::carry`]. Returns what each word carries out.
    #[cfg_attr(optimised, inline(always))]
    pub fn within_words(&self, batch: &mut [Group<R>; BATCH_LEN]) -> [R::Vector; BATCH_LEN] {
        let mut carries = [self.isa.no_real(); BATCH_LEN];
        for place in 0..4 {
            self.step(batch, place, &mut carries);
        }
        carries
    }

    /// The second half, where `carries` has what the word below each has carried out.
    #[cfg_attr(optimised, inline(always))]
    pub fn take_carries(
        &self,
        batch: &mut [Group<R>; BATCH_LEN],
        mut carries: [R::Vector; BATCH_LEN],
    ) {
        for place in 0..3 {
            self.step(batch, place, &mut carries);
        }
        for k in 0..BATCH_LEN {
            batch[k][3] = self.isa.fadd(batch[k][3], carries[k]);
        }
    }

    #[cfg_attr(optimised, inline(always))]
    fn step(
        &self,
        batch: &mut [Group<R>; BATCH_LEN],
        place: usize,
        carries: &mut [R::Vector; BATCH_LEN],
    ) {
        let Self { isa, base, inverse } = *self;
        for k in 0..BATCH_LEN {
            let sum = isa.fadd(batch[k][place], carries[k]);
            carries[k] = nearest_product(isa, sum, inverse);
            batch[k][place] = isa.minus_product(sum, carries[k], base);
        }
    }
}

/// The nearest integer to `a b`, which is at most 2^51 in size.
#[cfg_attr(optimised, inline(always))]
pub fn nearest_product<R: Reals>(isa: R, a: R::Vector, b: R::Vector) -> R::Vector {
    isa.fsub(isa.plus_product(isa.rounder(0), a, b), isa.rounder(0))
}

/// What a run of groups carries out, from the `pending` of [`Carrier::carry`].
#[cfg_attr(optimised, inline(always))]
pub fn carry_out<R: Reals>(pending: R::Vector) -> i64 {
    f64::from_bits(lanes(&pending)[R::LANES - 1]) as i64
}

/// The words of a group that has been carried.
#[cfg_attr(optimised, inline(always))]
pub fn packed<R: Reals>(isa: R, digits: Group<R>) -> R::Vector {
    /// The bits of 2^52, beside which a smaller integer stands in the low bits of a double.
    const OFFSET: u64 = (1023 + 52) << 52;
    let mut low = isa.fadd(isa.splat(OFFSET | SIGNS >> 16), digits[0]);
    for k in 1..3 {
        low = isa.plus_product(low, digits[k], isa.splat(((1u64 << (16 * k)) as f64).to_bits()));
    }
    // This digit's bias also cancels the exponent of `low`, modulo 2^16.
    let top = isa.fadd(isa.splat(OFFSET + (1 << 16) + (1 << 15) - (OFFSET >> 48)), digits[3]);
    isa.xor(isa.add(low, isa.shl(top, isa.splat(48))), isa.splat(SIGNS))
}

/// Adds the digits of `words` to coefficients that still have the rounder added, and takes that off.
#[cfg_attr(optimised, inline(always))]
pub fn plus_words<R: Reals>(isa: R, mut rounded: Group<R>, words: R::Vector) -> Group<R> {
    let biased = isa.xor(words, isa.splat(SIGNS));
    let excess = isa.add(isa.rounder(0), isa.splat(1 << 15));
    for k in 0..4 {
        let digit = isa.and(isa.shr(biased, isa.splat(16 * k as u64)), isa.splat(0xFFFF));
        rounded[k] = isa.fsub(isa.add(rounded[k], digit), excess);
    }
    rounded
}
