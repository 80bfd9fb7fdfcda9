//! The precomputed `(P, r, J, D)`, and the paper's operations on theta-representations.

use super::{BigModulus, Poly, from_limbs};
use crate::base::short_vector::{Parity, short_vector};
use crate::runtime::tables::SHORT_VECTORS;
use crate::simd::LOW_BITS;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

/// How `r` is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReductionRadix {
    /// The paper's: the least prime that is large enough, and modulo which `P` is invertible.
    Prime,
    /// The least power of two that is large enough, and no less than the vector kernels' 2^47.
    PowerOfTwo,
}

/// `Z / qZ` in theta-representation.
#[derive(Clone, Debug)]
pub struct ThetaRing {
    pub q: BigModulus,
    pub theta: BigUint,
    pub p: Poly,
    pub r: BigInt,
    /// `1 / P` modulo `r`.
    pub j: Poly,
    /// A representation of `r^2`.
    pub d: Poly,
    /// The largest norm of a representation: `m q^(1/m)`, or `m |P|` if the search for `P` fell short.
    pub bound: BigUint,
}

impl ThetaRing {
    /// For `theta^degree = -1`, where `degree` is a power of two from 2 to 32.
    pub fn new(q: &BigModulus, theta: &BigUint, degree: usize, radix: ReductionRadix) -> Self {
        let parity = if radix == ReductionRadix::Prime { Parity::Any } else { Parity::Odd };
        let tabulated = tabulated_vector(q, theta, degree).filter(|_| parity == Parity::Odd);
        let p = tabulated.unwrap_or_else(|| Poly(short_vector(&q.0, theta, degree, parity)));
        Self::with_short_vector(q, theta, p, radix)
    }

    pub fn with_short_vector(
        q: &BigModulus,
        theta: &BigUint,
        p: Poly,
        radix: ReductionRadix,
    ) -> Self {
        let m = p.0.len();
        // floor(factor q^(1/m)), or factor |P| if that is more.
        let scaled_root = |factor: usize| {
            (BigUint::from(factor).pow(m as u32) * &q.0).nth_root(m as u32).max(p.norm() * factor)
        };
        let (r, j) = choose_radix(q, &p, scaled_root(2 * m * m), radix);
        let (q, theta, bound) = (q.clone(), theta.clone(), scaled_root(m));
        let mut ring = Self { q, theta, d: p.clone(), p, r, j, bound };
        ring.d = ring.represent_r_squared();
        ring
    }

    pub fn degree(&self) -> usize {
        self.p.0.len()
    }

    /// `r^power` modulo `q`.
    pub fn r_to(&self, power: usize) -> BigUint {
        self.q.pow(self.r.magnitude(), power)
    }

    /// Lemma 2.12. The paper raises `1 / r` to a power, which takes the factors of `q`. Instead,
    /// `r^(n+2)` is reduced `n` times, and each time loses a factor `r` of its size.
    fn represent_r_squared(&self) -> Poly {
        let rounds = (self.q.0.bits() / (self.r.bits() - 1) + 2) as usize;
        let start = Poly::constant(self.r_to(rounds + 2).into(), self.degree());
        (0..rounds).fold(start, |f, _| self.reduce(&f))
    }

    /// The multiple `Q` of `P` for which `r` divides `F - Q P`, with `|Q| <= r / 2`.
    pub fn quotient(&self, f: &Poly) -> Poly {
        (f * &self.j).centred(&self.r)
    }

    /// Lemma 2.9: `F(theta) / r`, with a norm of at most `|F| / r + m |P| / 2`. That is a
    /// representation if `|F| <= m bound^2`.
    pub fn reduce(&self, f: &Poly) -> Poly {
        (f - &(&self.quotient(f) * &self.p)).map(|x| x / &self.r)
    }

    /// Lemma 2.10: `u v / r`.
    pub fn mul_over_r(&self, u: &Poly, v: &Poly) -> Poly {
        self.reduce(&(u * v))
    }

    /// Proposition 2.15: `u v`.
    pub fn mul(&self, u: &Poly, v: &Poly) -> Poly {
        self.mul_over_r(&self.mul_over_r(u, v), &self.d)
    }

    /// Proposition 2.15: `u + v`.
    pub fn add(&self, u: &Poly, v: &Poly) -> Poly {
        self.mul_over_r(&self.reduce(&(u + v)), &self.d)
    }

    /// Proposition 2.15: `u - v`. A product by `theta^m` changes the sign.
    pub fn sub(&self, u: &Poly, v: &Poly) -> Poly {
        self.add(u, &v.rotated(self.degree()))
    }

    /// Proposition 2.17: `F(theta)` for an `F` of any size, by Horner's rule on its chunks.
    pub fn reduce_any(&self, f: &Poly) -> Poly {
        let bits = self.bound.bits() - 1;
        let (base, mask) = (
            Poly::constant(BigInt::from(1) << bits, self.degree()),
            (BigUint::from(1u8) << bits) - 1u8,
        );
        let chunk = |i: u64| {
            f.map(|x| BigInt::from_biguint(x.sign(), (x.magnitude() >> (i * bits)) & &mask))
        };
        let top = f.norm().bits().saturating_sub(1) / bits;
        (0..top).rfold(chunk(top), |sum, i| self.add(&self.mul(&sum, &base), &chunk(i)))
    }

    /// Proposition 2.18: from the standard representation.
    pub fn represent(&self, u: BigUint) -> Poly {
        self.reduce_any(&Poly::constant(u.into(), self.degree()))
    }

    /// Proposition 2.20: to the standard representation.
    pub fn evaluate(&self, u: &Poly) -> BigUint {
        let theta = BigInt::from(self.theta.clone());
        let q = BigInt::from(self.q.0.clone());
        self.q.residue(&u.0.iter().rfold(BigInt::ZERO, |sum, x| (sum * &theta + x) % &q))
    }
}

/// `build.rs`'s short vector for this modulus, carried over from its `theta` to the caller's.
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

/// Lemma 2.7: an `r` above `least`, and `J`.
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
