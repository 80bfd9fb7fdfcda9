//! `calc`, `mul`, `square`, `div` and `sqrt`, from their operands to their output.
//!
//! ```text
//! read -> operands -> multiply, divide or square root -> to digits -> write
//! ```
//!
//! Reading finds only the operands' sizes, and their values are computed in the next phase. So a job that cannot fit
//! in memory, or whose output file cannot be written, fails before any long work. `calc` has one operand, which it
//! evaluates, and no operation.

use crate::arguments::{InputFormat, Options};
use crate::evaluate::{self, Bounds, Calculator, Formula, Outcome, cost};
use crate::expression::Operation;
use crate::failure::{self, Failure, Kind};
use crate::integer::Integer;
use crate::progress::Cost;
use crate::{output, summary};
use latticemul::Algorithm;
use std::time::{Duration, Instant};

/// One calculation, as the command line asks for it.
pub struct Job {
    pub operation: Option<Operation>,
    /// One or two arguments, not yet read. A square is a product with one, which serves as both.
    pub operands: Vec<String>,
    pub prints_remainder: bool,
    pub options: Options,
}

/// The costs of the phases after the operands.
struct Forecast {
    operation: Cost,
    /// One for each result that is printed as text.
    digits: Vec<Cost>,
}

/// A calculator, and the time that each of its phases has taken.
struct Phases {
    calculator: Calculator,
    times: Vec<(&'static str, Duration)>,
}

impl Phases {
    /// Runs `work` as the phase `name`. The time of its checks counts toward the phase `verify`.
    fn run<T>(&mut self, name: &'static str, work: impl FnOnce(&mut Calculator) -> T) -> T {
        self.calculator.progress.name_phase(name);
        let verifying_before = self.verifying();
        let start = Instant::now();
        let result = work(&mut self.calculator);
        self.times
            .push((name, start.elapsed().saturating_sub(self.verifying() - verifying_before)));
        result
    }

    fn verifying(&self) -> Duration {
        self.calculator
            .arithmetic
            .verifier
            .as_ref()
            .map_or(Duration::ZERO, |verifier| verifier.time)
    }
}

impl Job {
    /// A job that prints its result alone.
    pub fn new(operation: Option<Operation>, operands: Vec<String>, options: Options) -> Self {
        Self { operation, operands, prints_remainder: false, options }
    }

    /// `algorithm` is for the operation alone, or if there is none, for those of the one expression.
    pub fn run(&self, mut calculator: Calculator, algorithm: Algorithm) -> Result<(), Failure> {
        if self.operation.is_none() {
            calculator.algorithm = algorithm;
        }
        let options = &self.options;
        if self.operands.iter().filter(|&operand| operand == "-").count() > 1 {
            return Err(Kind::Usage.because("only one operand can come from standard input"));
        }
        options.output.as_deref().map(output::probe).transpose()?;
        let mut phases = Phases { calculator, times: Vec::new() };
        let formulas = phases.run("read", |calculator| self.read(calculator))?;
        let forecast = self.forecast(&formulas, &mut phases.calculator)?;
        let results = self.compute(formulas, forecast.operation, algorithm, &mut phases)?;
        let digits: Vec<_> = phases.run("to digits", |calculator| {
            let jobs = results.iter().zip(forecast.digits);
            jobs.map(|(result, cost)| calculator.digits_of(result, self.radix(), cost))
                .collect::<Result<_, _>>()
        })?;
        phases.calculator.progress.clear();
        if let Some(verifier) = &phases.calculator.arithmetic.verifier {
            phases.times.push(("verify", verifier.time));
            if !verifier.unchecked.is_empty() {
                let names = Vec::from_iter(verifier.unchecked.iter().copied()).join(" or ");
                failure::note(format!(
                    "--verify could not check {names}, which has no quick test. All other steps passed"
                ));
            }
        }
        self.write(&results, &digits, &mut phases)?;
        if options.summary {
            let backend = phases.calculator.arithmetic.multiplier.backend();
            output::to_stdout(&[
                summary::text(&results, &digits, backend, &phases.times).as_bytes()
            ])?;
        }
        Ok(())
    }

    /// Those of an operation's outcomes that are printed.
    fn printed<T>(&self, result: T, remainder: T) -> Vec<T> {
        if self.prints_remainder { vec![result, remainder] } else { vec![result] }
    }

    fn radix(&self) -> u32 {
        if self.options.hex { 16 } else { self.options.radix }
    }

    fn read(&self, calculator: &mut Calculator) -> Result<Vec<Formula<'_>>, Failure> {
        let format = self.options.input;
        let formulas = self
            .operands
            .iter()
            .map(|text| calculator.read(text, format))
            .collect::<Result<_, _>>()?;
        if format != InputFormat::Text && !calculator.has_read_input {
            failure::warn(
                "--input had no effect: it covers only files and standard input. A hexadecimal literal needs 0x",
            );
        }
        Ok(formulas)
    }

    /// Fails if the operation is sure to. Otherwise tells the calculator how much work is to come.
    fn forecast(
        &self,
        formulas: &[Formula],
        calculator: &mut Calculator,
    ) -> Result<Forecast, Failure> {
        let operands = [formulas[0].bounds, formulas[formulas.len() - 1].bounds];
        let (result, operation) = match self.operation {
            Some(operation) => {
                evaluate::foresee(operation, &operands[..operation.operand_count()], None)?
            }
            None => (operands[0], Cost::NONE),
        };
        if self.options.raw && result.is_at_least_zero() == Some(false) {
            return Err(negative_raw_result());
        }
        let remainder = match self.operation {
            Some(Operation::Divide) => Bounds::of_result(Operation::Remainder, &operands),
            _ => result,
        };
        let as_text = self.printed(result, remainder).into_iter().filter(|_| !self.options.raw);
        let digits: Vec<_> = as_text.map(|bounds| cost::of_writing(bounds, self.radix())).collect();
        let later = digits.iter().copied().chain([operation]);
        calculator.progress.expect(formulas.iter().flat_map(Formula::costs).chain(later));
        Ok(Forecast { operation, digits })
    }

    /// The results that are printed. `foreseen` is the operation's cost.
    fn compute(
        &self,
        formulas: Vec<Formula>,
        foreseen: Cost,
        algorithm: Algorithm,
        phases: &mut Phases,
    ) -> Result<Vec<Integer>, Failure> {
        let name = if self.operation.is_some() { "operands" } else { "evaluate" };
        let values: Vec<_> = phases.run(name, |calculator| {
            formulas
                .into_iter()
                .map(|formula| calculator.evaluate(formula))
                .collect::<Result<_, _>>()
        })?;
        let Some(operation) = self.operation else { return Ok(values) };
        let name = match operation {
            Operation::Divide => "divide",
            Operation::Sqrt => "square root",
            _ => "multiply",
        };
        let operands = [&values[0], &values[values.len() - 1]];
        let Outcome { result, remainder } = phases.run(name, |calculator| {
            calculator.algorithm = algorithm;
            calculator.apply(operation, &operands[..operation.operand_count()], foreseen)
        })?;
        Ok(self.printed(result, remainder))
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
        if options.raw && results[0].is_negative {
            return Err(negative_raw_result());
        }
        let bytes = options.raw.then(|| results[0].to_le_bytes());
        let mut parts = Vec::from_iter(bytes.as_deref());
        for (result, digits) in results.iter().zip(digits) {
            let sign = if result.is_negative { "-" } else { "" };
            let prefix = if options.hex { "0x" } else { "" };
            parts.extend([sign, prefix, digits, "\n"].map(str::as_bytes));
        }
        match &options.output {
            Some(path) => phases.run("write", |_| output::to_file(path, &parts)),
            None if options.summary => Ok(()),
            None => output::to_stdout(&parts),
        }
    }
}

fn negative_raw_result() -> Failure {
    Kind::BadInput.because("the result is negative, and --raw has no sign")
}
