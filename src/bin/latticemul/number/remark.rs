//! What the user is told about a place in a text.

use super::Place;

pub const DECIMAL_POINT: &str = "a decimal point: only integers are read";
pub const COMMA: &str =
    "a comma could be a decimal point, or separate several numbers: remove it, or use _";

/// A mistake or a note, and the byte of the text that it is about.
#[derive(Debug)]
pub struct Remark {
    pub offset: usize,
    pub text: String,
}

impl Remark {
    pub fn at(offset: usize, text: impl ToString) -> Self {
        Self { offset, text: text.to_string() }
    }

    /// The mistake of a second number, which seems to start at `offset`.
    pub fn several(offset: usize, evidence: impl std::fmt::Display) -> Self {
        Self::at(offset, format!("this looks like several numbers: {evidence}"))
    }

    /// `line:column: text`, counting lines and characters of `source` from 1.
    pub fn locate(&self, source: &str) -> String {
        let before = &source[..self.offset];
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        format!("{line}:{}: {}", 1 + column(source, self.offset), self.text)
    }
}

/// How many characters stand before byte `offset` on its line.
pub fn column(text: &str, offset: usize) -> usize {
    text[..offset].chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count()
}

/// The mistake of the character at `offset`, where a digit could have been. It guesses at what the writer meant.
pub fn unexpected(text: &str, offset: usize, radix: u32, place: Place) -> Remark {
    let follows_digit = text[..offset].trim_end().ends_with(|c: char| c.is_digit(radix));
    let mut chars = text[offset..].chars();
    let found = chars.next().unwrap_or(' ');
    let next = chars.next().unwrap_or(' ');
    let is_file = matches!(place, Place::File { .. });
    // `5 -6` has a sign, where `5-6` and `5 - 6` have an operator.
    let is_sign = text[..offset].ends_with(char::is_whitespace) && next.is_digit(radix);
    let follows_prefix = radix != 10 && !follows_digit;
    let for_hexadecimal = if is_file {
        "hexadecimal needs 0x or --input hex"
    } else {
        "a hexadecimal literal needs 0x, as --input covers only files and standard input"
    };
    let cause = match found {
        '.' => DECIMAL_POINT.into(),
        ',' => COMMA.into(),
        'e' | 'E' if follows_digit && (next.is_ascii_digit() || matches!(next, '+' | '-')) => {
            format!(
                "an exponent: write all the digits, or give an operand such as 3*10^8; {for_hexadecimal}"
            )
        }
        ';' | '|' if follows_digit && is_file => "this looks like several numbers".into(),
        '+' | '-' if follows_digit && is_sign => "this looks like several numbers".into(),
        '+' | '-' | '^' | '*' | '/' | '%' | '!' if follows_digit && is_file => {
            "an operator: a file or standard input holds a number, and not an expression, which goes on the command \
             line"
                .into()
        }
        _ if !is_file && found.is_ascii_punctuation() && !follows_prefix => {
            "there is no such operator: they are + - * / % ^ ** and !".into()
        }
        '\u{fffd}' | '\0' if is_file => {
            "this is not text that can be read: save text as UTF-8, or for bytes use --input raw"
                .into()
        }
        'a'..='f' | 'A'..='F' if radix == 10 => {
            format!("{found:?} is not a digit in base 10: {for_hexadecimal}")
        }
        _ => format!("{found:?} is not a digit in base {radix}"),
    };
    Remark::at(offset, cause)
}
