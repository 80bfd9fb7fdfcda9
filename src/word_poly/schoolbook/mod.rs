//! Schoolbook, which computes just the coefficients that are read, and reduces each once.
//!
//! The short operand is reversed into `factors`, and a run of the long one is copied between zeros into `padded`.
//! Coefficient `i` of the run is then the sum of `factors[j] padded[i + j]`. A [`Kernel`] keeps the sums of several
//! neighbours open at once, which share each factor.

mod on_vectors;
mod on_words;

pub use on_vectors::Lanes;

use super::destination::Results;
use super::ring::CoefficientRing;
use super::slices::{Slice, either};
use crate::base::backend::Backend;
use core::{mem::MaybeUninit, ops::Range};

/// The longest short operand.
pub const MAX_SHORT: usize = 256;
/// The coefficients in a run.
const RUN_LEN: usize = 256;
/// The most sums that a kernel has open.
const MAX_OPEN: usize = 16;
/// The zeros at the end of each buffer, so that its last words can be encoded in whole vectors.
const SLACK: usize = 10;

/// Both operands have the same type, and neither is empty.
#[derive(Clone, Copy)]
pub struct Schoolbook<'a> {
    pub long: Slice<'a>,
    pub short: Slice<'a>,
    pub ring: CoefficientRing,
    pub backend: Backend,
}

/// A way to form the sums. A kernel on vectors inlines its methods, so that they keep the CPU's features.
trait Kernel {
    /// Puts words in the form that [`Self::write`] reads. The last [`SLACK`] are zeros, and stay so.
    fn encode(&self, words: &mut [u64], are_factors: bool);
    /// Writes all the coefficients of `run`.
    fn write(&self, out: &mut [u64], run: &Run);
}

struct Run<'a> {
    factors: &'a [u64],
    padded: &'a [u64],
    /// The part of `padded` that is not padding.
    filled: Range<usize>,
}

impl Run<'_> {
    /// The terms of the `OPEN` coefficients from `i` on: that at `i + k` is the sum of `factors[j] others[j + k]`.
    #[cfg_attr(optimised, inline(always))]
    fn terms<const OPEN: usize>(&self, i: usize) -> [&[u64]; 2] {
        let (start, end) = (
            self.filled.start.saturating_sub(i + OPEN - 1),
            (self.filled.end - i).min(self.factors.len()),
        );
        [&self.factors[start..end], &self.padded[i + start..]]
    }
}

impl Results for Schoolbook<'_> {
    fn unit(&self) -> usize {
        1
    }

    fn read(&self, first: usize, out: &mut [u64]) {
        match self.lanes() {
            Some(lanes) => on_vectors::read(self, lanes, first, out),
            None => on_words::read(self, first, out),
        }
    }
}

impl Schoolbook<'_> {
    /// Writes the coefficients from `first` on, of `width` words each.
    #[cfg_attr(optimised, inline(always))]
    fn run(
        &self,
        kernel: &(impl Kernel + ?Sized),
        width: usize,
        mut first: usize,
        mut out: &mut [u64],
    ) {
        let Self { long, short, .. } = *self;
        let mut factors = [MaybeUninit::uninit(); MAX_SHORT + SLACK];
        let factors = zeroed(&mut factors[..short.len() + SLACK]);
        either!(Slice, short, words => factors[..words.len()].iter_mut().rev().zip(words).for_each(|(factor, &word)| *factor = word as _));
        kernel.encode(factors, true);
        let mut padded = [MaybeUninit::uninit(); RUN_LEN + MAX_SHORT + MAX_OPEN];
        while !out.is_empty() {
            let count = RUN_LEN.min(if width == 1 { out.len() } else { out.len() / width });
            let padded = zeroed(&mut padded[..count + short.len() + MAX_OPEN]);
            let zeros = (short.len() - 1).saturating_sub(first);
            let part = long.part((first + 1).saturating_sub(short.len())..first + count);
            part.widen_into(&mut padded[zeros..]);
            let filled = zeros..zeros + part.len();
            kernel.encode(&mut padded[zeros.saturating_sub(3)..filled.end + SLACK], false);
            let out = out.split_off_mut(..count * width).expect("it was counted");
            kernel.write(out, &Run { factors: &factors[..short.len()], padded, filled });
            first += count;
        }
    }
}

/// A short product clears only the part of each buffer that it uses.
#[cfg_attr(optimised, inline(always))]
fn zeroed(words: &mut [MaybeUninit<u64>]) -> &mut [u64] {
    words.fill(MaybeUninit::new(0));
    // SAFETY: every word has just been written.
    unsafe { crate::limbs::primitives::assume_init(words) }
}
