//! The paper's operations on single theta-representations, with integers of any size.
//!
//! Everything rests on the reduction, which shrinks a polynomial and divides its value by `r`. A further product by
//! `D`, which represents `r^2`, cancels two such divisions. The numbers of lemmas and propositions are the paper's, and
//! [`crate::theta`] has a worked example.

use super::{BigModulus, Poly, from_limbs};
use crate::base::short_vector::{Parity, short_vector};
use crate::runtime::tables::SHORT_VECTORS;
use crate::simd::LOW_BITS;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

/// How `r`, the number that a reduction divides by, is chosen. It must exceed `2 m^2 q^(1/m)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReductionRadix {
    /// The paper's: the least prime that is large enough, and modulo which `P` is invertible.
    Prime,
    /// The least power of two that is large enough, and no less than the vector kernels' 2^47.
    PowerOfTwo,
}

/// `Z / qZ` in theta-representation, with the paper's precomputed `(P, r, J, D)`.
#[derive(Clone, Debug)]
pub struct ThetaRing {
    pub q: BigModulus,
    /// A root of `y^m + 1` modulo `q`.
    pub theta: BigUint,
    /// A short polynomial, not zero, with `P(theta) = 0` modulo `q`.
    pub p: Poly,
    /// What a reduction divides by. It is coprime to `q`.
    pub r: BigInt,
    /// `1 / P` modulo `r`.
    pub j: Poly,
    /// A reduced representation of `r^2`.
    pub d: Poly,
    /// `B`, the largest norm of a reduced element. It is the paper's `m q^(1/m)`, or `m |P|` if the
    /// search found no `P` within `q^(1/m)`.
    pub bound: BigUint,
}

impl ThetaRing {
    /// Finds a `P` and builds the ring. `theta^degree` must be -1 modulo `q`, and `degree` a power of
    /// two from 2 to 32.
    pub fn new(q: &BigModulus, theta: &BigUint, degree: usize, radix: ReductionRadix) -> Self {
        debug_assert!(degree.is_power_of_two() && (2..=32).contains(&degree));
        debug_assert_eq!(q.pow(theta, degree) + 1u8, q.0);
        // `P` is invertible modulo a power of two just when the sum of its coefficients is odd.
        let parity = if radix == ReductionRadix::Prime { Parity::Any } else { Parity::Odd };
        let tabulated = tabulated_vector(q, theta, degree).filter(|_| parity == Parity::Odd);
        let p = tabulated.unwrap_or_else(|| Poly(short_vector(&q.0, theta, degree, parity)));
        Self::with_short_vector(q, theta, p, radix)
    }

    /// Builds the ring around a given `P`. If `r` is to be a power of two, the sum of `P`'s coefficients
    /// must be odd.
    pub fn with_short_vector(
        q: &BigModulus,
        theta: &BigUint,
        p: Poly,
        radix: ReductionRadix,
    ) -> Self {
        let m = p.0.len();
        // `floor(multiple q^(1/m))`, or `multiple |P|` if that is more.
        let scaled_root = |multiple: usize| {
            (BigUint::from(multiple).pow(m as u32) * &q.0)
                .nth_root(m as u32)
                .max(p.norm() * multiple)
        };
        let (r, j) = choose_radix(q, &p, scaled_root(2 * m * m), radix);
        let bound = scaled_root(m);
        // Computing `D` takes only reductions, which do not read it, so `P` stands in until then.
        let mut ring = Self { q: q.clone(), theta: theta.clone(), d: p.clone(), p, r, j, bound };
        ring.d = ring.represent_r_squared();
        ring
    }

    /// `m`, the number of coefficients in a representation.
    pub fn degree(&self) -> usize {
        self.p.0.len()
    }

    /// `r^power` modulo `q`.
    pub fn r_to(&self, power: usize) -> BigUint {
        self.q.pow(self.r.magnitude(), power)
    }

    /// Lemma 2.12: computes `D`. The paper raises `1 / r` to a power that depends on the factorisation
    /// of `q`. Here the constant `r^(n+2)` modulo `q` is reduced `n` times instead. Each round divides
    /// both its value and its size by `r`, so enough rounds leave a reduced representation of `r^2`.
    fn represent_r_squared(&self) -> Poly {
        let rounds = (self.q.0.bits() / (self.r.bits() - 1) + 2) as usize;
        let start = Poly::constant(self.r_to(rounds + 2).into(), self.degree());
        (0..rounds).fold(start, |f, _| self.reduce(&f))
    }

    /// The polynomial `Q` for which `r` divides `F - Q P`, with `|Q| <= r / 2`.
    pub fn quotient(&self, f: &Poly) -> Poly {
        (f * &self.j).centred(&self.r)
    }

    /// Lemma 2.9: represents `F(theta) / r`, with a norm of at most `|F| / r + m |P| / 2`. The result is
    /// reduced if `|F| <= m B^2`, which holds for any product of two reduced elements.
    pub fn reduce(&self, f: &Poly) -> Poly {
        (f - &(&self.quotient(f) * &self.p)).map(|x| x / &self.r)
    }

    /// Lemma 2.10: `u v / r`. Input range: reduced. Output range: reduced.
    pub fn mul_over_r(&self, u: &Poly, v: &Poly) -> Poly {
        self.reduce(&(u * v))
    }

    /// Proposition 2.15: `u v`. Input range: reduced. Output range: reduced.
    pub fn mul(&self, u: &Poly, v: &Poly) -> Poly {
        self.mul_over_r(&self.mul_over_r(u, v), &self.d)
    }

    /// Proposition 2.15: `u + v`. Input range: reduced. Output range: reduced.
    pub fn add(&self, u: &Poly, v: &Poly) -> Poly {
        self.mul_over_r(&self.reduce(&(u + v)), &self.d)
    }

    /// Proposition 2.15: `u - v`, as `u + theta^m v`. Input range: reduced. Output range: reduced.
    pub fn sub(&self, u: &Poly, v: &Poly) -> Poly {
        self.add(u, &v.rotated(self.degree()))
    }

    /// Proposition 2.17: a reduced representation of `F(theta)` itself, for an `F` of any size.
    ///
    /// The coefficients are cut into digits in a radix of at most `B`. That makes `F` a sum of reduced
    /// polynomials times powers of the radix, which Horner's rule adds up.
    pub fn reduce_any(&self, f: &Poly) -> Poly {
        let bits = self.bound.bits() - 1;
        let base = Poly::constant(BigInt::from(1) << bits, self.degree());
        let mask = (BigUint::from(1u8) << bits) - 1u8;
        let digit = |i: u64| {
            f.map(|x| BigInt::from_biguint(x.sign(), (x.magnitude() >> (i * bits)) & &mask))
        };
        let top = f.norm().bits().saturating_sub(1) / bits;
        (0..top).rfold(digit(top), |sum, i| self.add(&self.mul(&sum, &base), &digit(i)))
    }

    /// Proposition 2.18: converts a plain residue to a reduced element.
    pub fn represent(&self, u: BigUint) -> Poly {
        self.reduce_any(&Poly::constant(u.into(), self.degree()))
    }

    /// Proposition 2.20: the residue `U(theta)` in `[0, q)`, for a `U` of any size.
    pub fn evaluate(&self, u: &Poly) -> BigUint {
        let theta = BigInt::from(self.theta.clone());
        let q = BigInt::from(self.q.0.clone());
        self.q.residue(&u.0.iter().rfold(BigInt::ZERO, |sum, x| (sum * &theta + x) % &q))
    }
}

/// The `P` that `build.rs` found for this modulus and degree, if there is one.
///
/// That `P` vanishes at the table's own root. If that root is `theta^k`, then `P(y^k)` vanishes at the
/// caller's `theta`. It has the same coefficients but for their order and signs, so it is just as short.
fn tabulated_vector(q: &BigModulus, theta: &BigUint, degree: usize) -> Option<Poly> {
    let is_wanted = |limbs: &[u64], p: &[i64]| {
        p.len() == degree && q.0.iter_u64_digits().eq(limbs.iter().copied())
    };
    let (_, tabulated_theta, p) = SHORT_VECTORS.iter().find(|(limbs, _, p)| is_wanted(limbs, p))?;
    let tabulated_theta = from_limbs(tabulated_theta);
    let power =
        q.powers(1u8.into(), theta.clone()).take(2 * degree).position(|x| x == tabulated_theta)?;
    Some(Poly(p.iter().map(|&x| x.into()).collect()).conjugate(power))
}

/// Lemma 2.7: an `r` above `least` modulo which `P` is invertible, and that inverse `J`.
fn choose_radix(q: &BigModulus, p: &Poly, least: BigUint, radix: ReductionRadix) -> (BigInt, Poly) {
    let with_inverse = |r: BigUint| {
        let r = BigInt::from(r);
        p.inverse(&r).map(|j| (r, j))
    };
    let found = match radix {
        ReductionRadix::PowerOfTwo => {
            with_inverse(BigUint::from(1u8) << least.bits().max(LOW_BITS.into()))
        }
        ReductionRadix::Prime => core::iter::successors(Some(least + 1u8), |r| Some(r + 1u8))
            .filter(|r| is_probable_prime(r) && r.gcd(&q.0) == 1u8.into())
            .find_map(with_inverse),
    };
    found.expect("P has an odd sum, or there are primes enough")
}

/// Exact for one word, and Fermat's test beyond. A composite `r` would do no harm: the reduction
/// needs only that `P` and `r` have their inverses.
fn is_probable_prime(n: &BigUint) -> bool {
    if let Ok(word) = u64::try_from(n) {
        return crate::base::modular::word::is_prime(word);
    }
    n.is_odd()
        && [2u8, 3, 5]
            .into_iter()
            .all(|base| BigUint::from(base).modpow(&(n - 1u8), n) == 1u8.into())
}
