//! Converting a leaf, a big digit at a time, in quadratic time. Decimal takes eight digits at once, as
//! the bytes of a word.

use super::system::{DECIMAL, NumberSystem};
use crate::limbs::kernels::{self, Source};
use crate::limbs::primitives::wide_mul;
use crate::limbs::short_division::LimbDivisor;
use crate::limbs::{add_limb, shifted_pair, without_leading_zeros};

const EIGHT_ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const TEN_TO_8: u64 = 10u64.pow(8);

/// Writes all the digits of a leaf to `out`, which holds a big digit for each limb. The leaf is lost.
pub fn write(system: &NumberSystem, out: &mut [u8], leaf: &mut [u64]) {
    if system.radix == 10 && system.is_text() {
        write_big_digits(&DECIMAL, out, leaf, write_decimal)
    } else {
        write_big_digits(system, out, leaf, |out, big_digit| write_any(system, out, big_digit))
    }
}

/// Each division by the big base leaves a big digit. Four divisions run in one pass, each on the quotient of the last,
/// because the steps of one division wait for each other, while the CPU can overlap those of several.
#[inline(always)]
fn write_big_digits(
    system: &NumberSystem,
    out: &mut [u8],
    mut leaf: &mut [u64],
    write_one: impl Fn(&mut [u8], u64),
) {
    const AT_ONCE: usize = 4;
    let shift = system.big_base.leading_zeros();
    let step = |divisor: LimbDivisor, rest: u64, limb: u64| {
        divisor.div_rem(rest | shifted_pair(0, limb, shift), limb << shift)
    };
    let mut slots = out.rchunks_exact_mut(system.big_digit_len);
    while slots.len() > 0 {
        let len = without_leading_zeros(leaf).len();
        leaf = &mut leaf[..len];
        let mut rests = [0; AT_ONCE];
        for limb in leaf.iter_mut().rev() {
            rests.iter_mut().for_each(|rest| (*limb, *rest) = step(system.divisor, *rest, *limb));
        }
        rests.into_iter().zip(&mut slots).for_each(|(rest, slot)| write_one(slot, rest >> shift));
    }
}

/// A big digit over the big base is a fraction, and each product by the radix lifts a digit out of
/// it. The fraction is rounded up by at most 2^-64, which is too little to reach the last digit.
fn write_any(system: &NumberSystem, out: &mut [u8], big_digit: u64) {
    let shift = system.big_base.leading_zeros();
    let mut fraction = system.divisor.div_rem(big_digit << shift, 0).0 + 1;
    for digit in out {
        let value;
        (fraction, value) = wide_mul(fraction, system.radix);
        *digit = system.spelt(value);
    }
}

#[inline(always)]
fn write_decimal(out: &mut [u8], big_digit: u64) {
    let upper = big_digit / TEN_TO_8;
    let top = (upper / TEN_TO_8) as u32;
    out[..3].copy_from_slice(&[top / 100, top / 10 % 10, top % 10].map(|value| b'0' + value as u8));
    out[3..11].copy_from_slice(&eight_digits(upper % TEN_TO_8));
    out[11..].copy_from_slice(&eight_digits(big_digit % TEN_TO_8));
}

/// The digits of a number below 10^8. It is cut in two, then four and then eight fields of a word. The
/// products and shifts divide each field by 100 and by 10, exactly for fields below 10^4 and 100.
#[inline(always)]
fn eight_digits(value: u64) -> [u8; 8] {
    let fours = (value / 10_000) | ((value % 10_000) << 32);
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007F_0000_007F;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000F_000F_000F_000F;
    (tens | (twos - 10 * tens) << 8 | EIGHT_ZEROS).to_le_bytes()
}

/// Reads valid digits into a leaf that has a limb for each big digit, by Horner's rule.
pub fn read(system: &NumberSystem, leaf: &mut [u64], digits: &[u8]) {
    // Letters of either case have bit 6 set, and count from 1 in their low bits.
    let value_of = |digit: u8| if digit & 0x40 == 0 { digit & 0x0F } else { (digit & 0x1F) + 9 };
    for (len, digits) in digits.rchunks(system.big_digit_len).rev().enumerate() {
        let big_digit = match digits.as_rchunks() {
            (top, &[middle, low]) if system.radix == 10 => {
                let top = horner(top, 10, |digit| digit & 0x0F);
                (top * TEN_TO_8 + value_of_eight(middle)) * TEN_TO_8 + value_of_eight(low)
            }
            _ if system.is_text() => horner(digits, system.radix, value_of),
            _ => horner(digits, system.radix, |digit| digit),
        };
        leaf[len] = kernels::mul_limb(&mut leaf[..len], Source::Output, system.big_base);
        add_limb(&mut leaf[..=len], big_digit);
    }
}

fn horner(digits: &[u8], radix: u64, value_of: impl Fn(u8) -> u8) -> u64 {
    digits.iter().fold(0, |sum, &digit| sum * radix + u64::from(value_of(digit)))
}

/// The value of eight decimal digits, as text or not. Each product adds every field, times its weight, to the next.
#[inline(always)]
fn value_of_eight(digits: [u8; 8]) -> u64 {
    let ones = u64::from_le_bytes(digits) & !EIGHT_ZEROS;
    let twos = ones.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF_00FF_00FF;
    let fours = twos.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}
