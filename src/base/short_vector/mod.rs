//! Lemma 2.3: a short `P` in `Z[y] / (y^m + 1)` with `P(theta) = 0` modulo `q`.
//!
//! Such polynomials form a lattice of determinant `q`, so by Minkowski's theorem one has
//! `|P| <= q^(1/m)`. The paper finds it by brute force. Here LLL reduces the lattice, and a bounded
//! enumeration looks for the least sup norm. Doubles only steer: every step on the basis is exact,
//! so `P` lies in the lattice whatever they do, and its users go by the norm that it really has.
//!
//! `build.rs` compiles this folder too.

mod enumerate;
mod lll;

use alloc::{vec, vec::Vec};
use num_bigint::{BigInt, BigUint};

/// What the sum of `P`'s coefficients must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parity {
    #[allow(dead_code, reason = "`build.rs` asks for odd sums only")]
    Any,
    /// Modulo 2, `y^m + 1 = (y + 1)^m`, so this makes `P` invertible modulo any power of two. Every
    /// basis has such a vector, since `q` is odd.
    Odd,
}

pub fn short_vector(q: &BigUint, theta: &BigUint, degree: usize, parity: Parity) -> Vec<BigInt> {
    let mut power = BigUint::from(1u8);
    let mut rows = vec![vec![BigInt::ZERO; degree]; degree];
    rows[0][0] = q.clone().into();
    for i in 1..degree {
        power = power * theta % q;
        rows[i][0] = -BigInt::from(power.clone());
        rows[i][i] = 1.into();
    }
    enumerate::least_sup_norm(&lll::Basis::reduced(rows), parity)
}
