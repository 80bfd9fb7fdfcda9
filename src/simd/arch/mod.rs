//! The lane traits' implementations, one for each instruction set. [`crate::simd`] says how to add one.

#[cfg(x86_vectors)]
pub(super) mod avx2;
#[cfg(x86_vectors)]
pub(super) mod avx512;
#[cfg(x86_vectors)]
pub mod ifma;
#[cfg(neon_vectors)]
pub(super) mod neon;
pub(super) mod scalar;
// The proofs compile the back ends with tokens that record each instruction.
#[cfg(any(x86_vectors, neon_vectors))]
#[cfg_attr(latticemul_tracing, path = "../../../proofs/tracer/src/token.rs")]
mod token;
#[cfg(x86_vectors)]
pub(super) mod x86_level;
