//! Printing and parsing.

use super::radix::each_digit;
use crate::engine::{arith, or_panic, try_arith};
use crate::errors::ParseFault;
use crate::{BigInt, BigUint, ParseBigIntError, Sign};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::{fmt, str::FromStr};
use latticemul::Error;
use num_traits::{Num, Signed};

#[inline]
fn check_radix(radix: u32) {
    assert!((2..=36).contains(&radix), "the radix is not from 2 to 36");
}

/// Reads what follows any sign: a digit, and then digits and underscores.
#[inline]
fn parse_digits(text: &str, radix: u32) -> Result<BigUint, ParseBigIntError> {
    check_radix(radix);
    match text.as_bytes().first() {
        None => return Err(ParseBigIntError { kind: ParseFault::Empty }),
        Some(b'_' | b'+') => return Err(ParseBigIntError { kind: ParseFault::InvalidDigit }),
        Some(_) => {}
    }
    // Whatever the primitive types refuse gets a second reading.
    let least_bits = (text.len() as u64 - 1) * u64::from(radix.ilog2());
    let small = match least_bits {
        ..56 => u64::from_str_radix(text, radix).ok().map(u128::from),
        56..128 if radix > 8 => u128::from_str_radix(text, radix).ok(),
        _ => None,
    };
    small.map_or_else(|| parse_any(text.as_bytes(), radix), |value| Ok(value.into()))
}

fn parse_any(digits: &[u8], radix: u32) -> Result<BigUint, ParseBigIntError> {
    match try_arith!(digits.len() / 16, from_radix(digits, radix)) {
        Err(Error::BadDigit { position, .. }) if digits[position] == b'_' => parse_any(
            &digits.iter().copied().filter(|&digit| digit != b'_').collect::<Vec<_>>(),
            radix,
        ),
        Err(Error::BadDigit { .. }) => Err(ParseBigIntError { kind: ParseFault::InvalidDigit }),
        outcome => Ok(BigUint::of_vec(or_panic(outcome))),
    }
}

fn limb_to_text(limb: u64, radix: u32, is_negative: bool) -> String {
    let mut text = [b'0'; 65];
    let mut start = text.len() - usize::from(limb == 0);
    each_digit(limb, radix.into(), |digit| {
        start -= 1;
        text[start] = digit + if digit < 10 { b'0' } else { b'a' - 10 };
    });
    text[start - 1] = b'-';
    str::from_utf8(&text[start - usize::from(is_negative)..]).expect("digits are ASCII").into()
}

impl Num for BigUint {
    type FromStrRadixErr = ParseBigIntError;

    /// Reads an optional `+`, and digits in either case. Underscores may follow the first digit.
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseBigIntError> {
        parse_digits(text.strip_prefix('+').unwrap_or(text), radix)
    }
}

impl Num for BigInt {
    type FromStrRadixErr = ParseBigIntError;

    /// As for [`BigUint`], where the sign may also be `-`.
    #[inline]
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseBigIntError> {
        let (sign, text) = match text.strip_prefix('-') {
            Some(digits) if !digits.starts_with('+') => (Sign::Minus, digits),
            _ => (Sign::Plus, text),
        };
        Ok(Self::with_sign(sign, BigUint::from_str_radix(text, radix)?))
    }
}

impl BigUint {
    /// The digits, with lower-case letters past 9.
    ///
    /// # Panics
    ///
    /// Unless `radix` is from 2 to 36.
    pub fn to_str_radix(&self, radix: u32) -> String {
        check_radix(radix);
        match (self.limb(), self.small()) {
            (Some(limb), _) if radix == 10 => limb.to_string(),
            (Some(limb), _) => limb_to_text(limb, radix, false),
            (_, Some(value)) if radix == 10 => value.to_string(),
            _ => arith!(self.limbs().len(), to_radix(self.limbs(), radix)),
        }
    }
}

impl BigInt {
    /// As [`BigUint::to_str_radix`], after a `-` if the number is negative.
    pub fn to_str_radix(&self, radix: u32) -> String {
        if radix == 10
            && let Ok(value) = i64::try_from(self)
        {
            return value.to_string();
        } else if let Some(limb) = self.magnitude().limb() {
            check_radix(radix);
            return limb_to_text(limb, radix, self.is_negative());
        }
        let digits = self.magnitude().to_str_radix(radix);
        if self.is_negative() { ["-", &digits].concat() } else { digits }
    }
}

/// Implements a formatting trait for both types. The primitive types take the same flags to the same effect, but print
/// a negative number in two's complement unless it is in decimal.
macro_rules! format_as {
    ($format:ident, $radix:literal, $prefix:literal $(, $change_case:ident)?) => {
        impl fmt::$format for BigUint {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                match (self.limb(), self.small()) {
                    (Some(limb), _) => fmt::$format::fmt(&limb, f),
                    (_, Some(value)) => fmt::$format::fmt(&value, f),
                    _ => f.pad_integral(true, $prefix, &self.to_str_radix($radix)$(.$change_case())?),
                }
            }
        }

        impl fmt::$format for BigInt {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                match (i64::try_from(self), i128::try_from(self)) {
                    _ if !self.is_negative() => fmt::$format::fmt(self.magnitude(), f),
                    (Ok(value), _) if $radix == 10 => fmt::Display::fmt(&value, f),
                    (_, Ok(value)) if $radix == 10 => fmt::Display::fmt(&value, f),
                    _ => f.pad_integral(false, $prefix, &self.magnitude().to_str_radix($radix)$(.$change_case())?),
                }
            }
        }
    };
}
format_as!(Display, 10, "");
format_as!(Binary, 2, "0b");
format_as!(Octal, 8, "0o");
format_as!(LowerHex, 16, "0x");
format_as!(UpperHex, 16, "0x", to_ascii_uppercase);

macro_rules! decimal_by_default {
    ($big:ident) => {
        impl fmt::Debug for $big {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }

        impl FromStr for $big {
            type Err = ParseBigIntError;

            #[inline]
            fn from_str(text: &str) -> Result<Self, ParseBigIntError> {
                Self::from_str_radix(text, 10)
            }
        }

        impl $big {
            /// As [`Num::from_str_radix`] on bytes, with `None` for any error.
            #[inline]
            pub fn parse_bytes(buf: &[u8], radix: u32) -> Option<Self> {
                Self::from_str_radix(str::from_utf8(buf).ok()?, radix).ok()
            }
        }
    };
}
decimal_by_default!(BigUint);
decimal_by_default!(BigInt);
