//! The tables that `build.rs` emitted.

use crate::base::backend::Backend;
use crate::base::modular::primes::PRIME_COUNT;
use crate::base::modular::tables::{CrtTables, Encoding, Factor, PrimeTables, TwiddleTable};
use crate::base::tuning::{Blocking, Parameters, Tuning};

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

#[inline(always)]
pub fn prime_tables(encoding: Encoding, index: usize) -> &'static PrimeTables {
    match encoding {
        Encoding::Shoup => &SHOUP[index],
        Encoding::Double => &DOUBLE[index],
    }
}

/// A back end's parameters under the built-in tuning.
#[inline]
pub fn parameters(backend: Backend) -> Parameters {
    PARAMETERS[backend as usize]
}
