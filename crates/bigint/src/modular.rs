//! Arithmetic under one modulus, whose constants are worked out once. The patch does not export this module.
//!
//! It is `latticemul::modular` on this crate's integers. Nothing is constant-time. All calls panic if memory runs out.
//!
//! ```
//! use latticemul_bigint::{BigInt, BigUint, modular::Modulus};
//!
//! let modulus = Modulus::new(&((BigUint::ONE << 521u32) - 1u8));
//! let three = modulus.residue(&BigInt::from(-3));
//! let mut x = three.pow(&BigInt::from(-2)).expect("3 has an inverse");
//! x *= &(&three * &three);
//! assert_eq!(x.value(), BigUint::ONE);
//! ```

use crate::BigUint;
use crate::engine::or_panic;
use crate::extra::{ExtraOps, signed_limbs};
use core::ops;
use latticemul::modular as on_limbs;

/// `call!(len, plain, |multiplier| threaded)` takes the second form where a modulus of `len` limbs may gain from threads.
macro_rules! call {
    ($len:expr, $plain:expr, |$multiplier:ident| $threaded:expr) => {
        or_panic(match 2 * $len {
            #[cfg(feature = "rayon")]
            crate::engine::THREADS_FROM.. => crate::engine::with_threads(|$multiplier| $threaded),
            _ => $plain,
        })
    };
}

/// A modulus, which can be shared between threads.
#[derive(Debug)]
pub struct Modulus(on_limbs::Modulus);

/// A number modulo a [`Modulus`]. The operators, `==` among them, panic on residues of two `Modulus` values.
#[derive(Debug, PartialEq, Eq)]
pub struct Residue<'m>(on_limbs::Residue<'m>);

impl Modulus {
    /// Keeps any number but zero.
    ///
    /// # Panics
    ///
    /// If it is zero.
    pub fn new(modulus: &BigUint) -> Self {
        let limbs = modulus.limbs();
        assert!(!limbs.is_empty(), "attempt to reduce modulo zero");
        Self(call!(limbs.len(), on_limbs::Modulus::new(limbs), |multiplier| multiplier
            .modulus(limbs)))
    }

    /// The number itself.
    pub fn value(&self) -> BigUint {
        BigUint::of_limbs(self.0.limbs())
    }

    /// The residue of a [`BigUint`] or a [`BigInt`](crate::BigInt).
    pub fn residue(&self, a: &impl ExtraOps) -> Residue<'_> {
        let (is_negative, a) = signed_limbs(a);
        let residue =
            Residue(call!(self.0.limbs().len(), self.0.residue(a), |multiplier| multiplier
                .residue(a, &self.0)));
        if is_negative { -residue } else { residue }
    }

    /// The remainder of `a`.
    pub fn reduce(&self, a: &BigUint) -> BigUint {
        self.div_rem(a).1
    }

    /// The quotient and the remainder of `a`.
    pub fn div_rem(&self, a: &BigUint) -> (BigUint, BigUint) {
        let a = a.limbs();
        let (quotient, remainder) =
            call!(self.0.limbs().len(), self.0.div_rem(a), |multiplier| multiplier
                .div_rem_by(a, &self.0));
        (BigUint::of_vec(quotient), BigUint::of_vec(remainder))
    }
}

impl Residue<'_> {
    /// The number below the modulus.
    pub fn value(&self) -> BigUint {
        BigUint::of_vec(or_panic(self.0.to_limbs()))
    }

    /// Whether it is zero.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// Squares it in place.
    #[inline]
    pub fn square(&mut self) {
        call!(self.len(), self.0.square(), |multiplier| multiplier.square_residue(&mut self.0));
    }

    /// Raises it to `exponent` in place.
    pub fn raise(&mut self, exponent: &BigUint) {
        let exponent = exponent.limbs();
        call!(self.len(), self.0.raise(exponent), |multiplier| multiplier
            .raise_residue(&mut self.0, exponent));
    }

    /// Replaces it by its inverse and returns true, or returns false if it has a factor in common with the modulus.
    #[must_use]
    pub fn invert(&mut self) -> bool {
        call!(self.len(), self.0.invert(), |multiplier| multiplier.invert_residue(&mut self.0))
    }

    /// Its power. That is `None` only if `exponent` is negative, and there is no inverse.
    pub fn pow(&self, exponent: &impl ExtraOps) -> Option<Self> {
        let ((is_negative, size), mut power) = (exponent.parts(), self.clone());
        (!is_negative || power.invert()).then(|| power.raise(size)).map(|()| power)
    }

    #[inline]
    fn len(&self) -> usize {
        self.0.modulus().limbs().len()
    }
}

impl Clone for Residue<'_> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    /// Allocates nothing, if both have one modulus.
    fn clone_from(&mut self, source: &Self) {
        self.0.clone_from(&source.0);
    }
}

impl ops::Neg for Residue<'_> {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.0.negate();
        self
    }
}

macro_rules! operator {
    ($Operator:ident::$operator:ident, $Assign:ident::$assign:ident, |$x:ident, $y:ident| $body:expr) => {
        impl<'m> ops::$Assign<&Residue<'m>> for Residue<'m> {
            #[inline]
            fn $assign(&mut self, $y: &Residue<'m>) {
                let $x = self;
                $body
            }
        }

        impl<'m> ops::$Operator<&Residue<'m>> for Residue<'m> {
            type Output = Self;

            fn $operator(mut self, other: &Self) -> Self {
                ops::$Assign::$assign(&mut self, other);
                self
            }
        }

        impl<'m> ops::$Operator for &Residue<'m> {
            type Output = Residue<'m>;

            fn $operator(self, other: Self) -> Residue<'m> {
                ops::$Operator::$operator(self.clone(), other)
            }
        }
    };
}

operator!(Add::add, AddAssign::add_assign, |x, y| x.0 += &y.0);
operator!(Sub::sub, SubAssign::sub_assign, |x, y| x.0 -= &y.0);
operator!(Mul::mul, MulAssign::mul_assign, |x, y| {
    call!(x.len(), x.0.multiply(&y.0), |multiplier| multiplier.multiply_residue(&mut x.0, &y.0))
});
