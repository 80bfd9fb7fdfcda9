//! Numbers whose digits are split by marks: thousands by commas or points, and hexadecimal bytes by colons.
//!
//! Each check returns the note for the user, if one is due.

use super::pieces::{Census, Gap, Piece, Pieces, runs};
use super::remark::{COMMA, DECIMAL_POINT};
use super::spaces::MIN_LINE_WIDTH;
use super::{Place, Remark};

/// Checks for groups of three after a shorter or equal first one, as in 1,234,567, or for the Indian 12,34,567. It
/// takes two marks to rule out a fraction. A line may end beside a mark, and a wide one anywhere.
pub fn check_thousands(
    pieces: Pieces,
    mark: u8,
    census: &Census,
) -> Result<Option<String>, Remark> {
    let mut line_start = None;
    let mut has_mark = false;
    for Piece { offset, gap, .. } in pieces.clone() {
        has_mark |= gap.mark.is_some();
        let is_wide = offset - *line_start.get_or_insert(offset) >= MIN_LINE_WIDTH;
        let may_break = gap.mark.is_some() || has_mark && is_wide;
        let is_spaced = gap.has_space && gap.breaks == 0 && !gap.is_continued;
        match gap.mark {
            Some(found) if found.0 != mark || is_spaced => return Err(misplaced(found)),
            _ if is_spaced || gap.breaks > usize::from(may_break) => {
                return Err(stray_space(pieces, gap));
            }
            _ if gap.breaks > 0 => line_start = Some(offset),
            _ => {}
        }
    }
    let mut groups = runs(pieces, |gap| gap.mark.is_some()).peekable();
    let first = groups.next().expect("a mark stands between digits");
    let second = *groups.peek().expect("a mark stands between digits");
    let width = if second.len == 2 && mark == b',' { 2 } else { 3 };
    let mut count = 1;
    while let Some(group) = groups.next() {
        count += 1;
        let is_last = groups.peek().is_none();
        if first.len > width
            || group.len != if is_last { 3 } else { width }
            || is_last && count == 2
        {
            return Err(misplaced(group.gap.mark.expect("each later group follows a mark")));
        }
    }
    // Commas and line breaks also separate the numbers of a list, and points do not.
    Ok((mark == b',' || census.first_break.is_some())
        .then(|| format!("joined {count} groups into one number")))
}

/// The mistake of white space among marks. In `1 234,5` and `3.141 592`, it is the mark that is wrong.
fn stray_space(pieces: Pieces, gap: Gap) -> Remark {
    let mut marks = pieces.filter_map(|piece| piece.gap.mark);
    match (marks.next(), marks.next()) {
        (Some(only), None) => misplaced(only),
        _ => Remark::several(gap.end, "white space splits digits that commas or points group"),
    }
}

fn misplaced((mark, offset): (u8, usize)) -> Remark {
    Remark::at(offset, if mark == b'.' { DECIMAL_POINT } else { COMMA })
}

/// Whether `text` starts as `00:c3` does.
pub fn starts_with_bytes(text: &str) -> bool {
    matches!(text.as_bytes(), [high, low, b':', ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit())
        && text[3..].trim_start().starts_with(|c: char| c.is_ascii_hexdigit())
}

/// Checks for pairs of hexadecimal `digits` with a colon between each two, as OpenSSL prints them.
pub fn check_bytes(pieces: Pieces, digits: &[u8], place: Place) -> Result<Option<String>, Remark> {
    /// As many as in `12:30:45`.
    const MAX_DIGITS_OF_A_TIME: usize = 6;
    let second = pieces.clone().nth(1).expect("a mark stands between digits");
    for piece in pieces.skip(1) {
        let Gap { mark, breaks, has_space, .. } = piece.gap;
        if piece.len != 2 || mark.is_none() || breaks > 1 || has_space && breaks == 0 {
            let evidence = "hexadecimal bytes have two digits each, and only a colon between them";
            return Err(Remark::several(piece.offset, evidence));
        }
    }
    if place == (Place::File { radix: 16 }) || !digits.iter().all(u8::is_ascii_digit) {
        Ok(None)
    } else if digits.len() <= MAX_DIGITS_OF_A_TIME {
        let evidence = "if they are hexadecimal bytes, pass --input hex";
        Err(Remark::several(second.offset, evidence))
    } else {
        Ok(Some(format!(
            "joined {} groups into one number, as hexadecimal bytes",
            digits.len() / 2
        )))
    }
}
