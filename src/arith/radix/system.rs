//! The radices from 2 to 36: their digits, and how those make up big digits.

use crate::base::error::Error;
use crate::limbs::short_division::LimbDivisor;

pub const DIGITS: &[u8; 36] = b"0123456789abcdefghijklmnopqrstuvwxyz";

/// The value of a valid digit. Letters of either case have bit 6 set, and count from 1 in their low bits.
#[inline(always)]
pub fn value_of(digit: u8) -> u8 {
    if digit & 0x40 == 0 { digit & 0x0F } else { (digit & 0x1F) + 9 }
}

#[derive(Clone, Copy)]
pub struct NumberSystem {
    pub radix: u64,
    /// The digits in a big digit.
    pub big_digit_len: usize,
    /// `radix^big digit_len`.
    pub big_base: u64,
    /// The big base, shifted left by its leading zeros.
    pub divisor: LimbDivisor,
    /// The big base's binary logarithm in eighths of a bit, rounded down.
    eighths: u32,
}

pub const DECIMAL: NumberSystem = NumberSystem::new(10);

static SYSTEMS: [NumberSystem; 35] = {
    let mut systems = [DECIMAL; _];
    let mut index = 0;
    while index < systems.len() {
        systems[index] = NumberSystem::new(index as u64 + 2);
        index += 1;
    }
    systems
};

impl NumberSystem {
    const fn new(radix: u64) -> Self {
        let big_digit_len = u64::MAX.ilog(radix);
        let big_base = radix.pow(big_digit_len);
        // The logarithm comes from the top 16 bits, whose 8th power still fits a `u128`.
        let dropped = big_base.ilog2() - 15;
        Self {
            radix,
            big_digit_len: big_digit_len as usize,
            big_base,
            divisor: LimbDivisor::new(big_base << big_base.leading_zeros()),
            eighths: 8 * dropped + ((big_base >> dropped) as u128).pow(8).ilog2(),
        }
    }

    pub fn of(radix: u32) -> Result<&'static Self, Error> {
        let system = radix.checked_sub(2).and_then(|index| SYSTEMS.get(index as usize));
        system.ok_or(Error::InvalidArgument { cause: "the radix is not from 2 to 36" })
    }

    /// An upper bound on the big digits in a number of `bits` bits.
    pub fn big_digits_for(&self, bits: u64) -> usize {
        (8 * bits).div_ceil(self.eighths.into()) as usize
    }

    pub fn first_bad_digit(&self, digits: &[u8]) -> Option<usize> {
        let numerals = self.radix.min(10) as u8;
        let letters = self.radix.saturating_sub(10) as u8;
        let is_bad = |digit: &u8| {
            (digit.wrapping_sub(b'0') >= numerals) & ((digit | 0x20).wrapping_sub(b'a') >= letters)
        };
        // The first pass has no early exit, so that the compiler checks many digits at once.
        let has_bad = digits.iter().fold(false, |found, digit| found | is_bad(digit));
        has_bad.then(|| digits.iter().position(is_bad)).flatten()
    }
}
