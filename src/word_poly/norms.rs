//! A tighter bound on a product's coefficients, from the operands' Euclidean norms.
//!
//! No coefficient passes `|a| |b|`, and the FFT's error is proportional to that too. For residues that are spread evenly it
//! is a third of the worst case, which near a limit saves a prime, or allows the FFT. Measuring costs a pass over the
//! operands, so it is done only near such a limit.

use super::direct::small_primes;
use super::plan::fft_backend;
use super::ring::{Centring, CoefficientRing};
use super::slices::{Slice, either};
use crate::base::backend::Backend;
use crate::convolution::{Coefficients, Lengths, Request, fewest_primes};
use crate::fft;
use crate::simd::{Isa, Job, inlined};

/// Sizes are rounded up to this many bits, so that 2^33 squares fit a word.
const SIZE_BITS: u32 = 15;

/// `request`, with its bound lowered to what these operands need, if that may give a faster plan.
///
/// The new `largest` has `largest^2 short >= |a| |b|`. That is all that a plan relies on, unless it has slices.
#[inline]
pub fn tightened(
    request: &Request,
    ring: CoefficientRing,
    operands: [Slice; 2],
    backend: Backend,
) -> Request {
    let Coefficients::Words { largest, is_signed } = request.coefficients else { return *request };
    let with =
        |largest| Request { coefficients: Coefficients::Words { largest, is_signed }, ..*request };
    let Lengths { long, short, .. } = request.lengths;
    let steps = |largest: u64| {
        let layers =
            ((long + short) / (2 * fft_backend(backend).lanes())).next_power_of_two().ilog2();
        let norms =
            [long, short].map(|len| largest.saturating_mul(largest).saturating_mul(len as u64));
        let fits_fft = fft::bound::is_exact(layers, fft_backend(backend), norms, 1);
        let primes = || {
            (
                fewest_primes(&with(largest)),
                small_primes::moduli(&with(largest), ring).map(|moduli| moduli.count),
            )
        };
        (!fits_fft).then(primes)
    };
    // The root of a third is a little below 37/64.
    if long / 2 >= short || steps(largest) == steps(largest / 64 * 37) {
        return *request;
    }
    let centring = ring.centring();
    let shift = (u64::BITS - centring.largest.leading_zeros()).saturating_sub(SIZE_BITS);
    let [a, b] =
        operands.map(|words| backend.dispatch_without_ifma(SquaredNorm { words, centring, shift }));
    let mean = ((u128::from(a) * u128::from(b)).isqrt() as u64 + 1).div_ceil(short as u64);
    with(largest.min((mean.isqrt() + 1).saturating_mul(1 << shift)))
}

/// An upper bound on the sum of the integers' squares, in units of `4^shift`. The compiler turns its loop into vector code.
struct SquaredNorm<'a> {
    words: Slice<'a>,
    centring: Centring,
    shift: u32,
}

impl Job for SquaredNorm<'_> {
    type Output = u64;

    fn run<I: Isa>(self, isa: I) -> u64 {
        let Self { words, centring: Centring { most_half, modulus, .. }, shift } = self;
        let square = inlined!(move |word: u64| {
            let size = if (word >> 1) as i64 > most_half as i64 {
                modulus.wrapping_sub(word)
            } else {
                word
            };
            (u64::from((size >> shift) as u16) + 1).pow(2)
        });
        isa.vectorize(inlined!(move || either!(Slice, words, words => words.iter().map(|&word| square(word as _)).sum())))
    }
}
