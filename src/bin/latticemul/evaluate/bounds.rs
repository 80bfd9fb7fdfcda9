//! What is known of a number before it is computed: its size within bounds, and perhaps its sign and its parity.
//!
//! A *log* here is the binary logarithm of a number's size. That of zero is minus infinity, and that of any other
//! integer is at least 0.

use crate::expression::Operation;
use crate::integer::Integer;
use crate::number::Digits;
use std::f64::consts::LOG2_E;

const LOG_OF_ZERO: f64 = f64::NEG_INFINITY;
/// A difference gets no lower bound from logs that are closer than this, since its formula would lose too many bits.
const LEAST_GAP: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// The least that its log can be. Past the range of a float, this stays at `f64::MAX`.
    pub low: f64,
    /// The most that its log can be, which may be infinite.
    pub high: f64,
    /// Whether it is negative, unless it is zero.
    pub is_negative: Option<bool>,
    pub is_odd: Option<bool>,
}

impl Bounds {
    /// Widens the logs by far more than any formula here rounds them, and then narrows them to those of integers.
    fn new(low: f64, high: f64, is_negative: Option<bool>, is_odd: Option<bool>) -> Self {
        const SLACK: f64 = 1e-12;
        debug_assert!(!low.is_nan() && !high.is_nan());
        let low = match low * (1.0 - SLACK) - SLACK {
            LOG_OF_ZERO => LOG_OF_ZERO,
            ..=0.0 => 0.0,
            low => low.clamp(1.0, f64::MAX),
        };
        let high = match high * (1.0 + SLACK) + SLACK {
            ..0.0 => LOG_OF_ZERO,
            0.0..1.0 => 0.0,
            high => high,
        };
        Self { low, high, is_negative, is_odd }
    }

    pub fn of(value: &Integer) -> Self {
        let dropped = value.limbs.len().saturating_sub(2);
        let top = value.limbs[dropped..].iter().rfold(0, |top, &limb| top << 64 | u128::from(limb));
        let log = (top as f64).log2() + 64.0 * dropped as f64;
        Self::new(log, log, Some(value.is_negative), Some(value.is_odd()))
    }

    /// The bounds of a number in an even radix, from the digits at its ends.
    pub fn of_digits(&Digits { is_negative, radix, ref digits }: &Digits) -> Self {
        let value = |&digit: &u8| char::from(digit).to_digit(radix).expect("it is a digit");
        let digits = &digits[digits.iter().take_while(|&&digit| digit == b'0').count()..];
        let (head, tail) = digits.split_at(digits.len().min(12));
        let head =
            head.iter().fold(0.0, |head, digit| head * f64::from(radix) + f64::from(value(digit)));
        let above = if tail.is_empty() { head } else { head + 1.0 };
        let scale = tail.len() as f64 * f64::from(radix).log2();
        let is_odd = digits.last().is_some_and(|last| value(last) % 2 == 1);
        Self::new(head.log2() + scale, above.log2() + scale, Some(is_negative), Some(is_odd))
    }

    /// The bounds of the operation's result, if it has one.
    pub fn of_result(operation: Operation, operands: &[Self]) -> Self {
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let sign_of_product = a.is_negative.zip(b.is_negative).map(|(a, b)| a != b);
        let are_both_nonzero = a.low >= 0.0 && b.low >= 0.0;
        match operation {
            Operation::Add => a.plus(b),
            Operation::Subtract => a.plus(b.negated()),
            Operation::Negate => a.negated(),
            Operation::Multiply => Self::new(
                a.low + b.low,
                log_of_product(a.high, b.high),
                sign_of_product,
                both(a.is_odd, b.is_odd),
            ),
            Operation::Divide => {
                let low =
                    if a.low >= 0.0 { rounded_down(a.low - b.high.max(0.0)) } else { LOG_OF_ZERO };
                Self::new(low, a.high - b.low.max(0.0), sign_of_product, None)
            }
            Operation::Remainder => {
                let is_odd = a.is_odd.filter(|_| b.is_odd == Some(false));
                Self::new(LOG_OF_ZERO, a.high.min(b.high), a.is_negative, is_odd)
            }
            Operation::Power => a.power(b),
            Operation::Factorial => a.factorial(),
            Operation::Sqrt => a.root(Self::of(&2.into())),
            Operation::Root => a.root(b),
            Operation::Gcd => {
                let high = if are_both_nonzero { a.high.min(b.high) } else { a.high.max(b.high) };
                Self::new(a.low.max(b.low).min(0.0), high, Some(false), either(a.is_odd, b.is_odd))
            }
            Operation::Lcm => {
                let low = if are_both_nonzero { a.low.max(b.low) } else { LOG_OF_ZERO };
                Self::new(
                    low,
                    log_of_product(a.high, b.high),
                    Some(false),
                    both(a.is_odd, b.is_odd),
                )
            }
            Operation::PowMod | Operation::InvMod | Operation::Mod | Operation::ModOfPower => {
                Self::new(LOG_OF_ZERO, b.high, Some(false), None)
            }
            Operation::RemainderOfPower => {
                Self::of_result(Operation::Remainder, &[a.power(operands[1]), b])
            }
            Operation::ShiftLeft => {
                let low = if a.low >= 0.0 { a.low + b.low.exp2() } else { LOG_OF_ZERO };
                let is_odd = both(a.is_odd, b.is_nonzero().map(|is_nonzero| !is_nonzero));
                Self::new(low, log_of_product(a.high, b.high.exp2()), a.is_negative, is_odd)
            }
            Operation::ShiftRight => {
                // Rounding down can add 1 to a negative number's size.
                let high = (a.high - b.low.exp2().min(f64::MAX)).max(0.0) + 1.0;
                Self::new(
                    rounded_down(a.low - b.high.exp2()),
                    high.min(a.high),
                    a.is_negative,
                    None,
                )
            }
            Operation::IsPrime => Self::new(LOG_OF_ZERO, 0.0, Some(false), None),
            Operation::Jacobi => Self::new(LOG_OF_ZERO, 0.0, None, None),
            // By Bertrand's postulate, it is at most twice the number.
            Operation::NextPrime => {
                let low = if a.is_negative == Some(false) { a.low.max(1.0) } else { 1.0 };
                Self::new(low, a.high.max(0.0) + 1.0, Some(false), None)
            }
            // The size is from `φ^(n - 2)` to `φ^n`.
            Operation::Fibonacci => {
                let low =
                    if a.low >= 0.0 { 0.6942 * (a.low.exp2() - 2.0).max(0.0) } else { LOG_OF_ZERO };
                Self::new(
                    low,
                    0.6943 * a.high.exp2(),
                    a.is_negative.filter(|&is_negative| !is_negative),
                    None,
                )
            }
            Operation::Binomial => a.binomial(b),
            // By Rosser and Schoenfeld's bounds, it has from `n - 41` to `1.47 n` bits.
            Operation::Primorial => {
                Self::new((a.low.exp2() - 41.0).max(0.0), 1.47 * a.high.exp2(), Some(false), None)
            }
        }
    }

    pub fn is_nonzero(self) -> Option<bool> {
        (self.low >= 0.0 || self.high < 0.0).then_some(self.low >= 0.0)
    }

    pub fn is_positive(self) -> Option<bool> {
        both(self.is_nonzero(), self.is_negative.map(|is_negative| !is_negative))
    }

    pub fn is_at_least_zero(self) -> Option<bool> {
        self.negated().is_positive().map(|is_negative| !is_negative)
    }

    /// Whether it is 1 or -1.
    pub fn is_unit(self) -> Option<bool> {
        both(self.is_nonzero(), (self.high <= 0.0 || self.low > 0.0).then_some(self.high <= 0.0))
    }

    /// The number itself, if these bounds leave only 0, only 1 or only -1.
    pub fn only_value(self) -> Option<Integer> {
        match (self.is_nonzero()?, self.is_unit()?) {
            (false, _) => Some(Integer::default()),
            (true, true) => Some(Integer::from(1).with_sign(self.is_negative?)),
            (true, false) => None,
        }
    }

    fn negated(self) -> Self {
        Self { is_negative: self.is_negative.map(|is_negative| !is_negative), ..self }
    }

    fn plus(self, other: Self) -> Self {
        let (large, small) = if self.low >= other.low { (self, other) } else { (other, self) };
        let (low, is_negative) =
            if large.is_negative.is_some() && large.is_negative == small.is_negative {
                (large.low, large.is_negative)
            } else if large.low > small.high + LEAST_GAP {
                (large.low + (1.0 - (small.high - large.low).exp2()).log2(), large.is_negative)
            } else {
                (LOG_OF_ZERO, None)
            };
        let top = self.high.max(other.high);
        let high = if top.is_finite() {
            top + (1.0 + (self.high.min(other.high) - top).exp2()).log2()
        } else {
            top
        };
        Self::new(low, high, is_negative, self.is_odd.zip(other.is_odd).map(|(a, b)| a != b))
    }

    /// A negative exponent is taken only by 1 and -1, for which its sign makes no difference.
    fn power(self, exponent: Self) -> Self {
        let is_power_zero =
            both(exponent.is_nonzero(), self.is_nonzero().map(|is_nonzero| !is_nonzero));
        let low = match is_power_zero {
            Some(false) => log_of_power(self.low.max(0.0), exponent.low.exp2()),
            _ => LOG_OF_ZERO,
        };
        let high = match is_power_zero {
            Some(true) => LOG_OF_ZERO,
            _ => log_of_power(self.high.max(0.0), exponent.high.exp2()),
        };
        let is_odd = either(self.is_odd, exponent.is_nonzero().map(|is_nonzero| !is_nonzero));
        Self::new(low, high, both(self.is_negative, exponent.is_odd), is_odd)
    }

    /// By Stirling's bounds: `(n / e)^n <= n! <= 4 sqrt(n) (n / e)^n`, for `n` from 1.
    fn factorial(self) -> Self {
        let main_term = |log: f64| log.exp2() * (log - LOG2_E);
        let high = self.high.max(0.0);
        let is_odd = (self.high <= 0.0 || self.low > 0.0).then_some(self.high <= 0.0);
        Self::new(
            main_term(self.low.max(0.0)).max(0.0),
            main_term(high) + high / 2.0 + 2.0,
            Some(false),
            is_odd,
        )
    }

    /// The size is at most `(|n| + k)^k` and `2^(|n| + k)`. If `j` is the less of `k` and `n - k`, it is at least `(n / j)^j`.
    fn binomial(self, k: Self) -> Self {
        let sum = self.high.max(k.high).max(0.0) + 1.0;
        let high = log_of_power(sum, k.high.exp2()).min(sum.exp2());
        // A negative `n` gives the size that `k - n - 1` does.
        let rest = match self.is_negative {
            Some(true) => self.negated().plus(Self::of(&1.into()).negated()),
            Some(false) => self.plus(k.negated()),
            None => Self::new(LOG_OF_ZERO, self.high, None, None),
        };
        let low = match [k, rest].map(Self::is_positive) {
            [Some(true), Some(true)] => k.low.min(rest.low).exp2() * (self.low - k.high).max(1.0),
            _ => LOG_OF_ZERO,
        };
        Self::new(low, high, self.is_negative.filter(|&is_negative| !is_negative), None)
    }

    fn root(self, degree: Self) -> Self {
        let low = if self.low >= 0.0 {
            rounded_down(self.low / degree.high.exp2().max(1.0))
        } else {
            LOG_OF_ZERO
        };
        Self::new(low, self.high / degree.low.exp2().clamp(1.0, f64::MAX), self.is_negative, None)
    }

    /// Whether a number that has the bounds `exact` can have these too.
    pub fn admit(self, exact: Self) -> bool {
        let agrees = |claim: Option<bool>, fact| claim.is_none() || claim == fact;
        self.low <= exact.high
            && exact.low <= self.high
            && agrees(self.is_odd, exact.is_odd)
            && (exact.low < 0.0 || agrees(self.is_negative, exact.is_negative))
    }
}

/// The least log of a real number's whole part, given its own. Rounding takes off less than 1.
fn rounded_down(log: f64) -> f64 {
    match log {
        ..0.0 => LOG_OF_ZERO,
        0.0..1.0 => 0.0,
        _ => log + (1.0 - (-log).exp2()).log2(),
    }
}

/// A zero factor outweighs one that has no bound.
fn log_of_product(a: f64, b: f64) -> f64 {
    if a.min(b) == LOG_OF_ZERO { LOG_OF_ZERO } else { a + b }
}

/// A base of 1, or an exponent of 0, outweighs a partner that has no bound.
fn log_of_power(base_log: f64, exponent: f64) -> f64 {
    if base_log.min(exponent) == 0.0 { 0.0 } else { base_log * exponent }
}

/// "And", where `None` is not known.
pub fn both(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    if a == Some(false) || b == Some(false) { Some(false) } else { a.and(b) }
}

/// "Or", where `None` is not known.
pub fn either(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    if a == Some(true) || b == Some(true) { Some(true) } else { a.and(b) }
}
