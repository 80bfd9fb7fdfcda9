//! The direct NTT's tables for moduli that the build does not know.

use super::buffer::in_allocator;
use super::scratch::Aligned;
use super::tables::well_known;
use crate::base::error::Error;
use crate::base::modular::direct::{LaneFormat, Root};
use crate::base::modular::tables::PrimeTables;
use crate::base::modular::word::is_prime;
use alloc::vec::Vec;

/// Programs that join several primes by the CRT take them in turn, so this many are kept.
const KEPT_MODULI: usize = 16;
/// On products of about this many coefficients, the direct NTT saves what a primality test and its tables cost.
const WORTH_TABLES: usize = 1 << 13;

// SAFETY: it is `repr(C)` throughout and holds only `u64`s, so it has no padding, and any bits are a value.
unsafe impl bytemuck::Zeroable for PrimeTables {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for PrimeTables {}

/// The tables for one root, on the heap.
pub struct DirectTables(Aligned);

impl DirectTables {
    pub fn new(root: Root, format: LaneFormat) -> Result<Self, Error> {
        let mut words = Aligned::new(size_of::<PrimeTables>() as u64 / 8)?;
        root.fill(&mut bytemuck::cast_slice_mut(&mut words)[0], format);
        Ok(Self(words))
    }

    pub fn get(&self) -> &PrimeTables {
        &bytemuck::cast_slice(&self.0)[0]
    }
}

enum State {
    /// The products that have done without tables have had this many coefficients.
    Waiting(usize),
    Composite,
    Prime(DirectTables),
}

/// What is known of the moduli that were last met, oldest first.
#[derive(Default)]
pub struct TableCache(Vec<((u64, LaneFormat), State)>);

#[cfg(any(feature = "capi", feature = "gmp-preload"))]
impl Drop for TableCache {
    #[inline]
    fn drop(&mut self) {
        if self.0.capacity() > 0 {
            in_allocator(|| self.0 = Vec::new());
        }
    }
}

impl TableCache {
    /// The tables for [`Root::of_prime`], for a product of `len` coefficients. `None` if the odd `modulus` is not prime, or
    /// if its products have so far been too few and short to repay its tables.
    pub fn get(
        &mut self,
        modulus: u64,
        format: LaneFormat,
        len: usize,
    ) -> Result<Option<&PrimeTables>, Error> {
        if let Some(tables) = well_known(modulus).filter(|_| format == LaneFormat::Halves) {
            return Ok(Some(tables));
        }
        let found = self.0.iter().position(|(key, _)| *key == (modulus, format));
        let index = found.map_or_else(|| self.add(modulus, format), Ok)?;
        let (_, state) = &mut self.0[index];
        if let State::Waiting(earlier) = *state {
            *state = match earlier.saturating_add(len) {
                total @ ..WORTH_TABLES => State::Waiting(total),
                _ if !is_prime(modulus) => State::Composite,
                _ => State::Prime(DirectTables::new(Root::of_prime(modulus), format)?),
            };
        }
        Ok(if let State::Prime(tables) = state { Some(tables.get()) } else { None })
    }

    #[cold]
    fn add(&mut self, modulus: u64, format: LaneFormat) -> Result<usize, Error> {
        if self.0.len() == KEPT_MODULI {
            self.0.remove(0);
        }
        let bytes = size_of::<((u64, LaneFormat), State)>() as u64;
        in_allocator(|| self.0.try_reserve(1)).map_err(|_| Error::OutOfMemory { bytes })?;
        self.0.push(((modulus, format), State::Waiting(0)));
        Ok(self.0.len() - 1)
    }
}

#[test]
fn tables_are_built_once_they_pay_and_only_for_primes() {
    let mut cache = TableCache::default();
    let mut has_tables =
        |modulus, len| cache.get(modulus, LaneFormat::Words, len).unwrap().is_some();
    assert!(!has_tables(65537, WORTH_TABLES - 1) && has_tables(65537, 1) && has_tables(65537, 0));
    assert!(!has_tables(257 * 65537, usize::MAX));
    (1..KEPT_MODULI as u64).for_each(|k| assert!(!has_tables(2 * k + 1, 0)));
    assert!(!has_tables(65537, 0));
}
