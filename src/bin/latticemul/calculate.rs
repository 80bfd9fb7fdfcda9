//! `mul`, `square`, `div` and `sqrt`, from their operands to their output.
//!
//! ```text
//! read -> check memory -> operands -> multiply, divide or square root -> to digits -> verify -> write
//! ```
//!
//! Reading finds only the operands' sizes, and their values are computed in the phase `operands`. So a
//! job that cannot fit in memory, or whose output file cannot be written, fails before any long work.

use crate::arguments::Options;
use crate::failure::{Failure, Kind};
use crate::operand::{Integer, Operand};
use crate::phases::Phases;
use crate::verify::{Prime, compare, doubled};
use crate::{memory, output};
use indicatif::HumanCount;
use latticemul::Multiplier;
use std::fmt::Write;

/// How many digits `--summary` shows at each end of a number.
const SHOWN_DIGITS: usize = 20;
/// The phases that the progress display always counts: the operands, the operation, and the digits.
const COUNTED_PHASES: u64 = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Mul,
    Div,
    Sqrt,
}

/// Which of an operation's outcomes are printed.
#[derive(Clone, Copy)]
pub enum Printed {
    Result,
    ResultAndRemainder,
}

impl Printed {
    pub fn from_remainder_flag(is_given: bool) -> Self {
        if is_given { Self::ResultAndRemainder } else { Self::Result }
    }

    fn select(self, result_and_remainder: &[Integer; 2]) -> &[Integer] {
        match self {
            Self::Result => &result_and_remainder[..1],
            Self::ResultAndRemainder => result_and_remainder,
        }
    }
}

/// One calculation, as the command line asks for it.
pub struct Job {
    pub operation: Operation,
    /// One or two arguments, not yet read. A square is a `Mul` with one.
    pub operands: Vec<String>,
    pub printed: Printed,
    pub options: Options,
}

impl Job {
    /// The product of two operands, or the square of one.
    pub fn product(operands: Vec<String>, options: Options) -> Self {
        Self { operation: Operation::Mul, operands, printed: Printed::Result, options }
    }

    pub fn run(&self, multiplier: &mut Multiplier) -> Result<(), Failure> {
        let options = &self.options;
        let mut phases = Phases::new();
        if self.operands.iter().filter(|&operand| operand == "-").count() > 1 {
            return Err(Kind::Usage.because("only one operand can come from standard input"));
        }
        options.output.as_deref().map(output::probe).transpose()?;
        let operands: Vec<_> = phases.run("read", || {
            self.operands
                .iter()
                .map(|text| Operand::read(text, options.input, multiplier))
                .collect::<Result<_, _>>()
        })?;
        phases.expect(self.check_memory(&operands)?, COUNTED_PHASES + u64::from(options.verify));

        let values: Vec<_> = phases.run("operands", || {
            operands.into_iter().map(|operand| operand.value(multiplier)).collect::<Result<_, _>>()
        })?;
        // A single operand serves as both.
        let a = &values[0];
        let b = &values[values.len() - 1];
        let results =
            phases.run(self.operation.phase_name(), || self.operation.apply(multiplier, a, b))?;
        let shown = self.printed.select(&results);
        let radix = if options.hex { 16 } else { 10 };
        let as_text = shown.iter().filter(|_| !options.raw);
        let digits: Vec<_> = phases.run("to digits", || {
            as_text
                .map(|result| multiplier.to_radix(&result.limbs, radix))
                .collect::<Result<_, _>>()
        })?;
        if options.verify {
            let confirms = |prime: Prime| {
                self.operation.is_confirmed(prime, a, b, &results)
                    && shown
                        .iter()
                        .zip(&digits)
                        .all(|(result, digits)| prime.confirms_digits(&result.limbs, digits, radix))
            };
            if !phases.run("verify", || confirms(Prime::random()) && confirms(Prime::random())) {
                return Err(Kind::WrongResult
                    .because("verification failed: the result is wrong, and was not written"));
            }
        }
        phases.clear_display();

        self.write(shown, &digits, &mut phases)?;
        if options.summary {
            let backend = multiplier.backend();
            let text = format!("{}back end:     {backend}\n{phases}", summary(shown, &digits));
            output::to_stdout(&[text.as_bytes()])?;
        }
        Ok(())
    }

    /// Fails if an operand or the result is too large for the memory. Otherwise returns about how many
    /// bits the largest of them has.
    fn check_memory(&self, operands: &[Operand]) -> Result<f64, Failure> {
        for (text, operand) in self.operands.iter().zip(operands) {
            memory::check(text, operand.bits())?;
        }
        let a = operands[0].bits();
        let b = operands[operands.len() - 1].bits();
        let bits = if self.operation == Operation::Mul { a + b } else { a.max(b) };
        memory::check("the result", bits).map(|()| bits)
    }

    /// Writes the results where the options say. `digits` has the digits of each, or is empty with
    /// `--raw`.
    fn write(
        &self,
        results: &[Integer],
        digits: &[String],
        phases: &mut Phases,
    ) -> Result<(), Failure> {
        let options = &self.options;
        let mut bytes = Vec::new();
        let mut parts = Vec::new();
        if options.raw && results[0].is_negative {
            return Err(Kind::BadInput.because("the result is negative, and --raw has no sign"));
        } else if options.raw {
            bytes.extend(results[0].limbs.iter().flat_map(|limb| limb.to_le_bytes()));
            // High zero bytes are dropped, but zero itself is written as one byte.
            bytes.resize(bytes.iter().rposition(|&byte| byte != 0).map_or(1, |top| top + 1), 0);
            parts.push(&bytes[..]);
        }
        for (result, digits) in results.iter().zip(digits) {
            let sign = if result.is_negative { "-" } else { "" };
            let prefix = if options.hex { "0x" } else { "" };
            parts.extend([sign, prefix, digits, "\n"].map(str::as_bytes));
        }
        match &options.output {
            Some(path) => phases.run("write", || output::to_file(path, &parts)),
            None if options.summary => Ok(()),
            None => output::to_stdout(&parts),
        }
    }
}

impl Operation {
    fn phase_name(self) -> &'static str {
        match self {
            Self::Mul => "multiply",
            Self::Div => "divide",
            Self::Sqrt => "square root",
        }
    }

    /// The result, and the remainder, which is zero for a product. The remainder has the sign of `a`.
    fn apply(
        self,
        multiplier: &mut Multiplier,
        a: &Integer,
        b: &Integer,
    ) -> Result<[Integer; 2], Failure> {
        let (result, remainder) = match self {
            Self::Mul => (multiplier.product(&[&a.limbs, &b.limbs])?, Vec::new()),
            Self::Div => multiplier.div_rem(&a.limbs, &b.limbs)?,
            Self::Sqrt if a.is_negative => {
                return Err(Kind::BadInput.because("a negative number has no square root"));
            }
            Self::Sqrt => multiplier.sqrt_rem(&a.limbs)?,
        };
        Ok([
            Integer::new(a.is_negative != b.is_negative, result),
            Integer::new(a.is_negative, remainder),
        ])
    }

    /// Whether the magnitudes of `results` satisfy the operation's equation modulo `prime`, and the
    /// remainder is within its bound: below the divisor, or at most twice the root.
    fn is_confirmed(self, prime: Prime, a: &Integer, b: &Integer, results: &[Integer; 2]) -> bool {
        let [a, b, result, rest] =
            [a, b, &results[0], &results[1]].map(|integer| &integer.limbs[..]);
        match self {
            Self::Mul => prime.confirms(result, a, b, &[]),
            Self::Div => prime.confirms(a, result, b, rest) && compare(rest, b).is_lt(),
            Self::Sqrt => {
                prime.confirms(a, result, result, rest) && compare(rest, &doubled(result)).is_le()
            }
        }
    }
}

/// For `--summary`: each result's count of digits, and the digits at its ends.
fn summary(results: &[Integer], digits: &[String]) -> String {
    let mut text = String::new();
    for ((result, digits), heading) in results.iter().zip(digits).zip(["", "remainder\n"]) {
        let sign = if result.is_negative { "-" } else { "" };
        let count = HumanCount(digits.len() as u64);
        let shown = SHOWN_DIGITS.min(digits.len());
        let first = &digits[..shown];
        let last = &digits[digits.len() - shown..];
        let _ = writeln!(
            text,
            "{heading}digits:       {count}\nfirst digits: {sign}{first}\nlast digits:  {last}"
        );
    }
    text
}
