//! Reading a number from a file or from standard input.

use crate::arguments::InputFormat;
use crate::failure::{Failure, Kind};
use crate::integer::Integer;
use crate::memory;
use crate::number::{self, Digits};
use crate::progress::{Cost, Progress};
use latticemul::{Algorithm, internals::decode_text};
use std::fs;
use std::io::{self, Read};

/// The bytes that each kind of compressed file starts with.
const SIGNATURES: [(&str, &[u8]); 10] = [
    ("gzip", b"\x1f\x8b"),
    ("compress", b"\x1f\x9d"),
    ("zip", b"PK\x03\x04"),
    ("bzip2", b"BZh"),
    ("xz", b"\xfd7zXZ"),
    ("zstd", b"\x28\xb5\x2f\xfd"),
    ("lz4", b"\x04\x22\x4d\x18"),
    ("lzip", b"LZIP\x01"),
    ("7-Zip", b"7z\xbc\xaf"),
    ("RAR", b"Rar!\x1a"),
];

/// The cost of reading digits in short groups, which is the slowest layout.
const UNITS_PER_BYTE: f64 = 15.0;

/// A number as it was read. Digits are converted later, so that a job that is too large is refused before that work.
pub enum Input {
    Digits(Digits),
    Integer(Integer),
}

impl Input {
    pub fn from_file(
        path: &str,
        format: InputFormat,
        progress: &mut Progress,
    ) -> Result<Self, Failure> {
        let file = fs::File::open(path).map_err(|error| Failure::unreadable(path, &error))?;
        let len = file.metadata().ok().map(|metadata| metadata.len());
        Self::from_bytes(path, &read_within_memory(path, file, len)?, format, progress)
    }

    pub fn from_stdin(format: InputFormat, progress: &mut Progress) -> Result<Self, Failure> {
        const NAME: &str = "standard input";
        Self::from_bytes(NAME, &read_within_memory(NAME, io::stdin(), None)?, format, progress)
    }

    fn from_bytes(
        name: &str,
        bytes: &[u8],
        format: InputFormat,
        progress: &mut Progress,
    ) -> Result<Self, Failure> {
        let radix = match format {
            InputFormat::Raw if bytes.is_empty() => {
                return Err(Kind::BadInput.because(format!("{name}: it is empty")));
            }
            InputFormat::Raw => return Ok(Self::Integer(Integer::from_le_bytes(bytes))),
            InputFormat::Hex => 16,
            InputFormat::Text => 10,
        };
        if let Some((program, _)) =
            SIGNATURES.iter().find(|(_, signature)| bytes.starts_with(signature))
        {
            let remedy = "unpack it, perhaps into a pipe with - as the operand";
            return Err(Kind::BadInput
                .because(format!("{name}:1:1: it is compressed by {program}: {remedy}")));
        }
        // The rest of the job is not yet known, so a long file gets a bar of its own.
        let cost = Cost { units: UNITS_PER_BYTE * bytes.len() as f64, ..Cost::NONE };
        progress.expect([cost]);
        progress.start_step(cost, cost, Algorithm::Auto);
        let (digits, notes) = number::read_file(&decode_text(bytes), radix)
            .map_err(|mistake| Kind::BadInput.because(format!("{name}:{mistake}")))?;
        notes.iter().for_each(|note| progress.note(format_args!("{name}:{note}")));
        Ok(Self::Digits(digits))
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
    // A decimal digit holds more than 3 bits, so in the usual file, of one byte for each, this underestimates the
    // number.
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
