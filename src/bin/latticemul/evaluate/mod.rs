//! From the text of an operand to its value, in two passes.
//!
//! 1. [`Calculator::read`] parses it, reads its files, and makes a [`Formula`] by `survey`. That knows each value
//!    only by its `bounds`, but for short ones. So it can refuse at once what has no result or cannot fit, and says
//!    what the rest will `cost`.
//! 2. [`Calculator::evaluate`] carries out the formula's steps by `arithmetic`. Where bounds left a doubt, as they do
//!    for a difference of long numbers, the checks are made again before each step.

mod arithmetic;
mod bounds;
pub mod cost;
mod domain;
mod survey;

pub use arithmetic::Outcome;
pub use bounds::Bounds;

use crate::arguments::InputFormat;
use crate::expression::{self, Operation, Term, point_at};
use crate::failure::{Failure, Kind};
use crate::input::Input;
use crate::integer::Integer;
use crate::number::{Digits, Remark};
use crate::progress::{Cost, Progress};
use crate::verify::Verifier;
use crate::{memory, threads};
use arithmetic::Arithmetic;
use latticemul::{Algorithm, Multiplier};
use std::fs;
use survey::Survey;

/// The most notes that are shown for one expression.
const MAX_NOTES: usize = 10;

/// An expression that is ready to be evaluated.
pub struct Formula<'a> {
    text: &'a str,
    /// In postfix order.
    steps: Vec<Step>,
    pub bounds: Bounds,
}

struct Step {
    action: Action,
    /// Its byte of the text.
    offset: usize,
    /// Those of the value that it leaves.
    bounds: Bounds,
    cost: Cost,
}

enum Action {
    Take(Integer),
    Convert(Digits),
    Apply(Operation),
}

impl Formula<'_> {
    pub fn costs(&self) -> impl Iterator<Item = Cost> {
        self.steps.iter().map(|step| step.cost)
    }
}

impl Step {
    fn value(&self) -> Option<&Integer> {
        if let Action::Take(value) = &self.action { Some(value) } else { None }
    }
}

/// Adds to a failure the place in `text` that caused it.
fn located(text: &str, offset: usize) -> impl Fn(Failure) -> Failure {
    move |failure| failure.kind.because(point_at(text, &Remark::at(offset, failure.message)))
}

/// Fails if the operation is sure to have no result, or one that cannot fit. Otherwise returns the bounds of that
/// result, and its cost. `first` is the first operand, if that is known.
pub fn foresee(
    operation: Operation,
    operands: &[Bounds],
    first: Option<&Integer>,
) -> Result<(Bounds, Cost), Failure> {
    domain::check(operation, operands)?;
    let bounds = Bounds::of_result(operation, operands);
    if !memory::fits(bounds.low) {
        return Err(memory::too_large("the result", survey::log_bits(operation, operands)));
    }
    Ok((bounds, cost::of_operation(operation, operands, first, bounds)))
}

pub struct Calculator {
    pub arithmetic: Arithmetic,
    pub progress: Progress,
    /// What the operations are carried out by. Conversions and checks always take `Auto`.
    pub algorithm: Algorithm,
    /// The value of `--threads`, until long work has started them.
    unstarted_threads: Option<usize>,
    /// Whether any number has come from a file or from standard input.
    pub has_read_input: bool,
}

impl Calculator {
    /// `multiplier` has one thread so far.
    pub fn new(
        multiplier: Multiplier,
        threads: usize,
        verifier: Option<Verifier>,
        progress: Progress,
    ) -> Self {
        Self {
            arithmetic: Arithmetic::new(multiplier, verifier),
            progress,
            algorithm: Algorithm::Auto,
            unstarted_threads: Some(threads),
            has_read_input: false,
        }
    }

    /// Reads an expression, or `-` for standard input. `format` applies only to that and to files.
    pub fn read<'a>(&mut self, text: &'a str, format: InputFormat) -> Result<Formula<'a>, Failure> {
        let mut survey = Survey::new(text);
        if text == "-" {
            self.has_read_input = true;
            let input = Input::from_stdin(format, &mut self.progress)?;
            survey.push_input(self, input, 0)?;
            return survey.finish();
        }
        let is_file = |name: &str| fs::metadata(name).is_ok_and(|metadata| !metadata.is_dir());
        let expression = expression::parse(text, &is_file).map_err(|mut mistake| {
            if is_file(text) {
                mistake.text += " (to read a file, write @ before its name)";
            }
            Kind::BadInput.because(point_at(text, &mistake))
        })?;
        let (shown, others) = expression.notes.split_at(expression.notes.len().min(MAX_NOTES));
        shown.iter().for_each(|note| self.progress.note(point_at(text, note)));
        if !others.is_empty() {
            self.progress.note(format_args!("{} more places are like these", others.len()));
        }
        for (term, offset) in expression.terms {
            match term {
                Term::Literal(digits) => survey.push_input(self, Input::Digits(digits), offset)?,
                Term::Operation(operation) => survey.push_operation(self, operation, offset)?,
                Term::File(path) => {
                    self.has_read_input = true;
                    let input = Input::from_file(path, format, &mut self.progress)?;
                    survey.push_input(self, input, offset)?;
                }
            }
        }
        survey.finish()
    }

    /// The formula's cost must be among those that `self.progress` expects.
    pub fn evaluate(&mut self, formula: Formula) -> Result<Integer, Failure> {
        let mut values = Vec::new();
        for Step { action, offset, bounds, cost } in formula.steps {
            let value = match action {
                Action::Take(value) => value,
                Action::Convert(digits) => {
                    self.start(cost, cost, Algorithm::Auto).value_of(&digits)?
                }
                Action::Apply(operation) => {
                    let operands = values.split_off(values.len() - operation.operand_count());
                    let outcome = self.apply(operation, &Vec::from_iter(&operands), cost);
                    outcome.map_err(located(formula.text, offset))?.result
                }
            };
            debug_assert!(bounds.admit(Bounds::of(&value)), "{bounds:?}");
            values.push(value);
        }
        Ok(values.pop().expect("a formula has a value"))
    }

    /// Carries out one operation, for which `self.progress` expects the cost `foreseen`.
    pub fn apply(
        &mut self,
        operation: Operation,
        operands: &[&Integer],
        foreseen: Cost,
    ) -> Result<Outcome, Failure> {
        let bounds: Vec<_> = operands.iter().map(|operand| Bounds::of(operand)).collect();
        let (_, cost) = foresee(operation, &bounds, Some(operands[0]))?;
        let algorithm = self.algorithm;
        self.start(foreseen, cost, algorithm).apply(operation, operands, algorithm)
    }

    /// The digits of the size of `value`, for which `self.progress` expects the cost `foreseen`.
    pub fn digits_of(
        &mut self,
        value: &Integer,
        radix: u32,
        foreseen: Cost,
    ) -> Result<String, Failure> {
        let cost = cost::of_writing(Bounds::of(value), radix);
        self.start(foreseen, cost, Algorithm::Auto).digits_of(value, radix)
    }

    /// Announces a step whose cost was `foreseen`, and is now better known. The first long one starts the threads.
    fn start(&mut self, foreseen: Cost, cost: Cost, algorithm: Algorithm) -> &mut Arithmetic {
        self.progress.start_step(foreseen, cost, algorithm);
        if self.progress.is_long()
            && let Some(wanted) = self.unstarted_threads.take()
        {
            let multiplier = &mut self.arithmetic.multiplier;
            *multiplier = std::mem::take(multiplier).with_threads(threads::start(wanted));
        }
        &mut self.arithmetic
    }
}

#[cfg(test)]
mod tests;
