//! Cutting a number at its gaps. A *piece* is a string of digits, and a *gap* is all that stands between two.

/// What stands between two pieces.
#[derive(Clone, Copy, Default)]
pub struct Gap {
    /// The byte of the text after it.
    pub end: usize,
    /// A comma, point or colon, and its byte of the text.
    pub mark: Option<(u8, usize)>,
    /// The line breaks that no backslash continues.
    pub breaks: usize,
    /// Whether it has white space besides line breaks, not counting what follows a backslash.
    pub has_space: bool,
    /// Whether any of that is a tab.
    pub has_tab: bool,
    /// Whether it has a backslash at the end of a line.
    pub is_continued: bool,
    /// Whether it has a `_` or an apostrophe, which only ever join digits.
    pub has_joiner: bool,
}

#[derive(Clone, Copy)]
pub struct Piece {
    /// The byte of the text at which it starts.
    pub offset: usize,
    pub len: usize,
    /// The gap before it, which for the first is empty.
    pub gap: Gap,
}

/// The pieces of a number. They end at the first gap that no digit follows.
#[derive(Clone)]
pub struct Pieces<'a> {
    text: &'a str,
    pub radix: u32,
    /// The marks that a gap may have.
    marks: &'static [u8],
    /// The gap before the next piece.
    gap: Gap,
}

impl<'a> Pieces<'a> {
    pub fn new(text: &'a str, first_digit: usize, radix: u32, marks: &'static [u8]) -> Self {
        Self { text, radix, marks, gap: Gap { end: first_digit, ..Gap::default() } }
    }

    /// The byte of the text at which the next piece starts.
    pub fn offset(&self) -> usize {
        self.gap.end
    }

    #[inline(always)]
    fn gap_at(&self, start: usize) -> Gap {
        let bytes = self.text.as_bytes();
        let mut gap = Gap { end: start, ..Gap::default() };
        // Lines may end in LF, in CR, or in both.
        let mut feeds = 0;
        let mut returns = 0;
        while let Some(&byte) = bytes.get(gap.end) {
            match byte {
                b'\n' => feeds += 1,
                b'\r' => returns += 1,
                b' ' | b'\x0b' | b'\x0c' => gap.has_space = true,
                b'\t' => (gap.has_space, gap.has_tab) = (true, true),
                b'_' | b'\'' if !gap.has_joiner => gap.has_joiner = true,
                b'\\' => {
                    let Some(rest) = after_continuation(&self.text[gap.end + 1..]) else { break };
                    gap.is_continued = true;
                    gap.end = self.text.len() - rest.len();
                    continue;
                }
                _ if gap.mark.is_none() && self.marks.contains(&byte) => {
                    gap.mark = Some((byte, gap.end))
                }
                _ => break,
            }
            gap.end += 1;
        }
        let breaks = usize::max(feeds, returns);
        // Beside a mark or a space, an apostrophe is a quote. The number then ends at `start`, which is no digit.
        let is_stray = gap.has_joiner && (gap.mark.is_some() || gap.has_space && breaks == 0);
        Gap { breaks, end: if is_stray { start } else { gap.end }, ..gap }
    }
}

/// Given the text after a backslash, where the number goes on, if that backslash ends its line. Mathematica starts
/// the next line with `>`.
fn after_continuation(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches([' ', '\t']).strip_prefix(['\r', '\n'])?.trim_start();
    Some(rest.strip_prefix('>').map_or(rest, str::trim_start))
}

impl Iterator for Pieces<'_> {
    type Item = Piece;

    #[inline(always)]
    fn next(&mut self) -> Option<Piece> {
        let gap = self.gap;
        let rest = &self.text.as_bytes()[gap.end..];
        let len = rest.iter().take_while(|&&byte| char::from(byte).is_digit(self.radix)).count();
        (len > 0).then(|| {
            self.gap = self.gap_at(gap.end + len);
            Piece { offset: gap.end, len, gap }
        })
    }
}

/// A *run*: pieces that count as one group or line, because nothing that matters stands between them.
pub type Run = Piece;

/// Joins the pieces into runs. A run starts at each gap that `splits`.
pub fn runs(mut pieces: Pieces<'_>, splits: fn(&Gap) -> bool) -> impl Iterator<Item = Run> + Clone {
    std::iter::from_fn(move || {
        let mut run = pieces.next()?;
        while !splits(&pieces.gap)
            && let Some(piece) = pieces.next()
        {
            run.len += piece.len;
        }
        Some(run)
    })
}

/// Which kinds of gaps a number has.
#[derive(Default)]
pub struct Census {
    /// Its first mark.
    pub mark: Option<u8>,
    /// The byte at which its second line starts, not counting lines that a backslash continues.
    pub first_break: Option<usize>,
    /// Its lines after the first, likewise.
    pub later_lines: usize,
    /// The byte after the first gap within a line that has a tab.
    pub first_tab: Option<usize>,
    /// Whether white space splits a line.
    pub has_groups: bool,
    pub is_continued: bool,
    pub has_joiner: bool,
}

impl Census {
    pub fn count(&mut self, gap: Gap) {
        self.mark = self.mark.or(gap.mark.map(|(mark, _)| mark));
        self.first_break = self.first_break.or((gap.breaks > 0).then_some(gap.end));
        self.later_lines += usize::from(gap.breaks > 0);
        let is_tab_stop = gap.has_tab && gap.breaks == 0 && !gap.is_continued;
        self.first_tab = self.first_tab.or(is_tab_stop.then_some(gap.end));
        self.has_groups |= gap.has_space && gap.breaks == 0;
        self.is_continued |= gap.is_continued;
        self.has_joiner |= gap.has_joiner;
    }
}
