//! The text of one number, as people write and save it. What could be several numbers is refused, or at the least
//! is joined with a note.
//!
//! ```text
//! # comment                        `frame` takes off what stands around the number
//! A title                          `captions` tells a title or a label from the number, and `tables` from a header
//! N = mpz("-0x12345 67890 12345    `pieces` cuts the digits at each gap
//!             67890 12");          `marks` or `spaces` decides whether those gaps lie within one number
//! ```
//!
//! `characters` first brings the text to ASCII, as far as it can. The pieces are never stored, so a number takes no
//! memory but its digits.
//!
//! Fuzz targets compile this folder by itself, so it must use nothing else of the command.

mod captions;
pub mod characters;
mod frame;
mod marks;
mod pieces;
mod remark;
mod spaces;
mod tables;

pub use remark::{Remark, unexpected};

use pieces::{Census, Pieces};

/// The names of types that programming languages write after an integer, in lower case. Longer ones come first.
const SUFFIXES: [&str; 14] = [
    "_u128", "_i128", "u128", "i128", "_u64", "_i64", "u64", "i64", "ull", "ll", "ul", "l", "u",
    "n",
];

pub struct Digits {
    pub is_negative: bool,
    pub radix: u32,
    /// ASCII digits, highest first, without the sign, the prefix or any separator.
    pub digits: Vec<u8>,
}

/// Where a number stands, which decides what may separate its digits.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// In a file, whose numbers have this radix unless they have a prefix.
    File { radix: u32 },
    /// In an expression, outside any function's parentheses.
    Expression,
    /// Among a function's arguments, where a comma ends it.
    Arguments,
}

/// A number that was found in a longer text.
pub struct Scanned {
    pub digits: Digits,
    /// The byte of the text after its last.
    pub end: usize,
    /// What was joined, if it could have been several numbers.
    pub note: Option<Remark>,
}

/// Reads a file that holds one number, in `radix` unless it has a prefix. Returns it with the notes for the user.
/// Those, and the error, have the form `line:column: text`.
pub fn read_file(text: &str, radix: u32) -> Result<(Digits, Vec<String>), String> {
    let plain = characters::plain_text(text);
    // Ctrl-Z ends some files from DOS.
    let text = plain.trim_end_matches(|c: char| c.is_whitespace() || c == '\x1a');
    let read = || {
        let opening = frame::open(text, radix)?;
        let scanned = scan(text, opening.end, Place::File { radix })?;
        opening.close(text, &scanned)?;
        let Scanned { digits, note, .. } = scanned;
        let notes = opening.notes.iter().chain(&note).map(|note| note.locate(text)).collect();
        Ok((digits, notes))
    };
    read().map_err(|mistake: Remark| mistake.locate(text))
}

/// Reads the number that starts at byte `start` of a plain `text`: its sign, prefix, digits and suffix. What follows
/// is left to the caller.
pub fn scan(text: &str, start: usize, place: Place) -> Result<Scanned, Remark> {
    let signed = &text[start..];
    let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    let (radix, marks, bare) = notation(unsigned, place);
    // Python allows a `_` after the prefix.
    let bare = bare.strip_prefix('_').filter(|_| bare.len() < unsigned.len()).unwrap_or(bare);
    let first_digit = text.len() - bare.len();
    let pieces = Pieces::new(text, first_digit, radix, marks);
    // In an expression, the rest of the text may be far longer than this number.
    let is_file = matches!(place, Place::File { .. });
    let mut digits = Vec::with_capacity(if is_file { bare.len() } else { 0 });
    let mut census = Census::default();
    let mut end = first_digit;
    for piece in pieces.clone() {
        end = piece.offset + piece.len;
        digits.extend_from_slice(&text.as_bytes()[piece.offset..end]);
        census.count(piece.gap);
    }
    if bare.is_empty() {
        return Err(Remark::at(first_digit, "there are no digits"));
    } else if digits.is_empty() {
        return Err(unexpected(text, first_digit, radix, place));
    }
    // A stray letter explains more than the layout that it breaks.
    let suffixed = end + suffix_len(&text[end..]);
    if text[suffixed..].starts_with(char::is_alphanumeric) && census.first_break.is_none() {
        return Err(unexpected(text, end, radix, place));
    }
    if let Some(offset) = census.first_tab {
        return Err(Remark::several(offset, "tabs separate the cells of a table"));
    }
    let note = match (census.mark, census.first_break) {
        (_, Some(offset)) if census.is_continued => {
            let cause = "the line before this one has no backslash, though others do";
            return Err(Remark::several(offset, cause));
        }
        (Some(b':'), _) => marks::check_bytes(pieces, &digits, place)?,
        (Some(mark), _) => marks::check_thousands(pieces, mark, &census)?,
        (None, _) => spaces::check(&text[..end], start, pieces, &census)?,
    };
    Ok(Scanned {
        digits: Digits { is_negative: signed.starts_with('-'), radix, digits },
        end: suffixed,
        note: note.map(|note| Remark::at(start, note)),
    })
}

/// The radix of the number at the start of `text`, the marks that may stand between its digits, and the text after
/// its prefix.
fn notation(text: &str, place: Place) -> (u32, &'static [u8], &str) {
    match (text.as_bytes(), place) {
        ([b'0', b'x' | b'X', ..], _) => (16, b"", &text[2..]),
        ([b'0', b'o' | b'O', ..], _) => (8, b"", &text[2..]),
        (_, Place::File { .. }) if marks::starts_with_bytes(text) => (16, b":", text),
        // This comes before `0b`, which is two hexadecimal digits.
        (_, Place::File { radix: 16 }) => (16, b"", text),
        ([b'0', b'b' | b'B', b'0' | b'1', ..], _) => (2, b"", &text[2..]),
        (_, Place::Arguments) => (10, b".", text),
        _ => (10, b".,", text),
    }
}

/// The length of the suffix at the start of `text`, if that is all of a word.
fn suffix_len(text: &str) -> usize {
    let is_there = |suffix: &&str| {
        text.split_at_checked(suffix.len()).is_some_and(|(word, rest)| {
            word.eq_ignore_ascii_case(suffix) && !rest.starts_with(char::is_alphanumeric)
        })
    };
    SUFFIXES.into_iter().find(is_there).map_or(0, str::len)
}

#[cfg(test)]
mod tests;
