//! Stages of a DFT in radix `2m`, over a strip of bundles.
//!
//! A *strip* is an array of bundles that holds `BUNDLE` DFTs side by side: bundle `i` has input `i` of
//! each. As `theta` has order `2m`, a DFT of up to `2m` points needs no products, and serves as the
//! butterfly. A *stage* is one pass of such butterflies. For a strip of `2m count` bundles with root
//! `w`:
//!
//! ```text
//! bundle j                ──┐               ┌── times w^(j k) ──> bundle j
//! bundle j + count        ──┤  DFT of 2m    ├── times w^(j k) ──> bundle j + count
//! ...                       │  points       │   ...
//! bundle j + (2m-1) count ──┘               └── times w^(j k) ──> bundle j + (2m-1) count
//! ```
//!
//! Here `j < count`, and line `t` carries the output `k` that is `t` with its bits reversed. Each run of
//! `count` bundles is then a shorter strip. The products by the twiddles `w^(j k)` also reduce the
//! sums. The last stage has no twiddles, so it leaves its sums lazy.
//!
//! The [ranges](crate::theta#ranges) limit the size of each coefficient: to the ring's bound `B` if
//! *reduced*, and to `4mB` if *lazy*.

use super::bundle::{load_elements, store_elements, store_transposed};
use super::product::{Diagonals, combine};
use super::{DegreeJob, LaneRing, Term, is_within, rotation};
use crate::ntt::dft::reverse_bits;
use crate::simd::{Isa, Job};
use crate::theta::BUNDLE;

impl LaneRing {
    /// Splits the DFT of a strip of more than `2m` bundles into `2m` shorter ones, in bit-reversed
    /// order. `powers` is a list of scalars, of which number `i * step` is the `i`th power of the
    /// strip's root.
    ///
    /// Input range: within `2B`. Output range: reduced.
    pub fn twiddled_stage(&self, strip: &mut [u64], powers: &[Term], step: usize) {
        let radix = 2 * self.ring.degree();
        debug_assert!(strip.len() > radix * BUNDLE * self.ring.degree());
        debug_assert!(is_within(strip, 2 * self.bound));
        self.dispatch(Stage { ring: self, strip, radix, twiddles: Some((powers, step)) });
    }

    /// Transforms each run of `len` bundles into bit-reversed order. `len` is a power of two up to `2m`.
    ///
    /// Input range: within `2B`. Output range: lazy.
    pub fn last_stage(&self, strip: &mut [u64], len: usize) {
        debug_assert!(len.is_power_of_two() && len <= 2 * self.ring.degree());
        debug_assert!(is_within(strip, 2 * self.bound));
        self.dispatch(Stage { ring: self, strip, radix: len, twiddles: None });
    }

    /// Fills the `BUNDLE` bundles of `out` with a transpose: element `i` of bundle `j` is element `j` of
    /// the bundle that begins at word `starts[i]` of `strip`.
    pub fn transpose_into(&self, out: &mut [u64], strip: &[u64], starts: [usize; BUNDLE]) {
        self.backend.dispatch(Transpose { out, strip, starts });
    }
}

/// One pass of butterflies over a strip.
struct Stage<'a> {
    ring: &'a LaneRing,
    strip: &'a mut [u64],
    /// The points in a butterfly.
    radix: usize,
    /// The `powers` and `step` of [`LaneRing::twiddled_stage`], or `None` in the last stage.
    twiddles: Option<(&'a [Term], usize)>,
}

impl DegreeJob for Stage<'_> {
    fn run<I: Isa, const M: usize>(self, isa: I) {
        let Self { ring, strip, radix, twiddles } = self;
        isa.vectorize(
            #[inline(always)]
            move || {
                let words = BUNDLE * M;
                let reducer = Diagonals::<I, M>::new(isa, &ring.reducer);
                // A butterfly works on a copy. Its bundles lie a power of two apart, so in place they
                // would compete for the same sets of the cache.
                let mut held = [[[isa.splat(0); M]; M]; 2];
                let x = &mut held.as_flattened_mut()[..radix];
                let count = strip.len() / words / radix;
                // Butterfly `j` starts at bundle `j * step`, and its points are `gap` bundles apart.
                let (step, gap) = if twiddles.is_some() { (1, count) } else { (radix, 1) };
                for j in 0..count {
                    let start = |t: usize| (j * step + t * gap) * words;
                    for lane in (0..BUNDLE / I::LANES).map(|part| part * I::LANES) {
                        for (t, x) in x.iter_mut().enumerate() {
                            *x = load_elements(isa, &strip[start(t)..][..words], lane);
                        }
                        rotation::dft(isa, x);
                        for (t, x) in x.iter().enumerate() {
                            let bundle = &mut strip[start(t)..][..words];
                            if let Some((powers, power_step)) = twiddles {
                                let power = j * reverse_bits(t, M.ilog2() + 1) * power_step;
                                let twiddle = Diagonals::<I, M>::new(isa, &powers[2 * M * power..]);
                                store_elements(bundle, lane, &combine(x, &twiddle, &reducer));
                            } else {
                                store_elements(bundle, lane, x);
                            }
                        }
                    }
                }
            },
        )
    }
}

/// The arguments of [`LaneRing::transpose_into`], as a job.
struct Transpose<'a> {
    out: &'a mut [u64],
    strip: &'a [u64],
    starts: [usize; BUNDLE],
}

impl Job for Transpose<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self { out, strip, starts } = self;
        isa.vectorize(
            #[inline(always)]
            move || {
                let out = out.as_chunks_mut::<BUNDLE>().0;
                let strip = strip.as_chunks::<BUNDLE>().0;
                let degree = out.len() / BUNDLE;
                for k in 0..degree {
                    let mut square = [[0; BUNDLE]; BUNDLE];
                    for i in 0..BUNDLE {
                        square[i] = strip[starts[i] / BUNDLE + k];
                    }
                    store_transposed(isa, &mut out[k..], degree, &square);
                }
            },
        )
    }
}
