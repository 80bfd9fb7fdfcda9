//! The text of one number, as people save it.
//!
//! White space may fall between digits only in a regular pattern. Anything that could be read in two
//! ways is refused.

use std::ops::Range;

/// Nobody wraps digits into narrower lines, but lists of numbers look like that.
const MIN_LINE_WIDTH: usize = 20;
/// Two lines that are longer than this are more likely two numbers.
const MAX_WIDTH_OF_TWO_LINES: usize = 160;
const MAX_GROUP_WIDTH: usize = 16;

pub struct Digits {
    pub is_negative: bool,
    pub radix: u32,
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

    /// `line:column: cause`, counting characters from 1.
    pub fn locate(&self, text: &str) -> String {
        let before = &text[..self.offset];
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let column = 1 + before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
        format!("{line}:{column}: {}", self.cause)
    }
}

/// Digits with no white space among them.
struct Run {
    offset: usize,
    digits: usize,
    /// The line breaks between it and the run before.
    breaks: usize,
}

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

    let (mut digits, mut runs) = (Vec::with_capacity(rest.len()), Vec::<Run>::new());
    let mut breaks = Some(0);
    loop {
        let offset = body.len() - rest.len();
        let count = rest.bytes().take_while(|&byte| char::from(byte).is_digit(radix)).count();
        if count == 0 {
            return Err(Mistake::at(offset, explain(rest, radix, digits.is_empty())));
        }
        digits.extend_from_slice(&rest.as_bytes()[..count]);
        match (breaks, runs.last_mut()) {
            (None, Some(run)) => run.digits += count,
            _ => runs.push(Run { offset, digits: count, breaks: breaks.unwrap_or(0) }),
        }
        rest = &rest[count..];
        if rest.is_empty() {
            break;
        }
        (rest, breaks) = skip_separator(rest);
    }
    check_layout(&runs, prefix_width)?;
    Ok(Digits { is_negative: signed.starts_with(['-', '−']), radix, digits })
}

/// Skips white space, and counts its line breaks; or skips what joins digits, and counts `None`.
fn skip_separator(text: &str) -> (&str, Option<usize>) {
    let joined = match text.as_bytes() {
        [b'_', _, ..] => &text[1..],
        [b'\\', ..] if text[1..].trim_start_matches([' ', '\t']).starts_with(['\r', '\n']) => {
            text[1..].trim_start()
        }
        _ => {
            let rest = text.trim_start();
            let space = &text[..text.len() - rest.len()];
            return (rest, Some(space.matches('\n').count().max(space.matches('\r').count())));
        }
    };
    (joined, None)
}

fn explain(rest: &str, radix: u32, is_first: bool) -> String {
    let mut chars = rest.chars();
    let (found, next) = (chars.next().unwrap_or(' '), chars.next().unwrap_or(' '));
    match found {
        '.' => "a decimal point: only integers are read".into(),
        ',' => "a comma could be a decimal point, or separate several numbers: remove it, or use _".into(),
        'e' | 'E' if !is_first && (next.is_ascii_digit() || matches!(next, '+' | '-')) => {
            "an exponent: write all the digits, or give BASE^EXPONENT as the operand. Hexadecimal needs 0x or --input hex".into()
        }
        '+' | '-' | ';' if !is_first => "this looks like several numbers".into(),
        '\u{fffd}' | '\0' => "this is not text: for bytes, use --input raw".into(),
        'a'..='f' | 'A'..='F' => format!("{found:?} is not a digit in base 10: hexadecimal needs 0x or --input hex"),
        _ => format!("{found:?} is not a digit in base {radix}"),
    }
}

/// Accepts lines of equal width, or groups of equal width with as many on every line. The last of
/// either may be short, or on a single line, the first of groups of three or four.
fn check_layout(runs: &[Run], prefix_width: usize) -> Result<(), Mistake> {
    let several = |run: &Run| {
        Err(Mistake::at(
            run.offset,
            "this looks like several numbers: digits may be split only into lines or groups of equal width",
        ))
    };
    let [first, second, ..] = runs else { return Ok(()) };
    let is_grouped = second.breaks == 0;
    let lines: Vec<Range<usize>> = {
        let starts: Vec<_> =
            (0..runs.len()).filter(|&i| i == 0 || runs[i].breaks > 0).chain([runs.len()]).collect();
        starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    };
    if lines.len() == 1
        && runs.len() > 2
        && matches!(second.digits, 3 | 4)
        && first.digits < second.digits
    {
        return runs[1..].iter().find(|run| run.digits != second.digits).map_or(Ok(()), several);
    }

    // The sign and 0x may count toward the first line's width.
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
    let is_irregular = |i: usize, len: usize, count: usize, full: usize| {
        len > full || (len < full && i + 1 < count)
    };
    let odd_run = (1..runs.len()).find(|&i| is_irregular(i, runs[i].digits, runs.len(), width));
    let odd_line =
        (1..lines.len()).find(|&i| is_irregular(i, lines[i].len(), lines.len(), lines[0].len()));
    odd_run
        .into_iter()
        .chain(odd_line.map(|i| lines[i].start))
        .min()
        .map_or(Ok(()), |i| several(&runs[i]))
}
