//! The ring `Z[y] / (y^m + 1)`, for a power of two `m`, with coefficients of any size.

use crate::kronecker::any_width::{pack, unpack};
use alloc::{vec, vec::Vec};
use core::ops::{Add, Mul, Sub};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

/// A polynomial modulo `y^m + 1`, as its `m` coefficients, lowest first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Poly(pub Vec<BigInt>);

impl Poly {
    /// The constant `value`, in the ring whose `m` is `degree`.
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

    /// Replaces each coefficient by its residue of least size modulo `r`, which is at most `r / 2`.
    pub fn centred(&self, r: &BigInt) -> Self {
        let half = r >> 1u8;
        self.map(|x| (x + &half).mod_floor(r) - &half)
    }

    /// The product by `y^power`, and so by `theta^power`: a rotation with changes of sign.
    pub fn rotated(&self, power: usize) -> Self {
        self.moved(|i| i + power)
    }

    /// `self(y^power)`. The `power` must be odd, so that no two terms land in the same place.
    pub fn conjugate(&self, power: usize) -> Self {
        debug_assert!(power % 2 == 1);
        self.moved(|i| i * power)
    }

    /// Sends each term `x y^i` to `x y^exponent(i)`. The exponents must differ modulo `m`.
    fn moved(&self, exponent: impl Fn(usize) -> usize) -> Self {
        let m = self.0.len();
        let mut moved = self.clone();
        for (i, x) in self.0.iter().enumerate() {
            moved.0[exponent(i) % m] = if exponent(i) & m == 0 { x.clone() } else { -x };
        }
        moved
    }

    /// The inverse modulo `r`, with coefficients in `[0, r)`, if there is one.
    ///
    /// `1 / F(y) = F(-y) / (F(y) F(-y))`, and that denominator has only even powers of `y`. It is thus a
    /// polynomial in `y^2` with half as many coefficients, which is inverted in the same way. The last
    /// denominator is an integer: the resultant of `F` and `y^m + 1`, as in the paper's Lemma 2.7.
    pub fn inverse(&self, r: &BigInt) -> Option<Self> {
        let m = self.0.len();
        if m == 1 {
            return self.0[0].mod_floor(r).modinv(r).map(|inverse| Self(vec![inverse]));
        }
        // `y^(m + 1) = -y`, so this is `F(-y)`.
        let mirror = self.conjugate(m + 1);
        let denominator = Self((self * &mirror).0.iter().step_by(2).map(|x| x % r).collect());
        let spread =
            Self(denominator.inverse(r)?.0.into_iter().flat_map(|x| [x, BigInt::ZERO]).collect());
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
        // A coefficient is a sum of at most `m` products, and needs one more bit for its sign.
        let bits = self.norm().bits() + other.norm().bits() + u64::from(m.ilog2()) + 1;
        let full = unpack(pack(&self.0, bits) * pack(&other.0, bits), bits, 2 * m);
        Poly((0..m).map(|i| &full[i] - &full[m + i]).collect())
    }
}
