//! Decoding text files in the encodings that editors save them in.

use alloc::{borrow::Cow, string::String};

/// Decodes `bytes` as UTF-8, or as UTF-16 if a byte-order mark or a zero byte in the first character
/// says so. The mark is dropped. What does not decode becomes U+FFFD, so that a parser can report its
/// place.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd_byte) = bytes.as_chunks();
        let units = pairs.iter().map(|&pair| unit(pair)).chain(odd_byte.iter().map(|_| 0xFFFD));
        char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => String::from_utf8_lossy(rest),
        [0xFF, 0xFE, rest @ ..] | rest @ [1..=255, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, 1..=255, ..] => utf16(rest, u16::from_be_bytes),
        _ => str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed),
    }
}
