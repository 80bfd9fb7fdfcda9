//! Cutting an expression into numbers, files, names and signs.

use super::Operation;
use crate::number::{self, Digits, Place, Remark, characters};

const FUNCTIONS: [(&str, Operation); 13] = [
    ("gcd", Operation::Gcd),
    ("lcm", Operation::Lcm),
    ("powmod", Operation::PowMod),
    ("invmod", Operation::InvMod),
    ("sqrt", Operation::Sqrt),
    ("root", Operation::Root),
    ("mod", Operation::Mod),
    ("isprime", Operation::IsPrime),
    ("nextprime", Operation::NextPrime),
    ("jacobi", Operation::Jacobi),
    ("fib", Operation::Fibonacci),
    ("binomial", Operation::Binomial),
    ("primorial", Operation::Primorial),
];
const SIGNS: &str = "+-*/%^!(),<>";
/// Linux's limit on a path.
const MAX_PATH_BYTES: usize = 4096;

pub enum Token<'a> {
    Literal(Digits),
    File(&'a str),
    /// A function's name, with the parenthesis after it.
    Call(Operation),
    /// One of [`SIGNS`]. A `**` comes as `^`. `<` and `>` stand for the shifts, and only ever come doubled.
    Sign(char),
    End,
}

pub struct Tokens<'a, 'b> {
    /// The text as it was typed, which has the true names of files. Offsets that leave this module count its bytes.
    typed: &'a str,
    plain: String,
    /// For each byte of `plain`, and for its end, the byte of `typed` at which that character starts.
    origins: Vec<usize>,
    /// The next byte of `plain`.
    position: usize,
    is_file: &'b dyn Fn(&str) -> bool,
    pub notes: Vec<Remark>,
}

impl<'a, 'b> Tokens<'a, 'b> {
    pub fn new(typed: &'a str, is_file: &'b dyn Fn(&str) -> bool) -> Self {
        let mut plain = String::new();
        let mut origins = Vec::new();
        for (origin, c) in typed.char_indices() {
            plain.extend(characters::plain(c));
            origins.resize(plain.len(), origin);
        }
        origins.push(typed.len());
        Self { typed, plain, origins, position: 0, is_file, notes: Vec::new() }
    }

    /// The next token, and the byte at which it starts. `place` says where a number would stand.
    pub fn next(&mut self, place: Place) -> Result<(Token<'a>, usize), Remark> {
        let origin = self.skip_blanks();
        let token = self.token(place).map_err(|mistake| self.as_typed(mistake))?;
        Ok((token, origin))
    }

    /// Takes the word `mod` if it is next, and returns the byte at which it starts. Between two operands it is an operator.
    pub fn next_if_mod(&mut self) -> Option<usize> {
        let origin = self.skip_blanks();
        let (word, rest) = self.plain[self.position..].split_at_checked(3)?;
        let is_mod = word.eq_ignore_ascii_case("mod") && !rest.starts_with(char::is_alphanumeric);
        is_mod.then(|| self.position += 3).map(|()| origin)
    }

    /// Returns the byte at which the next token starts.
    fn skip_blanks(&mut self) -> usize {
        // What a shell takes from a file may still have its byte-order mark, and DOS's Ctrl-Z.
        let is_blank = |c: char| c.is_whitespace() || c == '\u{feff}' || c == '\x1a';
        self.position =
            self.plain.len() - self.plain[self.position..].trim_start_matches(is_blank).len();
        self.origins[self.position]
    }

    fn as_typed(&self, remark: Remark) -> Remark {
        Remark { offset: self.origins[remark.offset], ..remark }
    }

    fn token(&mut self, place: Place) -> Result<Token<'a>, Remark> {
        let rest = &self.plain[self.position..];
        Ok(match rest.chars().next() {
            None => Token::End,
            Some('0'..='9') => {
                let scanned = number::scan(&self.plain, self.position, place)?;
                self.position = scanned.end;
                self.notes.extend(scanned.note.map(|note| self.as_typed(note)));
                Token::Literal(scanned.digits)
            }
            Some('@') => Token::File(self.file_name()?),
            Some('*') if rest.starts_with("**") => {
                self.position += 2;
                Token::Sign('^')
            }
            Some(sign @ ('<' | '>')) => {
                if !rest[1..].starts_with(sign) {
                    return Err(Remark::at(
                        self.position,
                        format!("a single {sign} is no operator: a shift is {sign}{sign}"),
                    ));
                }
                self.position += 2;
                Token::Sign(sign)
            }
            Some(sign) if SIGNS.contains(sign) => {
                self.position += 1;
                Token::Sign(sign)
            }
            Some(first) if first.is_alphabetic() => Token::Call(self.function(place)?),
            Some(_) => return Err(number::unexpected(&self.plain, self.position, 10, place)),
        })
    }

    fn function(&mut self, place: Place) -> Result<Operation, Remark> {
        let rest = &self.plain[self.position..];
        let (name, rest) =
            rest.split_at(rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len()));
        let Some(&(_, function)) =
            FUNCTIONS.iter().find(|(known, _)| name.eq_ignore_ascii_case(known))
        else {
            if name.bytes().all(|byte| byte.is_ascii_hexdigit()) {
                return Err(number::unexpected(&self.plain, self.position, 10, place));
            }
            let known = FUNCTIONS.map(|(name, _)| name).join(", ");
            return Err(Remark::at(
                self.position,
                format!("this is no number, and none of the functions {known}"),
            ));
        };
        let rest = rest.trim_start();
        self.position = self.plain.len() - rest.len();
        if !rest.starts_with('(') {
            return Err(Remark::at(self.position, format!("a ( must follow {name}")));
        }
        self.position += 1;
        Ok(function)
    }

    /// Reads `@FILE`. A name may have spaces and operators in it, so it is the longest one that a file has.
    fn file_name(&mut self) -> Result<&'a str, Remark> {
        let start = self.origins[self.position + 1];
        let rest = &self.typed[start..];
        let ends_name =
            |c: char| characters::plain(c).is_some_and(|c| c.is_whitespace() || SIGNS.contains(c));
        let path = characters::first_bytes(rest, MAX_PATH_BYTES);
        // Stopping at the next file keeps the count of names that are tried linear.
        let next_file = path.match_indices('@').find(|&(at, _)| path[..at].ends_with(ends_name));
        let candidate = &path[..next_file.map_or(path.len(), |(at, _)| at + 1)];
        let lengths = candidate.rmatch_indices(ends_name).map(|(len, _)| len);
        let found =
            [path.len()].into_iter().chain(lengths).find(|&len| (self.is_file)(&path[..len]));
        // With no such file, the likeliest name goes on to be reported.
        let name = found.map_or_else(|| likeliest_name(candidate), |len| &path[..len]);
        if name.is_empty() {
            return Err(Remark::at(self.position, "the name of a file must follow @"));
        }
        let end = start + name.len();
        if rest[name.len()..]
            .strip_prefix('-')
            .is_some_and(|more| more.starts_with(char::is_alphanumeric))
        {
            self.notes.push(Remark::at(
                end,
                format!("no file has a longer name than {name}, so this - subtracts"),
            ));
        }
        self.position = self.origins.partition_point(|&origin| origin < end);
        Ok(name)
    }
}

/// The start of `text`, up to the first sign that names of files seldom have.
fn likeliest_name(text: &str) -> &str {
    let name = text.split(['+', '*', '%', '^', '!', ')', ',', '<', '>']).next().unwrap_or(text);
    [" -", " /", "-@", "/@"]
        .iter()
        .fold(name, |name, sign| name.split(sign).next().unwrap_or(name))
        .trim_end()
}
