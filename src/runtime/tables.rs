//! The tables that `build.rs` emitted, as Rust source that this file includes.
//!
//! | name | contents |
//! | --- | --- |
//! | `SHOUP`, `DOUBLE` | each prime's twiddles and constants, for integer lanes and for doubles |
//! | `CRT` | the primes' products, and the longest operand that each size of chunk allows |
//! | `FFT_TWIDDLES` | the twiddles of each node of the FFT's tree |
//! | `TUNINGS`, `PARAMETERS` | for each kind of [`SplitVectors`], the built-in tuning, and its values for each back end |
//! | `IS_NATIVE_BUILD` | whether the library is compiled for the CPU that builds it |
//! | `LEAST_PRIMES`, `PRODUCT_PRIMES`, `SHORT_VECTORS` | with the `lattice` feature, the recursion's usual moduli |
//! | `MAX_SHORT_LOG` | the longest short DFTs that those were chosen for |
//!
//! That source consists of struct literals, so most of the imports below are for its sake.

use super::cpu::{self, SplitVectors};
use crate::base::backend::Backend;
use crate::base::modular::primes::PRIME_COUNT;
use crate::base::modular::tables::{CrtTables, Encoding, Factor, PrimeTables, TwiddleTable};
use crate::base::tuning::{Blocking, Crossovers, Parameters, Tuning};

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

/// The built-in tuning of most CPUs. All choose their back end by this one.
pub const TUNING: &Tuning = &TUNINGS[SplitVectors::None as usize];

/// The constants for the NTT's prime of this `index`, where 0 is the largest prime.
#[inline(always)]
pub fn prime_tables(encoding: Encoding, index: usize) -> &'static PrimeTables {
    match encoding {
        Encoding::Shoup => &SHOUP[index],
        Encoding::Double => &DOUBLE[index],
    }
}

/// The built-in tuning for this CPU.
pub fn tuning() -> &'static Tuning {
    &TUNINGS[cpu::split_vectors() as usize]
}

/// The crossovers and block sizes for `backend`, under that tuning.
#[inline]
pub fn parameters(backend: Backend) -> &'static Parameters {
    &PARAMETERS[cpu::split_vectors() as usize][backend as usize]
}

/// As [`parameters`], without asking the CPU. One that splits vectors takes them up no sooner than these say, and
/// takes IFMA to products at the same lengths.
#[inline(always)]
pub fn usual_parameters(backend: Backend) -> &'static Parameters {
    &PARAMETERS[SplitVectors::None as usize][backend as usize]
}
