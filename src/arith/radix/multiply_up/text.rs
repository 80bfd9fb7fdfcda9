//! From short digits to the radix's own, most significant first.

use super::short_base::{SIGNS, ShortBase};
use crate::arith::radix::system::NumberSystem;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::limbs::primitives::wide_mul;
use crate::limbs::{sub_assign, sub_limb};
use crate::runtime::{observer::Watch, workers::Workers};
use crate::simd::{Isa, Job, inlined};
use bytemuck::cast_slice;

/// A thread takes this many words at a time, and then polls the observer.
const RANGE_WORDS: usize = 1 << 12;
/// The words whose borrows are settled at a time, on the stack.
const BUFFER_WORDS: usize = 256;

#[derive(Clone, Copy)]
pub struct Spelling<'a> {
    pub system: &'a NumberSystem,
    pub base: ShortBase,
    pub backend: Backend,
}

impl Spelling<'_> {
    /// Writes all the digits of `words`, whose value is not negative.
    pub fn write(
        self,
        out: &mut [u8],
        words: &[u64],
        workers: Workers,
        watch: &Watch,
    ) -> Result<(), Error> {
        // A range lends 1 to those below it if they are negative, which their highest digit that is not zero shows.
        let borrows = words.chunks(RANGE_WORDS).scan(false, |is_negative, range| {
            let top = cast_slice::<_, i16>(range).iter().rfind(|&&digit| digit != 0);
            let borrow = *is_negative;
            *is_negative = top.map_or(borrow, |&top| top < 0);
            Some((range, borrow))
        });
        let ranges = out.rchunks_mut(RANGE_WORDS * self.base.digits_per_word()).zip(borrows);
        workers.enter(|| {
            workers.try_for_each(core::iter::repeat(()), ranges, |(), (out, (words, borrow))| {
                let range = Range { spelling: self, out, words, borrow };
                self.backend.for_fft().dispatch_without_ifma(range);
                watch.poll()
            })
        })
    }
}

struct Range<'a> {
    spelling: Spelling<'a>,
    out: &'a mut [u8],
    words: &'a [u64],
    borrow: bool,
}

impl Job for Range<'_> {
    type Output = ();

    /// One long subtraction takes each digit's bias of 2^15 off again. A digit that comes out negative has then borrowed
    /// from the next, and gets `B` for that.
    fn run<I: Isa>(self, isa: I) {
        let Self { spelling: Spelling { system, base, .. }, out, words, mut borrow } = self;
        let mut buffer = [0; BUFFER_WORDS];
        let outs = out.rchunks_mut(BUFFER_WORDS * base.digits_per_word());
        for (out, words) in outs.zip(words.chunks(BUFFER_WORDS)) {
            let buffer = &mut buffer[..words.len()];
            buffer.iter_mut().zip(words).for_each(|(biased, word)| *biased = word ^ SIGNS);
            borrow = sub_limb(buffer, borrow.into())
                | sub_assign(buffer, &[SIGNS; BUFFER_WORDS][..words.len()]);
            if system.radix == 10 {
                isa.vectorize(inlined!(|| write_decimal(out, cast_slice(buffer), system.zero)));
            } else {
                write_any(system, base, out, cast_slice(buffer));
            }
        }
    }
}

#[cfg_attr(optimised, inline(always))]
fn settled(digit: i16, base: u16) -> u16 {
    (digit as u16).wrapping_add((digit >> 15) as u16 & base)
}

/// The compiler turns this into vectors of 16-bit lanes.
#[cfg_attr(optimised, inline(always))]
fn write_decimal(out: &mut [u8], digits: &[i16], zero: u8) {
    let two_digits = |value: u16| value / 10 + (value % 10) * 256 + u16::from(zero) * 257;
    for (out, &digit) in out.as_chunks_mut().0.iter_mut().zip(digits.iter().rev()) {
        let value = settled(digit, 10_000);
        let [high, low] = [value / 100, value % 100].map(two_digits).map(u32::from);
        *out = (high | low << 16).to_le_bytes();
    }
}

/// A short digit over `B` is a fraction, and each product by the radix lifts a digit out of it. The fraction is rounded up
/// by less than 2^-48, which is too little to reach the last digit.
#[inline(never)]
fn write_any(system: &NumberSystem, base: ShortBase, out: &mut [u8], digits: &[i16]) {
    let inverse = u64::MAX / u64::from(base.value) + 1;
    for (out, &digit) in out.rchunks_exact_mut(base.digit_len).zip(digits) {
        let mut fraction = u64::from(settled(digit, base.value as u16)) * inverse;
        for digit in out {
            let value;
            (fraction, value) = wide_mul(fraction, system.radix);
            *digit = system.spelt(value);
        }
    }
}
