//! About how long each step takes, for the progress bar and for starting threads.
//!
//! The unit is the observer's: a transform of `n` limbs counts `n lg n`. The factors below are fitted to what
//! it hears for numbers of 10^5 to 10^6 limbs.

use super::bounds::Bounds;
use crate::expression::Operation;
use crate::integer::Integer;
use crate::memory;
use crate::progress::{Cost, Gauge};

/// A pass over one limb that writes to fresh memory.
const PASS: f64 = 6.0;
/// A product or a quotient with an operand shorter than this takes no transforms.
const FEW_LIMBS: f64 = 50.0;

/// The limbs that a number is likely to have: its upper bound, unless that could never be reached.
fn limbs(bounds: Bounds) -> f64 {
    (if memory::fits(bounds.high) { bounds.high } else { bounds.low }).max(0.0) / 64.0 + 1.0
}

/// A product of this many limbs, which takes three transforms.
fn product(limbs: f64) -> f64 {
    3.0 * limbs * (limbs + 1.0).log2()
}

/// A tree of products, with this many limbs on each level. The lowest levels take no transforms.
fn tree(limbs: f64) -> f64 {
    let log = (limbs + 1.0).log2();
    3.0 * limbs * (log * log - 64.0).max(log) / 2.0
}

fn division(dividend: f64, divisor: f64) -> f64 {
    let quotient = (dividend - divisor).max(0.0);
    let shorter = quotient.min(divisor).max(1.0);
    product(2.0 * shorter) * (0.8 + (quotient + 0.5 * divisor) / shorter)
}

fn modular_square(modulus: f64) -> f64 {
    20.0 + 2.5 * product(2.0 * modulus)
}

fn gcd(a: f64, b: f64) -> f64 {
    division(a.max(b), a.min(b)) + 7.0 * tree(a.min(b))
}

/// The cost of an operation with these operands and this result. `first` is its first operand, if that is known.
pub fn of_operation(
    operation: Operation,
    operands: &[Bounds],
    first: Option<&Integer>,
    result: Bounds,
) -> Cost {
    let (a, b) = (limbs(operands[0]), limbs(operands[operands.len() - 1]));
    let result = limbs(result);
    let mut gauge = Gauge::Transforms;
    let mut in_one_pass = |units| {
        gauge = Gauge::Clock;
        units
    };
    let units = match operation {
        Operation::Add
        | Operation::Subtract
        | Operation::Negate
        | Operation::ShiftLeft
        | Operation::ShiftRight => in_one_pass(PASS * result),
        Operation::Multiply if a.min(b) < FEW_LIMBS => in_one_pass(PASS * result + a * b / 2.0),
        Operation::Multiply => result * product(2.0 * a.min(b)) / (2.0 * a.min(b)),
        Operation::Divide | Operation::Remainder | Operation::Mod if b.min(a - b) < FEW_LIMBS => {
            in_one_pass(PASS * a + b * (a - b).max(0.0))
        }
        Operation::Divide | Operation::Remainder | Operation::Mod => division(a, b),
        Operation::Power => result / 8.0 + 1.3 * product(result * first.map_or(1.0, odd_share)),
        Operation::Factorial => 2.9 * product(result),
        Operation::Sqrt => 2.2 * product(a),
        Operation::Root => 4.5 * product(a),
        Operation::Gcd | Operation::Jacobi => gcd(a, b),
        Operation::Lcm => gcd(a, b) + product(a + b),
        Operation::InvMod => 1.6 * gcd(a, b),
        Operation::Fibonacci => 1.7 * product(result),
        Operation::Binomial | Operation::Primorial => tree(result) + 150.0 * result,
        // A prime takes three powers' time. The search for one tests about one candidate in 25 bits.
        Operation::IsPrime | Operation::NextPrime => {
            let powers = if operation == Operation::IsPrime { 3.0 } else { 3.0 + 64.0 * a / 25.0 };
            gauge = Gauge::Clock;
            powers * 64.0 * a * modular_square(a)
        }
        Operation::PowMod | Operation::RemainderOfPower | Operation::ModOfPower => {
            let bits = 64.0 * limbs(operands[1]) - 63.0;
            gauge = Gauge::ExponentBits(bits);
            division(a, b) + bits * modular_square(b)
        }
    };
    Cost { units, gauge, checked_limbs: result + operands.iter().copied().map(limbs).sum::<f64>() }
}

/// The share of a number's bits that are not low zeros. A power only shifts in the zeros, at no cost.
fn odd_share(base: &Integer) -> f64 {
    let Some(lowest) = base.limbs.iter().position(|&limb| limb != 0) else { return 0.0 };
    let zeros = 64 * lowest as u64 + u64::from(base.limbs[lowest].trailing_zeros());
    (base.bits() - zeros - 1) as f64 / (base.bits() - 1).max(1) as f64
}

pub fn of_reading(number: Bounds, radix: u32) -> Cost {
    conversion(limbs(number), radix, 0.8)
}

pub fn of_writing(number: Bounds, radix: u32) -> Cost {
    conversion(limbs(number), radix, 0.9)
}

/// A change of radix, which costs as much as so many `trees` unless the digits are fields of bits.
fn conversion(limbs: f64, radix: u32, trees: f64) -> Cost {
    let checked_limbs = limbs * (1.0 + 64.0 / (15.0 * f64::from(radix).log2()));
    if radix.is_power_of_two() {
        Cost { units: 4.0 * PASS * limbs, gauge: Gauge::Clock, checked_limbs }
    } else {
        // The leaves and the lowest levels count a fixed amount for each limb.
        Cost {
            units: trees * (tree(limbs) + 150.0 * limbs),
            gauge: Gauge::Transforms,
            checked_limbs,
        }
    }
}
