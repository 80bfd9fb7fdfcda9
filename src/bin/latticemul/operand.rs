//! Reading an operand from the command line, a file or standard input.

use crate::arguments::InputFormat;
use crate::failure::{Failure, Kind};
use crate::memory;
use crate::syntax::{self, Digits};
use latticemul::{Multiplier, internals::decode_text};
use std::fs;
use std::io::{self, Read};

/// A signed integer. Its limbs have no leading zeros, and zero is never negative.
pub struct Integer {
    pub is_negative: bool,
    pub limbs: Vec<u64>,
}

impl Integer {
    pub fn new(is_negative: bool, mut limbs: Vec<u64>) -> Self {
        limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1));
        Self { is_negative: is_negative && !limbs.is_empty(), limbs }
    }

    pub fn non_negative(limbs: Vec<u64>) -> Self {
        let is_negative = false;
        Self::new(is_negative, limbs)
    }
}

/// An operand whose size is known but whose value is not yet computed, so that one that is too large
/// can be refused before any long work.
pub enum Operand {
    Digits(Digits),
    /// Little-endian, with no sign.
    Bytes(Vec<u8>),
    /// The base's sign applies to the whole power, so `-2^2` is -4.
    Power {
        base: Integer,
        exponent: u64,
    },
}

impl Operand {
    /// Reads `@FILE`, `-` for standard input, or a literal. `format` applies only to the first two.
    pub fn read(
        argument: &str,
        format: InputFormat,
        multiplier: &mut Multiplier,
    ) -> Result<Self, Failure> {
        let (name, bytes) = match argument.strip_prefix('@') {
            Some(path) => {
                let file =
                    fs::File::open(path).map_err(|error| Failure::unreadable(path, &error))?;
                let len = file.metadata().ok().map(|metadata| metadata.len());
                (path, read_within_memory(path, file, len)?)
            }
            None if argument == "-" => {
                ("standard input", read_within_memory("standard input", io::stdin(), None)?)
            }
            None => return Self::literal(argument, multiplier),
        };
        match format {
            InputFormat::Raw if bytes.is_empty() => {
                Err(Kind::BadInput.because(format!("{name}: it is empty")))
            }
            InputFormat::Raw => Ok(Self::Bytes(bytes)),
            InputFormat::Hex => digits(name, &decode_text(&bytes), 16).map(Self::Digits),
            InputFormat::Text => digits(name, &decode_text(&bytes), 10).map(Self::Digits),
        }
    }

    /// Reads a number or `BASE^EXPONENT` from the argument itself.
    fn literal(text: &str, multiplier: &mut Multiplier) -> Result<Self, Failure> {
        let name = format!("operand {:?}", text.chars().take(40).collect::<String>());
        let Some((base, exponent)) = text.split_once('^') else {
            let hint = if fs::exists(text).unwrap_or(false) {
                " (to read a file, write @ before its name)"
            } else {
                ""
            };
            let with_hint = |failure: Failure| failure.kind.because(failure.message + hint);
            return digits(&name, text, 10).map(Self::Digits).map_err(with_hint);
        };
        let base = Self::Digits(digits(&name, base, 10)?).value(multiplier)?;
        let exponent = Self::Digits(digits(&format!("the exponent of {name}"), exponent, 10)?)
            .value(multiplier)?;
        match exponent.limbs[..] {
            _ if exponent.is_negative => {
                Err(Kind::BadInput.because(format!("{name}: the exponent is negative")))
            }
            [] => Ok(Self::Power { base, exponent: 0 }),
            [exponent] => Ok(Self::Power { base, exponent }),
            _ => Err(Kind::Resources.because(format!(
                "{name}: an exponent past 2^64 would need more than 2 EiB of memory"
            ))),
        }
    }

    /// About how many bits the value has.
    pub fn bits(&self) -> f64 {
        match self {
            Self::Digits(Digits { radix, digits, .. }) => {
                digits.len() as f64 * f64::from(*radix).log2()
            }
            Self::Bytes(bytes) => 8.0 * bytes.len() as f64,
            Self::Power { base, exponent } => {
                let log = base
                    .limbs
                    .split_last()
                    .map_or(0.0, |(&top, rest)| (top as f64).log2() + 64.0 * rest.len() as f64);
                log * *exponent as f64
            }
        }
    }

    pub fn value(self, multiplier: &mut Multiplier) -> Result<Integer, Failure> {
        Ok(match self {
            Self::Digits(Digits { is_negative, radix, digits }) => {
                Integer::new(is_negative, multiplier.from_radix(digits, radix)?)
            }
            Self::Bytes(bytes) => {
                let limb =
                    |bytes: &[u8]| bytes.iter().rfold(0, |limb, &byte| limb << 8 | u64::from(byte));
                Integer::non_negative(bytes.chunks(8).map(limb).collect())
            }
            Self::Power { base, exponent } => {
                Integer::new(base.is_negative, multiplier.pow(&base.limbs, exponent)?)
            }
        })
    }
}

/// Reads all of `source`, but fails as soon as the number in it is plainly too large for the memory. A
/// pipe's length is not known in advance, so the check is repeated as the bytes come.
fn read_within_memory(
    name: &str,
    mut source: impl Read,
    known_len: Option<u64>,
) -> Result<Vec<u8>, Failure> {
    const STEP_BYTES: u64 = 1 << 22;
    // A decimal digit holds more than 3 bits, so this underestimates the number, unless it is UTF-16.
    let check = |len: u64| memory::check(name, 3.0 * len as f64);
    let least_len = known_len.unwrap_or(0);
    check(least_len)?;
    let mut bytes = Vec::with_capacity(least_len as usize);
    loop {
        match source.by_ref().take(STEP_BYTES).read_to_end(&mut bytes) {
            Ok(count) if count < STEP_BYTES as usize => return Ok(bytes),
            Ok(_) => check(bytes.len() as u64)?,
            Err(error) => return Err(Failure::unreadable(name, &error)),
        }
    }
}

/// Parses the text of a number. A mistake is reported as `name:line:column: cause`.
fn digits(name: &str, text: &str, radix: u32) -> Result<Digits, Failure> {
    syntax::parse(text, radix)
        .map_err(|mistake| Kind::BadInput.because(format!("{name}:{}", mistake.locate(text))))
}
