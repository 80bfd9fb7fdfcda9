//! The radices from 2 to 256: how their digits are spelt, and how those make up big digits.

use crate::base::error::Error;
use crate::limbs::short_division::LimbDivisor;

#[derive(Clone, Copy)]
pub struct NumberSystem {
    pub radix: u64,
    /// The byte for the digit 0: `b'0'` in text, and 0 where each byte is a digit's value.
    pub zero: u8,
    /// The digits in a big digit.
    pub big_digit_len: usize,
    /// `radix^big_digit_len`.
    pub big_base: u64,
    /// The big base, shifted left by its leading zeros.
    pub divisor: LimbDivisor,
    /// The big base's binary logarithm in eighths of a bit, rounded down.
    eighths: u32,
}

pub const DECIMAL: NumberSystem = NumberSystem::new(10);

/// The radices that text has. A larger one is worked out for each call, to keep programs small.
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
            zero: b'0',
            big_digit_len: big_digit_len as usize,
            big_base,
            divisor: LimbDivisor::new(big_base << big_base.leading_zeros()),
            eighths: 8 * dropped + ((big_base >> dropped) as u128).pow(8).ilog2(),
        }
    }

    pub fn of_text(radix: u32) -> Result<&'static Self, Error> {
        let system = radix.checked_sub(2).and_then(|index| SYSTEMS.get(index as usize));
        system.ok_or(Error::InvalidArgument { cause: "the radix is not from 2 to 36" })
    }

    #[inline]
    pub fn of_values(radix: u32) -> Result<Self, Error> {
        let system = match radix {
            2..=36 => SYSTEMS[radix as usize - 2],
            37..=256 => Self::new(radix.into()),
            _ => return Err(Error::InvalidArgument { cause: "the radix is not from 2 to 256" }),
        };
        Ok(Self { zero: 0, ..system })
    }

    pub fn is_text(&self) -> bool {
        self.zero != 0
    }

    /// The byte for the digit with this value.
    #[inline(always)]
    pub fn spelt(&self, value: u64) -> u8 {
        const DIGITS: &[u8; 36] = b"0123456789abcdefghijklmnopqrstuvwxyz";
        if self.is_text() { DIGITS[value as usize] } else { value as u8 }
    }

    /// An upper bound on the big digits in a number of `bits` bits.
    pub fn big_digits_for(&self, bits: u64) -> usize {
        (8 * bits).div_ceil(self.eighths.into()) as usize
    }

    pub fn first_bad_digit(&self, digits: &[u8]) -> Option<usize> {
        let numerals = self.radix.min(10) as u8;
        let letters = self.radix.saturating_sub(10) as u8;
        let top = (self.radix - 1) as u8;
        let is_bad_character = |digit: &u8| {
            (digit.wrapping_sub(b'0') >= numerals) & ((digit | 0x20).wrapping_sub(b'a') >= letters)
        };
        if self.is_text() { find(digits, is_bad_character) } else { find(digits, |&d| d > top) }
    }
}

fn find(digits: &[u8], is_bad: impl Fn(&u8) -> bool) -> Option<usize> {
    // The first pass has no early exit, so that the compiler checks many digits at once.
    let has_bad = digits.iter().fold(false, |found, digit| found | is_bad(digit));
    has_bad.then(|| digits.iter().position(is_bad)).flatten()
}
