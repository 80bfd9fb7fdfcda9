//! The ASCII characters that others stand for, in text from word processors, web pages and other scripts.

use std::borrow::Cow;

/// The zero of each script whose decimal digits are read. The other nine follow it in Unicode.
const ZEROS: [char; 18] = [
    '\u{660}', '\u{6f0}', '\u{7c0}', '\u{966}', '\u{9e6}', '\u{a66}', '\u{ae6}', '\u{b66}',
    '\u{be6}', '\u{c66}', '\u{ce6}', '\u{d66}', '\u{e50}', '\u{ed0}', '\u{f20}', '\u{1040}',
    '\u{17e0}', '\u{1810}',
];

/// What `c` stands for, which may be itself. An invisible hint for layout stands for nothing.
pub fn plain(c: char) -> Option<char> {
    Some(match c {
        _ if c.is_ascii() => c,
        '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' => return None,
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => return None,
        // The full-width forms are in the order of ASCII.
        '！'..='～' => char::from((c as u32 - '！' as u32) as u8 + b'!'),
        '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        _ if c.is_whitespace() => ' ',
        '−' | '\u{2010}'..='\u{2013}' => '-',
        '‘' | '’' | 'ʼ' => '\'',
        '“' | '”' | '„' => '"',
        '×' => '*',
        '÷' => '/',
        // The Arabic separators of decimals and of thousands.
        '\u{66b}' => '.',
        '\u{66c}' => ',',
        _ => {
            let mut values = ZEROS.iter().map(|&zero| (c as u32).wrapping_sub(zero as u32));
            values.find_map(|value| char::from_digit(value, 10)).unwrap_or(c)
        }
    })
}

/// `text` without a terminal's codes for colours, and with each character replaced by what it stands for.
pub fn plain_text(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains('\x1b') {
        return text.into();
    }
    let mut result = String::with_capacity(text.len());
    for (index, part) in text.split('\x1b').enumerate() {
        let parameters = part.strip_prefix('[').filter(|_| index > 0);
        let after_colour = parameters.and_then(|code| {
            code.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix('m')
        });
        if index > 0 && after_colour.is_none() {
            result.push('\x1b');
        }
        result.extend(after_colour.unwrap_or(part).chars().filter_map(plain));
    }
    result.into()
}

/// The whole characters in the first `bytes` of `text`.
pub fn first_bytes(text: &str, bytes: usize) -> &str {
    (0..=bytes.min(text.len())).rev().find_map(|end| text.get(..end)).unwrap_or_default()
}
