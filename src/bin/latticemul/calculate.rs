//! `mul`, `square`, `div` and `sqrt`, from their operands to their output.

use crate::arguments::Options;
use crate::failure::{Failure, Kind};
use crate::operand::{Integer, Operand};
use crate::phases::Phases;
use crate::verify::{Prime, compare, doubled};
use crate::{memory, output};
use indicatif::HumanCount;
use latticemul::Multiplier;
use std::fmt::Write;

const SHOWN_DIGITS: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Mul,
    Div,
    Sqrt,
}

/// A square is a `Mul` with one operand.
pub struct Job {
    pub operation: Operation,
    pub operands: Vec<String>,
    pub shows_remainder: bool,
    pub options: Options,
}

impl Job {
    pub fn run(&self, multiplier: &mut Multiplier) -> Result<(), Failure> {
        let (options, mut phases) = (&self.options, Phases::new());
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
        phases.expect(self.check_memory(&operands)?, 3 + u64::from(options.verify));

        let values: Vec<_> = phases.run("operands", || {
            operands.into_iter().map(|operand| operand.value(multiplier)).collect::<Result<_, _>>()
        })?;
        let (a, b) = (&values[0], &values[values.len() - 1]);
        let name = ["multiply", "divide", "square root"][self.operation as usize];
        let results = phases.run(name, || self.operation.apply(multiplier, a, b))?;
        let (shown, radix) =
            (&results[..1 + usize::from(self.shows_remainder)], if options.hex { 16 } else { 10 });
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
            output::to_stdout(&[format!(
                "{}back end:     {backend}\n{phases}",
                summary(shown, &digits)
            )
            .as_bytes()])?;
        }
        Ok(())
    }

    /// Returns the bits of the largest number that the job meets.
    fn check_memory(&self, operands: &[Operand]) -> Result<f64, Failure> {
        for (text, operand) in self.operands.iter().zip(operands) {
            memory::check(text, operand.bits())?;
        }
        let (a, b) = (operands[0].bits(), operands[operands.len() - 1].bits());
        let bits = if self.operation == Operation::Mul { a + b } else { a.max(b) };
        memory::check("the result", bits).map(|()| bits)
    }

    fn write(
        &self,
        results: &[Integer],
        digits: &[String],
        phases: &mut Phases,
    ) -> Result<(), Failure> {
        let (options, mut bytes, mut parts) = (&self.options, Vec::new(), Vec::new());
        if options.raw && results[0].is_negative {
            return Err(Kind::BadInput.because("the result is negative, and --raw has no sign"));
        } else if options.raw {
            bytes.extend(results[0].limbs.iter().flat_map(|limb| limb.to_le_bytes()));
            bytes.resize(bytes.iter().rposition(|&byte| byte != 0).map_or(1, |top| top + 1), 0);
            parts.push(&bytes[..]);
        }
        for (result, digits) in results.iter().zip(digits) {
            parts.extend(
                [
                    if result.is_negative { "-" } else { "" },
                    if options.hex { "0x" } else { "" },
                    digits,
                    "\n",
                ]
                .map(str::as_bytes),
            );
        }
        match &options.output {
            Some(path) => phases.run("write", || output::to_file(path, &parts)),
            None if options.summary => Ok(()),
            None => output::to_stdout(&parts),
        }
    }
}

impl Operation {
    /// The result, and the remainder.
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

fn summary(results: &[Integer], digits: &[String]) -> String {
    let mut text = String::new();
    for ((result, digits), heading) in results.iter().zip(digits).zip(["", "remainder\n"]) {
        let (sign, shown) =
            (if result.is_negative { "-" } else { "" }, SHOWN_DIGITS.min(digits.len()));
        let (count, first, last) =
            (HumanCount(digits.len() as u64), &digits[..shown], &digits[digits.len() - shown..]);
        let _ = writeln!(
            text,
            "{heading}digits:       {count}\nfirst digits: {sign}{first}\nlast digits:  {last}"
        );
    }
    text
}
