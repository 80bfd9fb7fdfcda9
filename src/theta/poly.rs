//! The ring `Z[y] / (y^m + 1)`, for a power of two `m`.

use crate::kronecker::any_width::{pack, unpack};
use alloc::{vec, vec::Vec};
use core::ops::{Add, Mul, Sub};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

/// The `m` coefficients, lowest first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Poly(pub Vec<BigInt>);

impl Poly {
    pub fn constant(value: BigInt, degree: usize) -> Self {
        let mut coefficients = vec![BigInt::ZERO; degree];
        coefficients[0] = value;
        Self(coefficients)
    }

    pub fn map(&self, op: impl Fn(&BigInt) -> BigInt) -> Self {
        Self(self.0.iter().map(op).collect())
    }

    /// The paper's norm: the largest size of a coefficient.
    pub fn norm(&self) -> BigUint {
        self.0.iter().map(BigInt::magnitude).max().cloned().unwrap_or_default()
    }

    /// The sum of the coefficients' sizes.
    pub fn one_norm(&self) -> BigUint {
        self.0.iter().map(BigInt::magnitude).sum()
    }

    /// Each coefficient's residue of least size modulo `r`.
    pub fn centred(&self, r: &BigInt) -> Self {
        let half = r >> 1u8;
        self.map(|x| (x + &half).mod_floor(r) - &half)
    }

    /// The product by `y^power`, and so by `theta^power`: a rotation with changes of sign.
    pub fn rotated(&self, power: usize) -> Self {
        self.moved(|i| i + power)
    }

    /// `self(y^power)`, for an odd `power`.
    pub fn conjugate(&self, power: usize) -> Self {
        self.moved(|i| i * power)
    }

    fn moved(&self, exponent: impl Fn(usize) -> usize) -> Self {
        let (m, mut moved) = (self.0.len(), self.clone());
        for (i, x) in self.0.iter().enumerate() {
            moved.0[exponent(i) % m] = if exponent(i) & m == 0 { x.clone() } else { -x };
        }
        moved
    }

    /// The inverse modulo `r`, with coefficients in `[0, r)`, if there is one.
    ///
    /// `F(y) F(-y)` is a polynomial in `y^2`, of half the degree. The last such norm is an integer,
    /// the resultant of Lemma 2.7.
    pub fn inverse(&self, r: &BigInt) -> Option<Self> {
        let m = self.0.len();
        if m == 1 {
            return self.0[0].mod_floor(r).modinv(r).map(|inverse| Self(vec![inverse]));
        }
        let mirror = self.conjugate(m + 1);
        let norm = Self((self * &mirror).0.iter().step_by(2).map(|x| x % r).collect());
        let spread = Self(norm.inverse(r)?.0.into_iter().flat_map(|x| [x, BigInt::ZERO]).collect());
        Some((&mirror * &spread).map(|x| x.mod_floor(r)))
    }
}

impl Add for &Poly {
    type Output = Poly;

    fn add(self, other: Self) -> Poly {
        Poly(self.0.iter().zip(&other.0).map(|(x, y)| x + y).collect())
    }
}

impl Sub for &Poly {
    type Output = Poly;

    fn sub(self, other: Self) -> Poly {
        Poly(self.0.iter().zip(&other.0).map(|(x, y)| x - y).collect())
    }
}

/// By Kronecker substitution: one integer product, at a spacing that keeps the coefficients apart.
impl Mul for &Poly {
    type Output = Poly;

    fn mul(self, other: Self) -> Poly {
        let m = self.0.len();
        let bits = self.norm().bits() + other.norm().bits() + u64::from(m.ilog2()) + 1;
        let full = unpack(pack(&self.0, bits) * pack(&other.0, bits), bits, 2 * m);
        Poly((0..m).map(|i| &full[i] - &full[m + i]).collect())
    }
}
