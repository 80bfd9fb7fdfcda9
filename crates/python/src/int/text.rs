//! Digits of any length, in a base up to 62. Past 36, the capitals come first, and the small letters follow.

use super::{Int, zeroed};
use crate::engine::{self, Cost};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use std::io::Write;

const WIDE_ALPHABET: &[u8; 62] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

fn checked_base(base: i64) -> PyResult<u32> {
    let is_valid = (2..=WIDE_ALPHABET.len() as i64).contains(&base);
    is_valid
        .then_some(base as u32)
        .ok_or_else(|| PyValueError::new_err("the base is not from 2 to 62"))
}

impl Int {
    /// Its sign and its digits in ASCII, with no prefix.
    pub fn to_text(&self, py: Python, base: i64) -> PyResult<Vec<u8>> {
        let (base, cost) = (checked_base(base)?, Cost::of_bits(self.bits()).times(4));
        let mut text = if let (10, Some(size)) = (base, self.short_size()) {
            let mut digits = Vec::new();
            digits
                .try_reserve_exact(u128::MAX.ilog10() as usize + 2)
                .map_err(|_| PyMemoryError::new_err(()))?;
            write!(digits, "{size}")?;
            digits
        } else if base <= 36 {
            engine::run(py, cost, |multiplier| multiplier.to_radix(self.limbs(), base))?
                .into_bytes()
        } else {
            let mut digits =
                engine::run(py, cost, |multiplier| multiplier.to_digits(self.limbs(), base))?;
            digits.iter_mut().for_each(|digit| *digit = WIDE_ALPHABET[usize::from(*digit)]);
            digits
        };
        if self.is_negative {
            text.try_reserve_exact(1).map_err(|_| PyMemoryError::new_err(()))?;
            text.insert(0, b'-');
        }
        Ok(text)
    }

    /// Reads ASCII as `int` does. With a base of 0, a prefix chooses it, and otherwise it is 10.
    pub fn of_text(py: Python, text: &[u8], base: i64) -> PyResult<Self> {
        let is_space = |byte: &&u8| matches!(byte, b' ' | b'\t'..=b'\r');
        let signed = &text[text.iter().take_while(is_space).count()..];
        let signed = &signed[..signed.len() - signed.iter().rev().take_while(is_space).count()];
        let unsigned = signed.strip_prefix(b"-").or(signed.strip_prefix(b"+")).unwrap_or(signed);
        let (base, body) = match (base, unsigned) {
            (0 | 2, [b'0', b'b' | b'B', rest @ ..]) => (2, rest),
            (0 | 8, [b'0', b'o' | b'O', rest @ ..]) => (8, rest),
            (0 | 16, [b'0', b'x' | b'X', rest @ ..]) => (16, rest),
            (0, _) => (10, unsigned),
            _ => (checked_base(base)?, unsigned),
        };
        let refusal = |cause: &str| {
            let shown = String::from_utf8_lossy(&text[..text.len().min(40)]);
            let more = if text.len() > 40 { "..." } else { "" };
            PyValueError::new_err(format!("{shown:?}{more} is no integer in base {base}: {cause}"))
        };
        // An underscore stands between two digits, or after the prefix.
        let body = body.strip_prefix(b"_").filter(|_| body.len() < unsigned.len()).unwrap_or(body);
        let (mut digits, mut len) = (zeroed::<u8>(body.len() as u64)?, 0);
        let values = values_in(base);
        for group in body.split(|&byte| byte == b'_') {
            if group.is_empty() {
                return Err(refusal("a digit is missing"));
            }
            digits[len..]
                .iter_mut()
                .zip(group)
                .for_each(|(digit, &byte)| *digit = values[usize::from(byte)]);
            len += group.len();
        }
        if digits.iter().fold(0, |largest, &digit| digit.max(largest)) >= base as u8 {
            return Err(refusal("it has a character that is no digit"));
        }
        let cost = Cost::of_bits(len as u64 * u64::from(base.ilog2() + 1));
        let size =
            engine::run(py, cost, |multiplier| multiplier.from_digits(&digits[..len], base))?;
        Ok(Self::new(signed.starts_with(b"-"), size))
    }
}

/// The value of each byte as a digit, which for any other is above every base.
fn values_in(base: u32) -> &'static [u8; 256] {
    const fn table(small_a: u8) -> [u8; 256] {
        let (mut values, mut index) = ([u8::MAX; 256], 0);
        while index < WIDE_ALPHABET.len() as u8 {
            values[WIDE_ALPHABET[index as usize] as usize] =
                if index < 36 { index } else { index - 36 + small_a };
            index += 1;
        }
        values
    }
    if base <= 36 { &const { table(10) } } else { &const { table(36) } }
}
