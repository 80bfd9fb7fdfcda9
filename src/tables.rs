//! The tables that `build.rs` emitted.

use crate::modular::primes::PRIME_COUNT;
use crate::modular::tables::{CrtTables, Encoding, Factor, PrimeTables, TwiddleTable};

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

#[inline(always)]
pub fn prime_tables(encoding: Encoding, index: usize) -> &'static PrimeTables {
    match encoding {
        Encoding::Shoup => &SHOUP[index],
        Encoding::Double => &DOUBLE[index],
    }
}
