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
//! with a note if a number stands in it. A title with a long one is refused, and so is a caption that would change the
//! value.

use super::captions::{self, Claim, has_numeral};
use super::{Digits, Place, Remark, Scanned, tables, unexpected};

const AS_COMMENT: &str = "If it is a comment, start it with #";

/// What stands before the number.
#[derive(Default)]
pub struct Opening<'a> {
    /// The byte of the text at which the number starts.
    pub end: usize,
    /// The quotes and brackets that must follow the number, from the outermost in.
    closers: Vec<char>,
    /// The last title that is no mere rule. It may name the columns of a table.
    header: Option<&'a str>,
    /// Whether the number is an item of a list or a row, where a gap starts the next item.
    is_item: bool,
    /// Each distinct claim of the captions, and the byte at which its caption starts.
    claims: Vec<(Claim, usize)>,
    pub notes: Vec<Remark>,
}

/// Reads the opening of a plain text that has no white space at its end.
pub fn open(text: &str, radix: u32) -> Result<Opening<'_>, Remark> {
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
    while let Some(title) = captions::title(rest, radix).filter(|_| !is_json(rest)) {
        let after = skip_comments(text, &rest[title.len()..])?;
        if after.is_empty() {
            break;
        } else if captions::holds_value(title) || tables::is_row_with_number(title) {
            return Err(Remark::several(
                offset(rest),
                format!("this line has one too. {AS_COMMENT}"),
            ));
        } else if has_numeral(title) {
            titles_with_digits += 1;
            first_with_digits.get_or_insert(offset(rest));
        }
        opening.add_claims(title, offset(rest));
        if title.contains(char::is_alphanumeric) {
            opening.header = Some(title.trim_end());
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
    if let Some(index) = opening.header.and_then(|header| tables::index(header, rest)) {
        if has_numeral(index) {
            opening
                .notes
                .push(Remark::at(offset(rest), format!("skipped {index:?} as a row's index")));
        }
        (rest, opening.is_item) = (&rest[index.len()..], true);
    } else if rest.starts_with(",,") {
        // These are empty cells. One comma alone may be a decimal point.
        (rest, opening.is_item) = (rest.trim_start_matches([',', '\r', '\n']), true);
    }
    let is_keyed = is_json(rest) && !rest.starts_with("[1] ");
    let (label, labelled) = if is_keyed { ("", rest) } else { captions::split_label(rest) };
    if captions::has_number_as_word(label) || captions::holds_value(label) {
        opening
            .notes
            .push(Remark::at(offset(rest), format!("skipped {:?} as a label", label.trim_end())));
    }
    opening.end = offset(captions::unwrap(labelled.trim_start(), &mut opening.closers));
    opening.add_claims(&text[offset(rest)..opening.end], offset(rest));
    opening.is_item |= label == "[1]" || matches!(opening.closers.last(), Some(']' | '}'));
    opening.header = opening.header.filter(|_| opening.end == offset(rest));
    Ok(opening)
}

/// Whether `text` starts with JSON, and not with a title in brackets such as `[main]`.
fn is_json(text: &str) -> bool {
    let Some(inner) = text.strip_prefix(['[', '{']) else { return false };
    !inner.starts_with(char::is_alphabetic)
        && (text.ends_with([']', '}']) || text.starts_with("{\""))
}

impl Opening<'_> {
    fn add_claims(&mut self, caption: &str, offset: usize) {
        for claim in captions::claims(caption) {
            if self.claims.iter().all(|&(known, _)| known != claim) {
                self.claims.push((claim, offset));
            }
        }
    }

    /// Checks what follows the `number` in `text`, and that its frame does not give it another meaning.
    pub fn close(&self, text: &str, number: &Scanned) -> Result<(), Remark> {
        let has_more_cells = self.check_ending(text, number)?;
        let is_quoted = matches!(self.closers.last(), Some('"' | '\'' | '`'));
        if number.note.is_some() && !is_quoted {
            let in_list =
                (self.is_item || has_more_cells).then_some("they stand in a list or a row");
            let in_table = || tables::cells_under(self.header?, &text[self.end..number.end]);
            if let Some(evidence) = in_list.or_else(in_table) {
                return Err(Remark::several(self.end, evidence));
            }
        }
        let Digits { is_negative, radix, .. } = number.digits;
        for &(claim, offset) in &self.claims {
            let conflict = match claim {
                Claim::Negative if !is_negative => "is negative, but it has no minus sign".into(),
                Claim::Radix(claimed) if claimed != radix => {
                    format!("is in base {claimed}, but it would be read in base {radix}")
                }
                _ => continue,
            };
            let remedy = "Give it its sign or prefix, or take these words out";
            return Err(Remark::at(
                offset,
                format!("this says that the number {conflict}. {remedy}"),
            ));
        }
        Ok(())
    }

    /// Returns whether empty cells follow the number.
    fn check_ending(&self, text: &str, number: &Scanned) -> Result<bool, Remark> {
        let &Scanned { end, digits: Digits { radix, ref digits, .. }, .. } = number;
        let offset = |rest: &str| text.len() - rest.len();
        let stray = |rest: &str| unexpected(text, offset(rest), radix, Place::File { radix });
        let mut rest = &text[end..];
        // factordb writes the count of digits, which shows whether any were left out.
        if let Some((count, after)) = rest.strip_prefix('<').and_then(|rest| rest.split_once('>'))
            && let Ok(count) = count.parse::<usize>()
        {
            if count != digits.len() {
                let cause = format!("this says {count} digits, but there are {}", digits.len());
                return Err(Remark::at(end, cause));
            }
            rest = after;
        }
        for &closer in self.closers.iter().rev() {
            rest = rest.trim_start();
            rest = rest.strip_prefix(closer).ok_or_else(|| match rest {
                "" => Remark::at(text.len(), format!("the closing {closer} is missing")),
                _ => stray(rest),
            })?;
        }
        if rest.chars().all(|c| c == ',' || c == ';' || c.is_whitespace()) {
            return Ok(rest.contains(',') || rest.contains(";;"));
        }
        let ending = rest.trim_start_matches([' ', '\t']);
        // Maple and Maxima end a statement with a colon or a dollar too. After bytes, a colon shows that some are lost.
        if let Some(after) = ending.strip_prefix([':', '$'])
            && !text[self.end..end].contains(':')
            && skip_comments(text, after)?.is_empty()
        {
            return Ok(false);
        }
        rest = ending.strip_prefix(';').unwrap_or(rest);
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
            None => Ok(false),
            Some('\u{fffd}' | '\0' | '^' | '*' | '/' | '.' | ',' | '\\') => Err(stray(rest)),
            Some('+' | '-' | '%')
                if has_numeral(rest) && text[end..offset(rest)].trim_matches(' ').is_empty() =>
            {
                Err(stray(rest))
            }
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
            [b'#', ..] if is_lisp_number(rest) => {
                let cause = "this may be a number in Lisp's notation: write it with 0x, 0o or 0b, or if it is a \
                             comment, put a space after the #";
                return Err(Remark::at(offset, cause));
            }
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

/// Whether the first word of `text` is such as `#xff`, `#o17`, `#b101` or `#36rZZ`.
fn is_lisp_number(text: &str) -> bool {
    let word = text[1..].split(char::is_whitespace).next().unwrap_or_default();
    let (radix, digits) = match word.as_bytes().first().map(u8::to_ascii_lowercase) {
        Some(b'x') => (16, &word[1..]),
        Some(b'o') => (8, &word[1..]),
        Some(b'b') => (2, &word[1..]),
        _ => word
            .split_once(['r', 'R'])
            .map_or((0, ""), |(radix, digits)| (radix.parse().unwrap_or(0), digits)),
    };
    let digits = digits.trim_start_matches(['+', '-']);
    let is_ordinal = word.ends_with("3rd");
    (2..=36).contains(&radix)
        && !is_ordinal
        && !digits.is_empty()
        && digits.chars().all(|c| c.is_digit(radix))
}
