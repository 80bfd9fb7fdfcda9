//! Arithmetic under one modulus.
//!
//! An even modulus is split into a power of two and an odd part. A residue is then a pair, which the CRT joins only when it is
//! written out.
//!
//! ```text
//!  modulus, residue ─┐      ┌─ ring: the odd part ─┬─ Montgomery's products on limbs
//!   a kept modulus   ├──────┤                      ├─ on_vectors: the same, in the multiplier's own radix
//!  power ────────────┘      │                      ├─ special: shifts and sums, for `k 2^n + c`
//!   one that is used once   │                      └─ a kept divisor: Barrett's method, or division by halves
//!                           └─ two_adic: the power of two
//! ```
//!
//! `windows` orders the products of every power.

mod modulus;
#[cfg(any(x86_vectors, neon_vectors))]
mod on_vectors;
mod power;
mod residue;
mod ring;
mod shortcuts;
mod special;
mod two_adic;
mod windows;

pub use modulus::Modulus;
pub use power::pow_mod;
pub use residue::Residue;
