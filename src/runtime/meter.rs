//! Counts of the work that the process has done, from which the command draws its progress bar. Without the `cli`
//! feature, nothing is counted.

#[cfg(feature = "cli")]
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[cfg(feature = "cli")]
static TRANSFORMS: AtomicU64 = AtomicU64::new(0);
#[cfg(feature = "cli")]
static EXPONENT_BITS: AtomicU64 = AtomicU64::new(0);

/// The counts, which only grow.
#[cfg(feature = "cli")]
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// The sum of `n lg n` over all transforms of `n` limbs. A product by Karatsuba's or Toom's method counts as if it
    /// were made of transforms. The shortest products are not counted.
    pub transforms: u64,
    /// The bits of their exponents that modular powers have worked through.
    pub exponent_bits: u64,
}

/// The counts so far.
#[cfg(feature = "cli")]
pub fn read() -> Reading {
    Reading { transforms: TRANSFORMS.load(Relaxed), exponent_bits: EXPONENT_BITS.load(Relaxed) }
}

/// Counts one of `parts` equal parts of `count` transforms, for a product of `limbs` limbs.
#[inline(always)]
#[cfg_attr(not(feature = "cli"), expect(unused_variables))]
pub(crate) fn count_transforms(count: u64, limbs: usize, parts: usize) {
    #[cfg(feature = "cli")]
    TRANSFORMS.fetch_add(count * (limbs / parts) as u64 * u64::from((limbs | 1).ilog2()), Relaxed);
}

#[inline(always)]
#[cfg_attr(not(feature = "cli"), expect(unused_variables))]
pub(crate) fn count_exponent_bits(bits: u32) {
    #[cfg(feature = "cli")]
    EXPONENT_BITS.fetch_add(bits.into(), Relaxed);
}
