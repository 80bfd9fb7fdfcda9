//! What stands around the number in a file.
//!
//! ```text
//! # comments and                 ┐
//! titles, on lines of their own  │ the opening
//! label = constructor("          ┘
//!                      1234567
//!                             "); # comments
//! ```
//!
//! A comment says that it is no number, so it is dropped in silence. A title or a label does not say so. It is dropped
//! with a note if a number stands in it, and a title with a long one is refused.

use super::captions::{self, has_numeral};
use super::{Place, Remark, unexpected};

const AS_COMMENT: &str = "If it is a comment, start it with #";

/// What stands before the number.
#[derive(Default)]
pub struct Opening {
    /// The byte of the text at which the number starts.
    pub end: usize,
    /// The quotes and parentheses that must follow the number, from the outermost in.
    closers: Vec<char>,
    pub notes: Vec<Remark>,
}

/// Reads the opening of a plain text that has no white space at its end.
pub fn open(text: &str, radix: u32) -> Result<Opening, Remark> {
    let offset = |rest: &str| text.len() - rest.len();
    let mut rest = skip_comments(
        text,
        text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}'),
    )?;
    if rest.is_empty() {
        let is_blank = text.trim_start_matches('\u{feff}').trim_start().is_empty();
        return Err(Remark::at(
            0,
            if is_blank { "it is empty" } else { "it has only comments, and no number" },
        ));
    }
    let mut opening = Opening::default();
    let mut titles_with_digits = 0;
    let mut first_with_digits = None;
    while let Some(title) = captions::title(rest, radix) {
        let after = skip_comments(text, &rest[title.len()..])?;
        if after.is_empty() {
            break;
        } else if captions::holds_value(title) {
            return Err(Remark::several(
                offset(rest),
                format!("this line has one too. {AS_COMMENT}"),
            ));
        } else if has_numeral(title) {
            titles_with_digits += 1;
            first_with_digits.get_or_insert(offset(rest));
        }
        rest = after;
    }
    if let Some(first) = first_with_digits {
        let note = match titles_with_digits {
            1 => "skipped this line as a title, though it has digits".into(),
            count => format!("skipped {count} lines with digits as titles"),
        };
        opening.notes.push(Remark::at(first, note));
    }
    let (label, labelled) = captions::split_label(rest);
    if captions::has_number_as_word(label) || captions::holds_value(label) {
        opening
            .notes
            .push(Remark::at(offset(rest), format!("skipped {:?} as a label", label.trim_end())));
    }
    opening.end = offset(captions::unwrap(labelled.trim_start(), &mut opening.closers));
    Ok(opening)
}

impl Opening {
    /// Checks what follows a number in `radix` that ends at byte `end` of `text`.
    pub fn close(&self, text: &str, end: usize, radix: u32) -> Result<(), Remark> {
        let offset = |rest: &str| text.len() - rest.len();
        let stray = |rest: &str| unexpected(text, offset(rest), radix, Place::File { radix });
        let mut rest = &text[end..];
        for &closer in self.closers.iter().rev() {
            rest = rest.trim_start();
            rest = rest.strip_prefix(closer).ok_or_else(|| match rest {
                "" => Remark::at(text.len(), format!("the closing {closer} is missing")),
                _ => stray(rest),
            })?;
        }
        rest = rest.trim_start_matches([' ', '\t']).strip_prefix(';').unwrap_or(rest);
        // With nothing between, as in `16#ff` or `7//2`, the sign of a comment may mean something else.
        let is_plain_comment = rest.starts_with("/*") || rest.starts_with("// ");
        if offset(rest) == end
            && rest.starts_with(|c: char| !c.is_whitespace())
            && !is_plain_comment
        {
            return Err(stray(rest));
        }
        rest = skip_comments(text, rest)?;
        let word = rest.split(char::is_whitespace).next().unwrap_or(rest);
        let is_hexadecimal = word.len() > 1 && captions::is_hexadecimal(word);
        match rest.chars().next() {
            None => Ok(()),
            Some('\u{fffd}' | '\0' | '^' | '*' | '/' | '.' | ',' | '\\') => Err(stray(rest)),
            Some(first) if is_hexadecimal && !first.is_digit(radix) => Err(stray(rest)),
            Some(_) if has_numeral(rest) => {
                Err(Remark::several(offset(rest), format!("more follows the first. {AS_COMMENT}")))
            }
            Some(_) => {
                Err(Remark::at(offset(rest), format!("text follows the number. {AS_COMMENT}")))
            }
        }
    }
}

/// Skips white space and comments at the start of `rest`, which is an end of `text`.
fn skip_comments<'a>(text: &str, mut rest: &'a str) -> Result<&'a str, Remark> {
    loop {
        rest = rest.trim_start();
        let offset = text.len() - rest.len();
        let starts_line = || {
            let before = text[..offset].trim_end_matches([' ', '\t', '\u{feff}']);
            before.is_empty() || before.ends_with(['\n', '\r'])
        };
        let block_end = match rest.as_bytes() {
            [b'/', b'*', ..] => Some("*/"),
            [b'(', b'*', ..] => Some("*)"),
            [b'#', ..] | [b'/', b'/', ..] | [b'\\', b'\\', ..] => None,
            // After a number, these could be operators. And `%1` is a label.
            [b'%' | b';']
            | [b'%' | b';', b'\t'..=b' ' | b'%' | b';' | b'A'..=b'z', ..]
            | [b'-', b'-', b' ', ..]
                if starts_line() =>
            {
                None
            }
            _ => return Ok(rest),
        };
        rest = match block_end {
            None => rest.trim_start_matches(|c| c != '\n' && c != '\r'),
            Some(end) => {
                rest[2..]
                    .split_once(end)
                    .ok_or_else(|| Remark::at(offset, "this comment has no end"))?
                    .1
            }
        };
    }
}
