//! The syntax of expressions. `tokens` cuts one up, and `parse` puts it in postfix order, so that no later stage
//! needs to recurse.
//!
//! A fuzz target compiles this folder with only `number` beside it.

mod parse;
mod tokens;

pub use parse::parse;

use crate::number::{Digits, Remark, characters};

/// The most parentheses that may be open at once.
pub const MAX_NESTING: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Negate,
    Factorial,
    Gcd,
    Lcm,
    PowMod,
    InvMod,
    Sqrt,
    Root,
    ShiftLeft,
    ShiftRight,
    /// The remainder that is never negative.
    Mod,
    IsPrime,
    NextPrime,
    Jacobi,
    Fibonacci,
    Binomial,
    Primorial,
    /// `a^b % m`, in one step. No text is parsed to this or the next, which the survey makes from two operations.
    RemainderOfPower,
    /// `mod(a^b, m)`, likewise.
    ModOfPower,
}

impl Operation {
    pub fn operand_count(self) -> usize {
        match self {
            Self::Negate | Self::Factorial | Self::Sqrt => 1,
            Self::IsPrime | Self::NextPrime | Self::Fibonacci | Self::Primorial => 1,
            Self::PowMod | Self::RemainderOfPower | Self::ModOfPower => 3,
            _ => 2,
        }
    }
}

pub enum Term<'a> {
    Literal(Digits),
    File(&'a str),
    /// An operation on the values of the terms before it.
    Operation(Operation),
}

pub struct Expression<'a> {
    /// In postfix order, each with its byte of the text.
    pub terms: Vec<(Term<'a>, usize)>,
    /// Where the text could have meant something else.
    pub notes: Vec<Remark>,
}

/// The remark with its column, and below it the text near that place, with a mark under it.
pub fn point_at(text: &str, remark: &Remark) -> String {
    /// The characters that are shown on each side.
    const REACH: usize = 36;
    let visible = |text: &str| -> Vec<_> {
        let plain = text.chars().filter_map(characters::plain);
        plain.map(|c| if c.is_control() { ' ' } else { c }).collect()
    };
    let before = visible(&text[..remark.offset]);
    let after = visible(&text[remark.offset..]);
    let ellipsis = |side: &[char]| if side.len() > REACH { "..." } else { "" };
    let left = ellipsis(&before).to_owned()
        + &String::from_iter(&before[before.len().saturating_sub(REACH)..]);
    let right = String::from_iter(after.iter().take(REACH)) + ellipsis(&after);
    let indent = " ".repeat(left.chars().count());
    format!("column {}: {}\n  {left}{right}\n  {indent}^", before.len() + 1, remark.text)
}
