//! The operations on signed integers. With `--verify`, each is checked, or is made of steps that are.

mod number_theory;

use crate::expression::Operation;
use crate::failure::{Failure, Kind};
use crate::integer::Integer;
use crate::number::Digits;
use crate::verify::{Prime, Verifier};
use latticemul::{Algorithm, Multiplier};
use std::mem;

/// A result. A quotient and a root come with their remainder, which has the sign of the first operand.
pub struct Outcome {
    pub result: Integer,
    pub remainder: Integer,
}

pub struct Arithmetic {
    pub multiplier: Multiplier,
    pub verifier: Option<Verifier>,
    /// The multiplier's, which is `Auto` outside [`Self::apply`].
    algorithm: Algorithm,
}

impl Arithmetic {
    pub fn new(multiplier: Multiplier, verifier: Option<Verifier>) -> Self {
        let algorithm = Algorithm::Auto;
        Self { multiplier: multiplier.with_algorithm(algorithm), verifier, algorithm }
    }

    /// Carries out the operation by `algorithm`. The operands must have passed `domain::check`, and the result must
    /// fit in memory.
    pub fn apply(
        &mut self,
        operation: Operation,
        operands: &[&Integer],
        algorithm: Algorithm,
    ) -> Result<Outcome, Failure> {
        self.using(algorithm, |this| this.outcome(operation, operands))
    }

    fn using<R>(&mut self, algorithm: Algorithm, work: impl FnOnce(&mut Self) -> R) -> R {
        let before = self.switch_to(algorithm);
        let result = work(self);
        self.switch_to(before);
        result
    }

    /// Returns the algorithm that was in use.
    fn switch_to(&mut self, algorithm: Algorithm) -> Algorithm {
        if algorithm != self.algorithm {
            self.multiplier = mem::take(&mut self.multiplier).with_algorithm(algorithm);
        }
        mem::replace(&mut self.algorithm, algorithm)
    }

    /// With `--verify`, runs a check that needs long arithmetic of its own.
    fn check(
        &mut self,
        steps: impl FnOnce(&mut Self) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        if self.verifier.is_some() { self.using(Algorithm::Auto, steps) } else { Ok(()) }
    }

    fn outcome(&mut self, operation: Operation, operands: &[&Integer]) -> Result<Outcome, Failure> {
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let result = match operation {
            Operation::Divide => return self.divide(a, b),
            Operation::Sqrt => return self.sqrt(a),
            Operation::Add => self.add(a, b)?,
            Operation::Subtract => self.subtract(a, b)?,
            Operation::Negate => a.clone().with_sign(!a.is_negative),
            Operation::Multiply => self.multiply(a, b)?,
            Operation::Remainder => self.divide(a, b)?.remainder,
            Operation::Power => self.power(a, b)?,
            Operation::Factorial => self.factorial(a)?,
            Operation::Root => self.root(a, b)?,
            Operation::Gcd => self.gcd(a, b)?,
            Operation::Lcm => self.lcm(a, b)?,
            Operation::PowMod | Operation::ModOfPower => {
                least_residue(self.remainder_of_power(a, operands[1], b)?, b)
            }
            Operation::InvMod => self.inverse_modulo(a, b)?,
            Operation::ShiftLeft => self.shift_left(a, b)?,
            Operation::ShiftRight => self.shift_right(a, b)?,
            Operation::Mod => least_residue(self.divide(a, b)?.remainder, b),
            Operation::RemainderOfPower => self.remainder_of_power(a, operands[1], b)?,
            Operation::IsPrime => self.is_prime(a)?,
            Operation::NextPrime => self.next_prime(a)?,
            Operation::Jacobi => self.jacobi(a, b)?,
            Operation::Fibonacci => self.fibonacci(a)?,
            Operation::Binomial => self.binomial(a, b)?,
            Operation::Primorial => self.primorial(a)?,
        };
        Ok(Outcome { result, remainder: Integer::default() })
    }

    pub fn value_of(
        &mut self,
        &Digits { is_negative, radix, ref digits }: &Digits,
    ) -> Result<Integer, Failure> {
        let value = Integer::new(is_negative, self.multiplier.from_radix(digits, radix)?);
        self.verify(|prime| {
            prime.residue_of_digits(digits, radix) == Some(prime.residue_of_size(&value))
        })?;
        Ok(value)
    }

    /// The digits of the size of `value`.
    pub fn digits_of(&mut self, value: &Integer, radix: u32) -> Result<String, Failure> {
        let digits = self.multiplier.to_radix(&value.limbs, radix)?;
        self.verify(|prime| {
            prime.residue_of_digits(digits.as_bytes(), radix) == Some(prime.residue_of_size(value))
        })?;
        Ok(digits)
    }

    fn verify(&mut self, holds: impl Fn(Prime) -> bool) -> Result<(), Failure> {
        self.verifier.as_mut().map_or(Ok(()), |verifier| verifier.require(holds))
    }

    /// Tells `--verify` of a function that has no quick test.
    fn leave_unchecked(&mut self, name: &'static str) {
        if let Some(verifier) = &mut self.verifier {
            verifier.unchecked.insert(name);
        }
    }

    fn add(&mut self, a: &Integer, b: &Integer) -> Result<Integer, Failure> {
        let sum = a.plus(b);
        self.verify(|prime| prime.confirms(&sum, a, &1.into(), b))?;
        Ok(sum)
    }

    fn subtract(&mut self, a: &Integer, b: &Integer) -> Result<Integer, Failure> {
        let difference = a.minus(b);
        self.verify(|prime| prime.confirms(a, &difference, &1.into(), b))?;
        Ok(difference)
    }

    /// A longer count has a result that fits only if `a` is zero.
    fn shift_left(&mut self, a: &Integer, count: &Integer) -> Result<Integer, Failure> {
        let shifted = a.shifted_left(count.small_size().unwrap_or(u64::MAX));
        self.verify(|prime| {
            prime.residue(&shifted) == prime.product(prime.residue(a), prime.power(2, count))
        })?;
        Ok(shifted)
    }

    /// Rounds down, as a shift in two's complement does.
    fn shift_right(&mut self, a: &Integer, count: &Integer) -> Result<Integer, Failure> {
        let count = count.small_size().unwrap_or(u64::MAX).min(a.bits());
        let shifted = a.shifted_right(count);
        self.check(|this| {
            let multiple = this.shift_left(&shifted, &count.into())?;
            let rest = this.subtract(a, &multiple)?;
            this.verify(|_| !rest.is_negative && rest.bits() <= count)
        })?;
        Ok(shifted)
    }

    fn multiply(&mut self, a: &Integer, b: &Integer) -> Result<Integer, Failure> {
        let product = Integer::new(
            a.is_negative != b.is_negative,
            self.multiplier.product(&[&a.limbs, &b.limbs])?,
        );
        self.verify(|prime| prime.confirms(&product, a, b, &0.into()))?;
        Ok(product)
    }

    fn divide(&mut self, a: &Integer, b: &Integer) -> Result<Outcome, Failure> {
        let (quotient, remainder) = self.multiplier.div_rem(&a.limbs, &b.limbs)?;
        let result = Integer::new(a.is_negative != b.is_negative, quotient);
        let remainder = Integer::new(a.is_negative, remainder);
        self.verify(|prime| {
            prime.confirms(a, &result, b, &remainder) && remainder.compare_sizes(b).is_lt()
        })?;
        Ok(Outcome { result, remainder })
    }

    fn sqrt(&mut self, a: &Integer) -> Result<Outcome, Failure> {
        let (root, remainder) = self.multiplier.sqrt_rem(&a.limbs)?;
        let [result, remainder] = [root, remainder].map(Integer::non_negative);
        self.check(|this| {
            let twice = this.add(&result, &result)?;
            this.verify(|prime| {
                prime.confirms(a, &result, &result, &remainder)
                    && remainder.compare_sizes(&twice).is_le()
            })
        })?;
        Ok(Outcome { result, remainder })
    }

    fn power(&mut self, base: &Integer, exponent: &Integer) -> Result<Integer, Failure> {
        // A longer exponent has a result that fits only if the base is 0, 1 or -1. Its size then makes no difference.
        let size = self.multiplier.pow(&base.limbs, exponent.small_size().unwrap_or(u64::MAX))?;
        let power = Integer::new(base.is_negative && exponent.is_odd(), size);
        self.verify(|prime| prime.residue(&power) == prime.power(prime.residue(base), exponent))?;
        Ok(power)
    }

    fn factorial(&mut self, n: &Integer) -> Result<Integer, Failure> {
        let n = n.small_size().unwrap_or(u64::MAX);
        let factorial = Integer::non_negative(self.multiplier.factorial(n)?);
        self.verify(|prime| prime.residue(&factorial) == prime.factorial(n))?;
        Ok(factorial)
    }

    /// Rounds toward zero.
    fn root(&mut self, a: &Integer, degree: &Integer) -> Result<Integer, Failure> {
        let Some(small_degree) = degree.small_size().filter(|&degree| degree < a.bits()) else {
            return Ok(Integer::new(a.is_negative, vec![u64::from(!a.is_zero())]));
        };
        let small_degree = u32::try_from(small_degree).map_err(|_| {
            Kind::Resources.because("the degree of this root is past the limit of 2^32 - 1")
        })?;
        let root = Integer::non_negative(self.multiplier.root_rem(&a.limbs, small_degree)?.0);
        self.check(|this| {
            let is_at_most = this.power(&root, degree)?.compare_sizes(a).is_le();
            let next = this.add(&root, &1.into())?;
            let is_largest = this.power(&next, degree)?.compare_sizes(a).is_gt();
            this.verify(|_| is_at_most && is_largest)
        })?;
        Ok(root.with_sign(a.is_negative))
    }

    fn gcd(&mut self, a: &Integer, b: &Integer) -> Result<Integer, Failure> {
        if self.verifier.is_none() {
            return Ok(Integer::non_negative(self.multiplier.gcd(&a.limbs, &b.limbs)?));
        }
        // A common divisor is the greatest if it is also a sum of multiples of the two.
        let found = self.multiplier.extended_gcd(&a.limbs, &b.limbs)?;
        let gcd = Integer::non_negative(found.gcd);
        let s = Integer::new(found.a_cofactor_is_negative != a.is_negative, found.a_cofactor);
        let t = Integer::new(found.b_cofactor_is_negative != b.is_negative, found.b_cofactor);
        self.check(|this| {
            let multiple_of_b = this.multiply(b, &t)?;
            this.verify(|prime| prime.confirms(&gcd, a, &s, &multiple_of_b))?;
            [a, b].into_iter().try_for_each(|operand| {
                let divides = operand.is_zero()
                    || !gcd.is_zero() && this.divide(operand, &gcd)?.remainder.is_zero();
                this.verify(|_| divides)
            })
        })?;
        Ok(gcd)
    }

    fn lcm(&mut self, a: &Integer, b: &Integer) -> Result<Integer, Failure> {
        if a.is_zero() {
            return Ok(Integer::default());
        }
        let gcd = self.gcd(a, b)?;
        let cofactor = self.divide(a, &gcd)?.result;
        Ok(self.multiply(&cofactor, b)?.with_sign(false))
    }

    /// It has the power's sign.
    fn remainder_of_power(
        &mut self,
        base: &Integer,
        exponent: &Integer,
        modulus: &Integer,
    ) -> Result<Integer, Failure> {
        self.leave_unchecked("powmod");
        let size = self.multiplier.pow_mod(&base.limbs, &exponent.limbs, &modulus.limbs)?;
        Ok(Integer::new(base.is_negative && exponent.is_odd(), size))
    }

    fn inverse_modulo(&mut self, a: &Integer, modulus: &Integer) -> Result<Integer, Failure> {
        let size = self.multiplier.inverse_mod(&a.limbs, &modulus.limbs)?;
        let size = size.ok_or_else(|| {
            Kind::BadInput.because("there is no inverse: the two have a common factor")
        })?;
        let inverse = least_residue(Integer::new(a.is_negative, size), modulus);
        self.check(|this| {
            let product = this.multiply(a, &inverse)?;
            let multiple = this.subtract(&product, &1.into())?;
            let is_inverse = this.divide(&multiple, modulus)?.remainder.is_zero();
            this.verify(|_| {
                is_inverse && !inverse.is_negative && inverse.compare_sizes(modulus).is_lt()
            })
        })?;
        Ok(inverse)
    }
}

/// Takes a residue whose size is below that of the modulus to the one that is not negative.
fn least_residue(residue: Integer, modulus: &Integer) -> Integer {
    match (residue.is_negative, modulus.is_negative) {
        (false, _) => residue,
        (true, false) => residue.plus(modulus),
        (true, true) => residue.minus(modulus),
    }
}
