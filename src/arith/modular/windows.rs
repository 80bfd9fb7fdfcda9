//! The order of a power's products: by sliding windows, from the exponent's top bit down, but for the shortest residues.
//!
//! A *window* is a run of the exponent's bits that starts and ends with a 1. Each bit costs a square, and each
//! window one product, by an odd power from a table.

use crate::arith::natural::bit_len;
use crate::base::error::Error;
use crate::limbs::zero_filled;
use crate::product::multiplier::Multiplier;
use crate::product::reservation::Reservation;
use crate::runtime::{observer::Observer, scratch::words_to_line, workspace::Purpose};
use core::mem::MaybeUninit;

const MAX_WINDOW_BITS: u32 = 9;
/// The most words in a table, unless it holds a single power.
const MAX_TABLE_WORDS: u64 = 1 << 23;
/// A table of up to this many words is on the stack.
const STACK_WORDS: usize = 256;

/// Raises the residue `x` to `exponent`, which is not zero and has no leading zeros. `multiply` replaces its first
/// residue by the product with the second, or with none by its square. Each is aligned as `x` is, for any vector.
#[inline(always)]
pub fn raise(
    multiplier: &mut Multiplier,
    x: &mut [u64],
    exponent: &[u64],
    mut multiply: impl FnMut(&mut Multiplier, &mut [u64], Option<&[u64]>) -> Result<(), Error>,
) -> Result<(), Error> {
    let len = x.len();
    let mut reservation = Reservation::new(multiplier);
    let window_bits = window_bits(&mut reservation, exponent, len);
    let multiplier = &mut *reservation;
    let table_words = len << (window_bits - 1);
    let mut few = [MaybeUninit::uninit(); STACK_WORDS + 7];
    let mut many = None;
    let table = if table_words <= STACK_WORDS {
        let few = zero_filled(&mut few[..table_words + 7]);
        let skip = words_to_line(few);
        &mut few[skip..][..table_words]
    } else {
        many.insert(multiplier.workspace.take(Purpose::Factor)).get(table_words as u64)?
    };
    table[..len].copy_from_slice(x);
    if window_bits > 1 {
        multiply(multiplier, x, None)?;
        for start in (len..table_words).step_by(len) {
            table.copy_within(start - len..start, start);
            multiply(multiplier, &mut table[start..][..len], Some(x))?;
        }
    }
    let mut windows = Windows { exponent, bits_left: bit_len(exponent), window_bits };
    let first = windows.next().and_then(|window| window.entry).expect("the top bit is set");
    x.copy_from_slice(&table[first * len..][..len]);
    let mut unreported_bits = 0;
    for Window { squares, entry } in windows {
        for _ in 0..squares {
            multiply(multiplier, x, None)?;
        }
        if let Some(entry) = entry {
            multiply(multiplier, x, Some(&table[entry * len..][..len]))?;
        }
        multiplier.observer.tick_squares(squares, len, &mut unreported_bits)?;
    }
    if let Some(buffer) = many {
        multiplier.workspace.put_back(Purpose::Factor, buffer);
    }
    Ok(())
}

/// The power of a residue in registers, whose squares spend most of their time waiting for each other.
///
/// This is Yao's method, from the exponent's lowest digit up. Each digit multiplies the square so far into the *bucket* for its
/// value. Those products run while the squares wait, and nothing branches on the exponent.
#[inline(always)]
pub fn raise_from_below<T: Copy>(
    observer: &mut Observer,
    [one, mut square]: [T; 2],
    exponent: &[u64],
    multiply: impl Fn(T, T) -> T,
) -> Result<T, Error> {
    let bits = bit_len(exponent);
    let digit_bits = match bits {
        ..24 => 1,
        24..160 => 2,
        _ => 4,
    };
    let top = (1 << digit_bits) - 1;
    let (mut buckets, mut unreported_bits) = ([one; 16], 0);
    buckets[exponent[0] as usize & top] = square;
    for (&limb, start) in exponent.iter().zip((0u64..).step_by(64)) {
        for shift in (if start == 0 { digit_bits } else { 0 }..(bits - start).min(64))
            .step_by(digit_bits as usize)
        {
            square = (0..digit_bits).fold(square, |square, _| multiply(square, square));
            let bucket = &mut buckets[(limb >> shift) as usize & top];
            *bucket = multiply(*bucket, square);
        }
        observer.tick_squares(if bits - start > 64 { 64 } else { 0 }, 1, &mut unreported_bits)?;
    }
    // Each bucket counts as often as its value, since it is in that many of the running products from the top.
    let step = |(running, power), &bucket| {
        let running = multiply(running, bucket);
        (running, multiply(power, running))
    };
    Ok(buckets[1..top].iter().rfold((buckets[top], buckets[top]), step).1)
}

/// The width that takes the fewest products, and whose table of residues of `len` words the memory allows. It reserves
/// that table, but for the first entry, which is a temporary.
fn window_bits(multiplier: &mut Reservation, exponent: &[u64], len: usize) -> u32 {
    let bits = bit_len(exponent);
    let ones: u64 = exponent.iter().map(|limb| u64::from(limb.count_ones())).sum();
    // Widen while that saves more products than it adds. One more bit doubles the table, and cuts the windows from
    // `bits / (w + 1)` to `bits / (w + 2)`. A sparse exponent gains less: it has no more windows than ones.
    let is_worth_widening = |&w: &u32| {
        let cost = u64::from((w + 1) * (w + 2)) << (w - 1).max(1);
        let added = (len as u64) << (w - 1);
        cost < bits.min(2 * ones)
            && 2 * added <= MAX_TABLE_WORDS
            && multiplier.try_reserve(added, 0, 2 * len)
    };
    (1..MAX_WINDOW_BITS).take_while(is_worth_widening).count() as u32 + 1
}

/// Some squares, and then a product by the power `2 entry + 1`, if there is one.
struct Window {
    squares: u32,
    entry: Option<usize>,
}

struct Windows<'a> {
    exponent: &'a [u64],
    bits_left: u64,
    window_bits: u32,
}

impl Iterator for Windows<'_> {
    type Item = Window;

    /// Takes the zeros before the next window and that window, or up to 48 zeros alone.
    #[inline]
    fn next(&mut self) -> Option<Window> {
        const MAX_ZEROS: u32 = 48;
        let top = self.bits_left.checked_sub(1)?;
        let index = (top / 64) as usize;
        let below = index.checked_sub(1).map_or(0, |below| self.exponent[below]);
        let bits = crate::limbs::shifted_pair(self.exponent[index], below, 63 - (top % 64) as u32);
        let zeros = bits.leading_zeros();
        let window = if zeros >= MAX_ZEROS {
            Window { squares: self.bits_left.min(MAX_ZEROS.into()) as u32, entry: None }
        } else {
            let window = bits << zeros >> (64 - self.window_bits);
            let low_zeros = window.trailing_zeros();
            let entry = Some((window >> low_zeros) as usize / 2);
            Window { squares: zeros + self.window_bits - low_zeros, entry }
        };
        self.bits_left -= u64::from(window.squares);
        Some(window)
    }
}
