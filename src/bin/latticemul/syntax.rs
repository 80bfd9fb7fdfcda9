//! The text of one number, as people save it.
//!
//! A number is an optional sign, an optional `0x`, and digits. White space may fall between digits only
//! in a regular pattern, so that a list of several numbers is never taken for one. Anything that could
//! be read in two ways is refused.
//!
//! [`parse`] first cuts the digits into *runs*, which white space separates. A `_`, or a `\` at the end
//! of a line, joins digits within a run. [`check_layout`] then decides whether the runs are one number:
//!
//! ```text
//! 12 345 678               accepted: groups of three, the first of them short
//! 1234 5678 90             accepted: groups of equal width, the last of them short
//! 12345678901234567890     accepted: lines of equal width, the last of them short
//! 12345
//! 123 456                  refused: it may be two numbers
//! 1234 56 7890             refused: the widths are irregular
//! ```
//!
//! A fuzz target compiles this file by itself, so it must use nothing else of the command.

use std::ops::Range;

/// The fewest digits in a full line. Nobody wraps one number into narrower lines, but lists of numbers
/// look like that.
const MIN_LINE_WIDTH: usize = 20;
/// If there are only two lines and they are wider than this, they are more likely two numbers.
const MAX_WIDTH_OF_TWO_LINES: usize = 160;
/// The most digits in a group, where a line has several.
const MAX_GROUP_WIDTH: usize = 16;

pub struct Digits {
    pub is_negative: bool,
    pub radix: u32,
    /// ASCII digits, highest first, without the sign, the prefix or any separator.
    pub digits: Vec<u8>,
}

/// What is wrong, and at which byte.
pub struct Mistake {
    offset: usize,
    cause: String,
}

impl Mistake {
    fn at(offset: usize, cause: impl ToString) -> Self {
        Self { offset, cause: cause.to_string() }
    }

    /// `line:column: cause`, counting lines and characters from 1. `text` is the text that was parsed.
    pub fn locate(&self, text: &str) -> String {
        let before = &text[..self.offset];
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let column = 1 + before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
        format!("{line}:{column}: {}", self.cause)
    }
}

/// Digits with no white space among them.
struct Run {
    /// The byte of the text at which it starts.
    offset: usize,
    /// How many digits it has.
    digits: usize,
    /// The line breaks between it and the run before.
    breaks: usize,
}

/// What stands between two stretches of digits.
#[derive(Clone, Copy)]
enum Separator {
    /// A `_`, or a `\` at the end of a line. The run goes on after it.
    Joiner,
    /// White space with this many line breaks. A new run starts after it.
    Space { breaks: usize },
}

/// Reads one number, in `default_radix` unless it starts with `0x`.
pub fn parse(text: &str, default_radix: u32) -> Result<Digits, Mistake> {
    // Ctrl-Z ends some files from DOS.
    let body = text.trim_end_matches(|c: char| c.is_whitespace() || c == '\x1a');
    let signed = body.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let unsigned = signed.strip_prefix(['+', '-', '−']).unwrap_or(signed);
    let prefixed = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"));
    let (mut rest, radix) = prefixed.map_or((unsigned, default_radix), |digits| (digits, 16));
    let prefix_width = signed[..signed.len() - rest.len()].chars().count();
    if rest.is_empty() {
        return Err(Mistake::at(
            body.len(),
            if body.is_empty() { "it is empty" } else { "there are no digits" },
        ));
    }

    let mut digits = Vec::with_capacity(rest.len());
    let mut runs = Vec::<Run>::new();
    let mut separator = Separator::Space { breaks: 0 };
    loop {
        let offset = body.len() - rest.len();
        let count = rest.bytes().take_while(|&byte| char::from(byte).is_digit(radix)).count();
        if count == 0 {
            return Err(Mistake::at(offset, explain(rest, radix, digits.len())));
        }
        digits.extend_from_slice(&rest.as_bytes()[..count]);
        match separator {
            Separator::Joiner => runs.last_mut().expect("a joiner follows digits").digits += count,
            Separator::Space { breaks } => runs.push(Run { offset, digits: count, breaks }),
        }
        rest = &rest[count..];
        if rest.is_empty() {
            break;
        }
        (rest, separator) = skip_separator(rest);
    }
    check_layout(&runs, prefix_width)?;
    Ok(Digits { is_negative: signed.starts_with(['-', '−']), radix, digits })
}

/// Returns the text after the separator at the start of `text`, and that separator. Where there is
/// none, nothing is skipped, and the caller then finds a character that is no digit.
fn skip_separator(text: &str) -> (&str, Separator) {
    let joined = match text.as_bytes() {
        [b'_', _, ..] => &text[1..],
        [b'\\', ..] if text[1..].trim_start_matches([' ', '\t']).starts_with(['\r', '\n']) => {
            text[1..].trim_start()
        }
        _ => {
            let rest = text.trim_start();
            let space = &text[..text.len() - rest.len()];
            // Lines may end in LF, in CR, or in both.
            let breaks = space.matches('\n').count().max(space.matches('\r').count());
            return (rest, Separator::Space { breaks });
        }
    };
    (joined, Separator::Joiner)
}

/// The message for the character at the start of `rest`, which should have been a digit. It guesses at
/// what the writer meant.
fn explain(rest: &str, radix: u32, digits_before: usize) -> String {
    let mut chars = rest.chars();
    let found = chars.next().unwrap_or(' ');
    let next = chars.next().unwrap_or(' ');
    match found {
        '.' => "a decimal point: only integers are read".into(),
        ',' => "a comma could be a decimal point, or separate several numbers: remove it, or use _".into(),
        'e' | 'E' if digits_before > 0 && (next.is_ascii_digit() || matches!(next, '+' | '-')) => {
            "an exponent: write all the digits, or give BASE^EXPONENT as the operand. Hexadecimal needs 0x or --input hex".into()
        }
        '+' | '-' | ';' if digits_before > 0 => "this looks like several numbers".into(),
        '\u{fffd}' | '\0' => "this is not text: for bytes, use --input raw".into(),
        'a'..='f' | 'A'..='F' => format!("{found:?} is not a digit in base 10: hexadecimal needs 0x or --input hex"),
        _ => format!("{found:?} is not a digit in base {radix}"),
    }
}

/// Checks that the runs are the parts of one number. `prefix_width` is the characters of its sign and
/// `0x`.
///
/// The runs must be lines of equal width, or groups of equal width with as many on every line. The last
/// run and the last line may be short. On a single line of groups of three or four, the first may be
/// short instead.
fn check_layout(runs: &[Run], prefix_width: usize) -> Result<(), Mistake> {
    let several = |run: &Run| {
        Err(Mistake::at(
            run.offset,
            "this looks like several numbers: digits may be split only into lines or groups of equal width",
        ))
    };
    let [first, second, ..] = runs else { return Ok(()) };
    let is_grouped = second.breaks == 0;
    let lines = lines(runs);
    // These groups are counted from the right, as in 12 345 678.
    if lines.len() == 1
        && runs.len() > 2
        && matches!(second.digits, 3 | 4)
        && first.digits < second.digits
    {
        return runs[1..].iter().find(|run| run.digits != second.digits).map_or(Ok(()), several);
    }

    // The width of a full run. Whatever wrapped the text may have counted the sign and `0x` toward the
    // first one, which then has fewer digits than the second.
    let width = if !is_grouped && second.digits > first.digits
        || runs.len() > 2 && second.digits == first.digits + prefix_width
    {
        first.digits + prefix_width
    } else {
        first.digits
    };
    let is_plausible = if is_grouped {
        runs.len() > 2 && (2..=MAX_GROUP_WIDTH).contains(&width)
    } else {
        width >= MIN_LINE_WIDTH
            && (runs.len() > 2 || (width <= MAX_WIDTH_OF_TWO_LINES && second.breaks == 1))
    };
    if !is_plausible {
        return several(second);
    }
    let irregular_run =
        (1..runs.len()).find(|&i| is_irregular(i, runs[i].digits, runs.len(), width));
    let irregular_line =
        (1..lines.len()).find(|&i| is_irregular(i, lines[i].len(), lines.len(), lines[0].len()));
    irregular_run
        .into_iter()
        .chain(irregular_line.map(|i| lines[i].start))
        .min()
        .map_or(Ok(()), |i| several(&runs[i]))
}

/// For each line, the indices of its runs.
fn lines(runs: &[Run]) -> Vec<Range<usize>> {
    let starts: Vec<_> =
        (0..runs.len()).filter(|&i| i == 0 || runs[i].breaks > 0).chain([runs.len()]).collect();
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Whether item `index` of `count`, whose length is `len`, breaks the rule that each has the length
/// `full`, except that the last may be shorter.
fn is_irregular(index: usize, len: usize, count: usize, full: usize) -> bool {
    len > full || (len < full && index + 1 < count)
}
