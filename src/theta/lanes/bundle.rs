//! Loads and stores within bundles.
//!
//! A *bundle* holds `BUNDLE` elements of `M` coefficients each, coefficient by coefficient. A *vector of
//! elements* is as many of its columns as a vector has lanes, so a back end with 4 lanes takes two
//! turns:
//!
//! ```text
//!                  lane = 0        lane = 4
//! coefficient 0  [a0 b0 c0 d0]   [e0 f0 g0 h0]     words 0 to 7
//! coefficient 1  [a1 b1 c1 d1]   [e1 f1 g1 h1]     words 8 to 15
//! ...
//! ```

use crate::kronecker::elements::deinterleave;
use crate::simd::{Isa, load, store};
use crate::theta::BUNDLE;

/// Loads the vector of elements that starts at element `lane` of `bundle`.
#[inline(always)]
pub fn load_elements<I: Isa, const M: usize>(
    isa: I,
    bundle: &[u64],
    lane: usize,
) -> [I::Vector; M] {
    let mut elements = [isa.splat(0); M];
    for k in 0..M {
        elements[k] = load(&bundle[k * BUNDLE + lane..]);
    }
    elements
}

/// Stores a vector of elements from element `lane` of `bundle` on.
#[inline(always)]
pub fn store_elements<V: bytemuck::Pod, const M: usize>(
    bundle: &mut [u64],
    lane: usize,
    elements: &[V; M],
) {
    for k in 0..M {
        store(&mut bundle[k * BUNDLE + lane..], elements[k]);
    }
}

/// Writes column `j` of `square` to `rows[j * step]`. With the degree as `step`, those are the same
/// coefficient of consecutive bundles.
#[inline(always)]
pub fn store_transposed<I: Isa>(
    isa: I,
    rows: &mut [[u64; BUNDLE]],
    step: usize,
    square: &[[u64; BUNDLE]; BUNDLE],
) {
    for lane in (0..BUNDLE / I::LANES).map(|part| part * I::LANES) {
        let columns = deinterleave::<I, BUNDLE>(isa, square[lane..].as_flattened());
        for j in 0..BUNDLE {
            store(&mut rows[j * step][lane..], columns[j]);
        }
    }
}
