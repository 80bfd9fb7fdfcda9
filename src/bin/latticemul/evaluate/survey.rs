//! Going over an expression before any long work, to find what it will cost and whether it must fail.

use super::bounds::Bounds;
use super::domain::{self, Prospect};
use super::{Action, Calculator, Formula, Step, cost, located};
use crate::expression::Operation;
use crate::failure::Failure;
use crate::input::Input;
use crate::integer::Integer;
use crate::memory;
use crate::progress::Cost;

/// The survey carries out steps of up to this cost, some microseconds, since a value says more than bounds do.
const TRIVIAL_UNITS: f64 = 50_000.0;

/// What is known of a part of the expression.
#[derive(Clone, Copy)]
struct Part {
    /// The index of its first step.
    start: usize,
    bounds: Bounds,
    prospect: Prospect,
    /// The largest of its values that cannot fit in memory.
    oversize: Option<Oversize>,
    /// Set if its last step is a power.
    power: Option<Power>,
}

/// The operands of a power, for a remainder that takes its place.
#[derive(Clone, Copy)]
struct Power {
    operands: [Bounds; 2],
    oversize: Option<Oversize>,
}

#[derive(Clone, Copy)]
struct Oversize {
    /// The binary logarithm of the least bits that it has.
    log_bits: f64,
    offset: usize,
}

impl Oversize {
    /// Of equal sizes, the first is where the trouble starts.
    fn larger(self, next: Self) -> Self {
        if next.log_bits > self.log_bits + 1e-6 { next } else { self }
    }
}

/// Takes the terms of an expression in postfix order.
pub struct Survey<'a> {
    text: &'a str,
    steps: Vec<Step>,
    /// The parts that still wait for their operation.
    parts: Vec<Part>,
}

impl<'a> Survey<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, steps: Vec::new(), parts: Vec::new() }
    }

    pub fn push_input(
        &mut self,
        calculator: &mut Calculator,
        input: Input,
        offset: usize,
    ) -> Result<(), Failure> {
        let digits = match input {
            Input::Digits(digits) => digits,
            Input::Integer(value) => {
                self.push_value(value, offset);
                return Ok(());
            }
        };
        let bounds = Bounds::of_digits(&digits);
        let cost = cost::of_reading(bounds, digits.radix);
        if cost.units <= TRIVIAL_UNITS {
            self.push_value(calculator.arithmetic.value_of(&digits)?, offset);
        } else {
            self.push_leaf(Step { action: Action::Convert(digits), offset, bounds, cost });
        }
        Ok(())
    }

    fn push_value(&mut self, value: Integer, offset: usize) {
        self.push_leaf(Step {
            bounds: Bounds::of(&value),
            action: Action::Take(value),
            offset,
            cost: Cost::NONE,
        });
    }

    fn push_leaf(&mut self, step: Step) {
        let Step { bounds, offset, .. } = step;
        let oversize =
            (!memory::fits(bounds.low)).then(|| Oversize { log_bits: bounds.low.log2(), offset });
        self.parts.push(Part {
            start: self.steps.len(),
            bounds,
            prospect: Prospect::HasResult,
            oversize,
            power: None,
        });
        self.steps.push(step);
    }

    pub fn push_operation(
        &mut self,
        calculator: &mut Calculator,
        mut operation: Operation,
        offset: usize,
    ) -> Result<(), Failure> {
        let place = located(self.text, offset);
        let mut parts = self.parts.split_off(self.parts.len() - operation.operand_count());
        let start = parts[0].start;
        let mut operands: Vec<_> = parts.iter().map(|part| part.bounds).collect();
        // A modular power cannot be checked, so `--verify` takes one only if the plain power may not fit.
        let is_checked = calculator.arithmetic.verifier.is_some() && memory::fits(operands[0].high);
        if let (Operation::Remainder | Operation::Mod, Some(power), false) =
            (operation, parts[0].power, is_checked)
        {
            operation = if operation == Operation::Mod {
                Operation::ModOfPower
            } else {
                Operation::RemainderOfPower
            };
            self.steps.remove(parts[1].start - 1);
            operands.splice(..1, power.operands);
            parts[0].oversize = power.oversize;
        }
        let is_sure = domain::check(operation, &operands).map_err(&place)? == Prospect::HasResult
            && parts.iter().all(|part| part.prospect == Prospect::HasResult);
        let bounds = Bounds::of_result(operation, &operands);
        let first = self.steps[start]
            .value()
            .filter(|_| parts.get(1).is_some_and(|second| second.start == start + 1));
        let cost = cost::of_operation(operation, &operands, first, bounds);

        // The last step of an operand that is not yet known is no value, so going backward stops there.
        let values: Option<Vec<_>> = self.steps[start..].iter().rev().map(Step::value).collect();
        let value = match values {
            Some(mut values) if cost.units <= TRIVIAL_UNITS && memory::fits(bounds.high) => {
                values.reverse();
                let outcome = calculator.arithmetic.apply(operation, &values, calculator.algorithm);
                Some(outcome.map_err(&place)?.result)
            }
            // A power of 0, 1 or -1 needs only its exponent's sign and parity, so that exponent need not fit.
            _ => bounds.only_value().filter(|_| is_sure),
        };
        if let Some(value) = value {
            debug_assert!(bounds.admit(Bounds::of(&value)), "{bounds:?}");
            self.steps.truncate(start);
            self.push_value(value, offset);
            return Ok(());
        }
        let own = (!memory::fits(bounds.low))
            .then(|| Oversize { log_bits: log_bits(operation, &operands), offset });
        let of_operands = parts.iter().filter_map(|part| part.oversize).reduce(Oversize::larger);
        let oversize = of_operands.into_iter().chain(own).reduce(Oversize::larger);
        let power = (operation == Operation::Power)
            .then(|| Power { operands: [operands[0], operands[1]], oversize: of_operands });
        let prospect = if is_sure { Prospect::HasResult } else { Prospect::MayFail };
        self.parts.push(Part { start, bounds, prospect, oversize, power });
        self.steps.push(Step { action: Action::Apply(operation), offset, bounds, cost });
        Ok(())
    }

    /// Fails if a value that the expression needs cannot fit.
    pub fn finish(self) -> Result<Formula<'a>, Failure> {
        let [whole] = self.parts[..] else { unreachable!("an expression has one value") };
        match whole.oversize {
            Some(Oversize { log_bits, offset }) => {
                Err(located(self.text, offset)(memory::too_large("this value", log_bits)))
            }
            None => Ok(Formula { text: self.text, steps: self.steps, bounds: whole.bounds }),
        }
    }
}

/// The binary logarithm of the least bits in the operation's result. This stays within the range of a float for one
/// more storey of a tower of powers than the bits themselves do.
pub fn log_bits(operation: Operation, operands: &[Bounds]) -> f64 {
    match (operation, operands, Bounds::of_result(operation, operands).low) {
        (Operation::Power, [base, exponent], f64::MAX) => exponent.low + base.low.log2(),
        (Operation::Factorial, [n], f64::MAX) => n.low + (n.low - 2.0).log2(),
        (Operation::Fibonacci | Operation::Primorial, [n], f64::MAX) => n.low - 1.0,
        (Operation::ShiftLeft, [_, count], f64::MAX) => count.low.max(f64::MAX.log2()),
        (_, _, bits) => bits.log2(),
    }
}
