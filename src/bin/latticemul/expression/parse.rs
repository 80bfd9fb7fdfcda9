//! From tokens to postfix order, by Dijkstra's shunting yard: an operator waits on a stack until one that binds less
//! tightly comes.

use super::tokens::{Token, Tokens};
use super::{Expression, MAX_NESTING, Operation, Term};
use crate::number::{Place, Remark};
use std::ops::ControlFlow;

/// How tightly an operator binds. A `!` binds more tightly than all, so it never waits.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Shift,
    Sum,
    Product,
    Sign,
    Power,
}

/// An operator that waits for its right operand.
struct Waiting {
    operation: Operation,
    precedence: Precedence,
    offset: usize,
}

/// A parenthesis that is open.
struct Group {
    /// The function whose arguments it holds.
    function: Option<Operation>,
    commas: usize,
    offset: usize,
    /// How many operators wait outside it.
    outer_len: usize,
}

struct Parser<'a, 'b> {
    tokens: Tokens<'a, 'b>,
    terms: Vec<(Term<'a>, usize)>,
    waiting: Vec<Waiting>,
    groups: Vec<Group>,
}

/// Parses `text`. `is_file` says whether a file has a given name.
pub fn parse<'a>(text: &'a str, is_file: &dyn Fn(&str) -> bool) -> Result<Expression<'a>, Remark> {
    let tokens = Tokens::new(text, is_file);
    let mut parser = Parser { tokens, terms: Vec::new(), waiting: Vec::new(), groups: Vec::new() };
    loop {
        parser.read_operand()?;
        if parser.read_operator()?.is_break() {
            return Ok(Expression { terms: parser.terms, notes: parser.tokens.notes });
        }
    }
}

fn binary_operator(sign: char) -> (Operation, Precedence) {
    match sign {
        '<' => (Operation::ShiftLeft, Precedence::Shift),
        '>' => (Operation::ShiftRight, Precedence::Shift),
        '+' => (Operation::Add, Precedence::Sum),
        '-' => (Operation::Subtract, Precedence::Sum),
        '*' => (Operation::Multiply, Precedence::Product),
        '/' => (Operation::Divide, Precedence::Product),
        '%' => (Operation::Remainder, Precedence::Product),
        _ => (Operation::Power, Precedence::Power),
    }
}

impl<'a> Parser<'a, '_> {
    fn next(&mut self) -> Result<(Token<'a>, usize), Remark> {
        let is_in_call = self.groups.iter().any(|group| group.function.is_some());
        self.tokens.next(if is_in_call { Place::Arguments } else { Place::Expression })
    }

    /// Reads a number or a file, with the signs and the opening parentheses before it.
    fn read_operand(&mut self) -> Result<(), Remark> {
        let term = loop {
            let (token, offset) = self.next()?;
            match token {
                Token::Literal(digits) => break (Term::Literal(digits), offset),
                Token::File(name) => break (Term::File(name), offset),
                Token::Call(function) => self.open(Some(function), offset)?,
                Token::Sign('(') => self.open(None, offset)?,
                Token::Sign('+') => {}
                Token::Sign('-') => {
                    self.waiting.push(Waiting {
                        operation: Operation::Negate,
                        precedence: Precedence::Sign,
                        offset,
                    });
                }
                Token::Sign(sign) => {
                    return Err(Remark::at(
                        offset,
                        format!("a number is missing before this {sign}"),
                    ));
                }
                Token::End if self.terms.is_empty() && self.groups.is_empty() => {
                    return Err(Remark::at(offset, "there are no digits"));
                }
                Token::End => return Err(Remark::at(offset, "a number is missing at the end")),
            }
        };
        self.terms.push(term);
        Ok(())
    }

    /// Reads up to the next operand: closing parentheses and factorials, and then an operator or a comma. Breaks
    /// at the end of the text.
    fn read_operator(&mut self) -> Result<ControlFlow<()>, Remark> {
        let mut last_sign = None;
        loop {
            if let Some(offset) = self.tokens.next_if_mod() {
                self.wait(Operation::Mod, Precedence::Product, offset);
                return Ok(ControlFlow::Continue(()));
            }
            let (token, offset) = self.next()?;
            let sign = match token {
                Token::End => return self.finish().map(ControlFlow::Break),
                Token::Sign(sign) if sign != '(' => sign,
                _ => return Err(Remark::at(offset, "an operator is missing before this")),
            };
            match sign {
                '!' => {
                    if last_sign == Some('!') {
                        self.tokens.notes.push(Remark::at(
                            offset,
                            "n!! is read as (n!)!, not as a double factorial",
                        ));
                    }
                    self.terms.push((Term::Operation(Operation::Factorial), offset));
                }
                ')' => self.close(offset)?,
                ',' => return self.end_argument(offset).map(ControlFlow::Continue),
                _ => {
                    let (operation, precedence) = binary_operator(sign);
                    self.wait(operation, precedence, offset);
                    return Ok(ControlFlow::Continue(()));
                }
            }
            last_sign = Some(sign);
        }
    }

    /// Takes in a binary operator.
    fn wait(&mut self, operation: Operation, precedence: Precedence, offset: usize) {
        // Powers group to the right, so a power lets the one before it go on waiting.
        if precedence != Precedence::Power {
            self.release(precedence);
        }
        self.waiting.push(Waiting { operation, precedence, offset });
    }

    /// Ends the wait of the operators within the innermost group that bind at least so tightly.
    fn release(&mut self, least: Precedence) {
        let outer_len = self.groups.last().map_or(0, |group| group.outer_len);
        while self.waiting.len() > outer_len
            && let Some(top) = self.waiting.pop_if(|top| top.precedence >= least)
        {
            self.terms.push((Term::Operation(top.operation), top.offset));
        }
    }

    fn open(&mut self, function: Option<Operation>, offset: usize) -> Result<(), Remark> {
        if self.groups.len() == MAX_NESTING {
            return Err(Remark::at(
                offset,
                format!("parentheses are nested past the limit of {MAX_NESTING}"),
            ));
        }
        self.groups.push(Group { function, commas: 0, offset, outer_len: self.waiting.len() });
        Ok(())
    }

    fn end_argument(&mut self, offset: usize) -> Result<(), Remark> {
        self.release(Precedence::Shift);
        let call = self.groups.last_mut().filter(|group| group.function.is_some());
        call.ok_or_else(|| {
            Remark::at(offset, "a comma separates only the arguments of a function")
        })?
        .commas += 1;
        Ok(())
    }

    fn close(&mut self, offset: usize) -> Result<(), Remark> {
        self.release(Precedence::Shift);
        let group =
            self.groups.pop().ok_or_else(|| Remark::at(offset, "this ) has no ( before it"))?;
        let Some(function) = group.function else { return Ok(()) };
        let wanted = function.operand_count();
        let given = group.commas + 1;
        if given != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(Remark::at(
                group.offset,
                format!("this function takes {wanted} argument{plural}, not {given}"),
            ));
        }
        self.terms.push((Term::Operation(function), group.offset));
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Remark> {
        self.release(Precedence::Shift);
        self.groups
            .last()
            .map_or(Ok(()), |group| Err(Remark::at(group.offset, "this is never closed by a )")))
    }
}
