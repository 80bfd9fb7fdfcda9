//! Which operands an operation has a result for.

use super::bounds::{Bounds, both, either};
use crate::expression::Operation;
use crate::failure::{Failure, Kind};

#[derive(Clone, Copy, PartialEq)]
pub enum Prospect {
    HasResult,
    MayFail,
}

/// Fails if the bounds show that the operation has no result. If the operands are known, passing this
/// proves that it has one, except that an inverse may still not exist.
pub fn check(operation: Operation, operands: &[Bounds]) -> Result<Prospect, Failure> {
    const NEGATIVE_EXPONENT: &str = "the exponent is negative";
    const BAD_MODULUS: &str = "the modulus is not positive";
    let requirements: &[(Option<bool>, &str)] = match (operation, operands) {
        (Operation::Divide | Operation::Remainder | Operation::Mod, [_, divisor]) => {
            &[(divisor.is_nonzero(), "division by zero")]
        }
        (Operation::Power, [base, exponent]) => {
            &[(either(exponent.is_at_least_zero(), base.is_unit()), NEGATIVE_EXPONENT)]
        }
        (Operation::Factorial, [n]) => {
            &[(n.is_at_least_zero(), "a negative number has no factorial")]
        }
        (Operation::Sqrt, [a]) => &[(a.is_at_least_zero(), "a negative number has no square root")],
        (Operation::Root, [a, degree]) => &[
            (degree.is_positive(), "the degree of a root is not positive"),
            (
                either(a.is_at_least_zero(), degree.is_odd),
                "a negative number has no root of even degree",
            ),
        ],
        (Operation::PowMod, [_, exponent, modulus]) => &[
            (
                exponent.is_at_least_zero(),
                "the exponent is negative: raise invmod(a, m) to its size instead",
            ),
            (modulus.is_positive(), BAD_MODULUS),
        ],
        (Operation::InvMod, [_, modulus]) => {
            &[(modulus.is_positive(), BAD_MODULUS), (None, "there is no inverse")]
        }
        (Operation::RemainderOfPower | Operation::ModOfPower, [base, exponent, divisor]) => &[
            (either(exponent.is_at_least_zero(), base.is_unit()), NEGATIVE_EXPONENT),
            (divisor.is_nonzero(), "division by zero"),
        ],
        (Operation::ShiftLeft | Operation::ShiftRight, [_, count]) => {
            &[(count.is_at_least_zero(), "the count of a shift is negative")]
        }
        (Operation::Jacobi, [_, n]) => &[(
            both(n.is_positive(), n.is_odd),
            "the Jacobi symbol's second number is not odd and positive",
        )],
        (Operation::Primorial, [n]) => {
            &[(n.is_at_least_zero(), "a negative number has no primorial")]
        }
        _ => &[],
    };
    requirements.iter().try_fold(Prospect::HasResult, |prospect, &(is_met, cause)| match is_met {
        Some(true) => Ok(prospect),
        Some(false) => Err(Kind::BadInput.because(cause)),
        None => Ok(Prospect::MayFail),
    })
}
