//! Numbers whose digits are split by white space, into lines or into groups.
//!
//! ```text
//! 12 345 678          read: groups of one width, the first of them short
//! 1234 5678 90        read: the last of them short
//! 123 456             refused: two groups may be two numbers
//! 1234 56 7890        refused: the widths are irregular
//! ```
//!
//! A list of numbers can have any regular layout by chance. So one is read only if people do wrap numbers in that
//! way, and then always with a note.

use super::Remark;
use super::pieces::{Census, Gap, Pieces, Run, runs};
use super::remark::column;
use std::ops::RangeInclusive;

/// Narrower lines are taken for a list of numbers, since nobody wraps one number so narrowly.
pub const MIN_LINE_WIDTH: usize = 20;
/// Lines up to this wide may have been wrapped to fit a terminal of any size.
const MAX_TERMINAL_WIDTH: usize = 256;
/// Two lines that are wider than this are more likely two numbers.
const MAX_WIDTH_OF_TWO_LINES: usize = 160;
/// Two equal lines up to this wide are more likely the two factors of a modulus.
const MAX_WIDTH_OF_FACTORS: usize = 50;
const GROUP_WIDTHS: RangeInclusive<usize> = 2..=16;

/// The widths at which terminals, mail, calculators and books of digits wrap their lines.
fn is_customary(width: usize) -> bool {
    matches!(width, 40 | 50 | 60 | 64..=80 | 90 | 96 | 100 | 120 | 128 | 132 | 160)
}

/// A number in its text.
struct Layout<'a> {
    /// The text up to the number's last digit.
    text: &'a str,
    radix: u32,
    first_digit: usize,
    /// The characters of its sign and prefix.
    prefix_width: usize,
}

/// Checks that the pieces are one number, whose sign or first digit is at byte `start` of `text`. The text ends with
/// its last digit. Returns the note for the user, if one is due.
pub fn check(
    text: &str,
    start: usize,
    pieces: Pieces,
    census: &Census,
) -> Result<Option<String>, Remark> {
    if !census.has_groups && census.first_break.is_none() {
        return Ok(None);
    }
    let as_written = runs(pieces.clone(), |gap| gap.has_space || gap.breaks > 0);
    let first_digit = pieces.offset();
    let layout =
        Layout { text, radix: pieces.radix, first_digit, prefix_width: first_digit - start };
    let outcome = if census.has_groups {
        layout.check_groups(as_written)
    } else {
        match layout.check_lines(as_written) {
            Ok(lines) => return Ok(Some(format!("joined {lines} lines into one number"))),
            mistake => mistake,
        }
    };
    let lines = 1 + census.later_lines;
    let groups = outcome.or_else(|mistake| {
        // `fold` cuts lines in the middle of a group, and a backslash may stand in the place of a space.
        let splits: fn(&Gap) -> bool = match lines {
            2.. if census.has_joiner && !census.has_groups => |gap| gap.has_joiner,
            2.. if layout.has_even_lines() => |gap| gap.has_space,
            1 if census.is_continued => |gap| gap.has_space || gap.is_continued,
            _ => return Err(mistake),
        };
        let on_one_line = runs(pieces, splits).map(|run| Run { gap: Gap::default(), ..run });
        layout.check_groups(on_one_line).or(Err(mistake))
    })?;
    let on_lines = if lines > 1 { format!(" on {lines} lines") } else { String::new() };
    Ok(Some(format!("joined {groups} groups{on_lines} into one number")))
}

impl Layout<'_> {
    /// Checks runs that have a line each, and counts them.
    fn check_lines(&self, lines: impl Iterator<Item = Run> + Clone) -> Result<usize, Remark> {
        let [first, second] = first_two(lines.clone());
        let later = lines.skip(1);
        let (count, last) = later.clone().fold((1, second), |(count, _), line| (count + 1, line));
        let is_one_number = self.has_leading_zero(later.clone()) || self.hangs_from_label(second);
        let is_likely = |width: usize| match count {
            _ if width < MIN_LINE_WIDTH => false,
            2 if width > MAX_WIDTH_OF_TWO_LINES || second.gap.breaks > 1 => false,
            _ if is_one_number => true,
            2 => is_customary(width) && (last.len < width || width > MAX_WIDTH_OF_FACTORS),
            // A short last line, and a width that someone would choose, both speak for wrapping. Lines that fit a
            // terminal need one of the two, and wider ones need both.
            _ if width > MAX_TERMINAL_WIDTH => {
                last.len < width && (width.is_multiple_of(50) || width.is_multiple_of(64))
            }
            _ => {
                last.len < width
                    || is_customary(width)
                    || width.is_multiple_of(10)
                    || width.is_multiple_of(16)
            }
        };
        // Whatever wrapped the text may have counted the sign, the prefix and a label toward the first line.
        let widths =
            [0, self.prefix_width, column(self.text, first.offset)].map(|lead| first.len + lead);
        let irregular =
            |width| first_irregular(later.clone().map(|line| (line.offset, line.len)), width);
        if widths.into_iter().any(|width| is_likely(width) && irregular(width).is_none()) {
            return Ok(count);
        }
        let width = if widths.contains(&second.len) { second.len } else { first.len };
        Err(irregular(width).unwrap_or_else(|| {
            let evidence = format!(
                "one number is seldom wrapped into {count} lines of up to {width} digits. If this one is, join its \
                 lines, or end them with a backslash"
            );
            Remark::several(second.offset, evidence)
        }))
    }

    /// Checks runs of which some share a line, and counts them.
    fn check_groups(&self, groups: impl Iterator<Item = Run> + Clone) -> Result<usize, Remark> {
        let count = groups.clone().count();
        let [first, second] = first_two(groups.clone());
        // Some widths are counted from the right, as in 12 345 678. Then only the first group may be short.
        let is_from_right = first.len < second.len
            && if self.radix == 10 {
                matches!(second.len, 3..=6)
            } else {
                matches!(second.len, 2..=4 | 8 | 16)
            };
        let has_counted_prefix = second.len == first.len + self.prefix_width;
        let width = if is_from_right || has_counted_prefix { second.len } else { first.len };
        if count < 3 || second.gap.breaks > 0 || !GROUP_WIDTHS.contains(&width) {
            return Err(Remark::several(
                second.offset,
                "one number has three or more groups, of 2 to 16 digits",
            ));
        }
        let later = groups.clone().skip(1).map(|group| (group.offset, group.len));
        let irregular_group = if is_from_right && !has_counted_prefix {
            later.clone().find(|&(_, len)| len != width).map(|(offset, _)| unequal(offset))
        } else {
            first_irregular(later, width)
        };
        let irregular_row = self.check_rows(groups, width).err();
        irregular_group
            .into_iter()
            .chain(irregular_row)
            .min_by_key(|mistake| mistake.offset)
            .map_or(Ok(count), Err)
    }

    /// Checks that narrow lines have equally many groups of `width` digits, and that no lines are the rows of a table.
    fn check_rows(
        &self,
        groups: impl Iterator<Item = Run> + Clone,
        width: usize,
    ) -> Result<(), Remark> {
        let rows = rows(groups.clone());
        let mut later = rows.clone().map(|(start, groups)| (start.offset, groups));
        let (_, first_len) = later.next().expect("there are digits");
        let Some((second_offset, second_len)) = later.clone().next() else { return Ok(()) };
        let [first_group, _] = first_two(groups.clone());
        // A label, a sign or a short group changes how many groups fit the first line.
        let is_first_uneven = first_group.len < width || self.has_lead();
        // `fmt` makes its lines ragged.
        if first_len * width < 2 * MIN_LINE_WIDTH
            && let Some(mistake) =
                first_irregular(later, if is_first_uneven { second_len } else { first_len })
        {
            return Err(mistake);
        }
        let has_two_columns = self.radix == 10
            && first_len == 2
            && 2 * width < MIN_LINE_WIDTH
            && rows.clone().all(|(_, groups)| groups == 2)
            && groups.clone().all(|group| group.len == width)
            && !self.has_leading_zero(groups.skip(1));
        if has_two_columns || self.counts_up(rows.map(|(start, _)| start)) {
            return Err(Remark::several(second_offset, "these lines are like the rows of a table"));
        }
        Ok(())
    }

    /// Whether the runs are an index: each is 1 more than the last, or four or more rise in equal steps.
    fn counts_up(&self, runs: impl Iterator<Item = Run> + Clone) -> bool {
        let value = |run: Run| {
            i128::from_str_radix(self.text.get(run.offset..run.offset + run.len)?, self.radix).ok()
        };
        let values = runs.map(value);
        let mut steps = values.clone().zip(values.skip(1)).map(|(low, high)| Some(high? - low?));
        let Some(Some(step @ 1..)) = steps.next() else { return false };
        (step == 1 || steps.clone().nth(1).is_some()) && steps.all(|other| other == Some(step))
    }

    /// Whether a run starts with a zero, as no decimal number of a list would. Lists in other radices are padded.
    fn has_leading_zero(&self, mut runs: impl Iterator<Item = Run>) -> bool {
        self.radix == 10 && runs.any(|run| run.len > 1 && self.text.as_bytes()[run.offset] == b'0')
    }

    /// Whether anything but white space stands before the first digit on its line.
    fn has_lead(&self) -> bool {
        let before = self.text[..self.first_digit].trim_end_matches([' ', '\t']);
        !before.is_empty() && !before.ends_with(['\n', '\r'])
    }

    /// Whether `line` is indented to start under the first digit, past a label.
    fn hangs_from_label(&self, line: Run) -> bool {
        let indent = column(self.text, line.offset);
        self.has_lead()
            && indent > self.prefix_width + 1
            && indent == column(self.text, self.first_digit)
    }

    /// Whether the number's lines are all of one length in characters, but for a shorter last one.
    fn has_even_lines(&self) -> bool {
        let mut lengths = self.text[self.first_digit..].lines().map(|line| (0, line.len()));
        let width = lengths.next().map_or(0, |(_, len)| len) + column(self.text, self.first_digit);
        width >= MIN_LINE_WIDTH && first_irregular(lengths, width).is_none()
    }
}

/// The first two runs. If there is only one, it serves as both.
fn first_two(mut runs: impl Iterator<Item = Run>) -> [Run; 2] {
    let first = runs.next().expect("there are digits");
    [first, runs.next().unwrap_or(first)]
}

/// For each line, its first group, and how many it has.
fn rows(groups: impl Iterator<Item = Run> + Clone) -> impl Iterator<Item = (Run, usize)> + Clone {
    let mut groups = groups.peekable();
    std::iter::from_fn(move || {
        let start = groups.next()?;
        let others = std::iter::from_fn(|| groups.next_if(|group| group.gap.breaks == 0));
        Some((start, 1 + others.count()))
    })
}

/// The mistake of the first item that is longer than `full`, or is shorter and not the last. Each item is an offset
/// and a length.
fn first_irregular(items: impl Iterator<Item = (usize, usize)>, full: usize) -> Option<Remark> {
    let mut items = items.skip_while(|&(_, len)| len == full);
    let (offset, len) = items.next()?;
    (len > full || items.next().is_some()).then(|| unequal(offset))
}

fn unequal(offset: usize) -> Remark {
    Remark::several(offset, "digits may be split only into lines or groups of equal width")
}
