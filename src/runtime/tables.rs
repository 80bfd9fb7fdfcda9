//! The tables that `build.rs` emitted, as Rust source that this file includes.
//!
//! | name | contents |
//! | --- | --- |
//! | `PRIMES` | the NTT's primes, largest first |
//! | `SHOUP`, `DOUBLE` | each prime's twiddles and constants, for integer lanes and for doubles |
//! | `WELL_KNOWN` | the same for the direct NTT, modulo its well-known primes |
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
use crate::base::modular::tables::{CrtTables, Encoding, Precomputed, PrimeTables, TwiddleTable};
use crate::base::tuning::{Blocking, Crossovers, Parameters, Tuning};

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

/// The built-in tuning of most CPUs. All choose their back end by this one.
pub const TUNING: &Tuning = &TUNINGS[SplitVectors::None as usize];

/// The constants for the NTT's prime of this `index`, where 0 is the largest prime.
#[inline(always)]
pub fn prime_tables(encoding: Encoding, index: usize) -> &'static PrimeTables {
    match encoding {
        #[cfg(all(target_family = "wasm", feature = "std"))]
        Encoding::Shoup => built_on_first_use(index),
        #[cfg(not(all(target_family = "wasm", feature = "std")))]
        Encoding::Shoup => &SHOUP[index],
        Encoding::Double => &DOUBLE[index],
    }
}

/// `SHOUP[index]`, for WebAssembly, whose programs are downloaded. The stored tables would be a quarter of a small one.
#[cfg(all(any(target_family = "wasm", test), feature = "std"))]
fn built_on_first_use(index: usize) -> &'static PrimeTables {
    use core::{cell::UnsafeCell, mem::MaybeUninit};
    /// Apart from its `Once`, this takes no room in the program's file, where a `OnceLock` would.
    struct Storage(UnsafeCell<MaybeUninit<PrimeTables>>);
    // SAFETY: each is written only inside its `Once`, and read only after that.
    unsafe impl Sync for Storage {}
    static STORAGE: [Storage; PRIME_COUNT] =
        [const { Storage(UnsafeCell::new(MaybeUninit::uninit())) }; _];
    static BUILT: [std::sync::Once; PRIME_COUNT] = [const { std::sync::Once::new() }; _];

    let storage = STORAGE[index].0.get();
    BUILT[index].call_once(|| {
        let tables = PrimeTables::new(&PRIMES, index, Encoding::Shoup);
        // SAFETY: no other thread is inside the `Once`, and none has passed it.
        unsafe { (*storage).write(tables) };
    });
    // SAFETY: the `Once` has written it, and nothing does so again.
    unsafe { (*storage).assume_init_ref() }
}

/// The direct NTT's tables in [halves](crate::base::modular::direct::LaneFormat), if `prime` is a well-known one.
pub fn well_known(prime: u64) -> Option<&'static PrimeTables> {
    WELL_KNOWN.iter().find(|tables| tables.prime == prime)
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

#[cfg(feature = "std")]
#[test]
fn tables_built_on_first_use_are_the_stored_ones() {
    for (index, stored) in SHOUP.iter().enumerate() {
        assert!(std::format!("{:?}", built_on_first_use(index)) == std::format!("{stored:?}"));
    }
}
