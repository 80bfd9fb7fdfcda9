//! What a client gives the engine to do, and how coefficients pass between the two.

use super::crt::Residues;
use super::fft_plan::{FftPlan, Modulus};
use super::ntt_plan::NttPlan;
use super::request::{Lengths, Request};
use crate::base::error::Error;
use crate::fft::bound::MAX_TERMS;
use crate::runtime::observer::Watch;
use crate::simd::Isa;
use crate::{fft, ntt};
use core::ops::Deref;

/// An operand, whose coefficients are within the request's bound.
pub trait Source: Copy + Send + Sync {
    /// Its length, in the request's coefficients.
    fn len(self) -> usize;
}

/// An operand that the FFT can read.
pub trait FftSource: Source {
    /// The coefficients for the FFT, reduced by `modulus`. Only an integer can be longer than that, and its residue
    /// may then take the end of `scratch`.
    fn reals<'a, I: Isa>(
        self,
        isa: I,
        plan: &FftPlan,
        modulus: Modulus,
        scratch: &mut &'a mut [u64],
    ) -> impl fft::Source<I> + use<'a, I, Self>
    where
        Self: 'a;
}

/// An operand that the NTT can read.
pub trait NttSource: Source {
    /// The coefficients for the NTT, which reads them once modulo each prime.
    /// [`Field::chunk_residue`](crate::simd::Field::chunk_residue) reduces a vector of words.
    fn residues<I: Isa>(self, isa: I, plan: &NttPlan) -> impl ntt::Source<I::Field>;
}

/// Where a result goes.
pub trait Sink: Send {
    /// The length that is wanted, in the request's coefficients.
    fn len(&self) -> usize;

    /// Memory that the engine may use before its first write, if the request allows that.
    fn spare(&mut self) -> &mut [u64] {
        &mut []
    }
}

/// A sink for the FFT's result.
pub trait FftSink: Sink {
    /// Takes the result for one `modulus`. Only an integer's plan has more than one, and those come longest first. For
    /// each later modulus, `scratch` has more words than its length.
    fn write_reals<I: Isa>(
        &mut self,
        plan: &FftPlan,
        modulus: Modulus,
        result: fft::LastPass<I>,
        scratch: &mut [u64],
    );
}

/// A sink for the NTT's result.
pub trait NttSink: Sink {
    /// Takes the result. A sink that needs long for it polls `watch`.
    fn write_residues<I: Isa>(
        &mut self,
        residues: &Residues<I>,
        watch: &Watch,
    ) -> Result<(), Error>;
}

/// An operand's transforms, for every prime or modulus of one plan. No other plan can use them. `W` owns or borrows
/// the words.
#[derive(Clone, Copy)]
pub struct Spectrum<W> {
    /// [`Plan::spectrum_words`](super::Plan::spectrum_words) of them, aligned for any vector.
    pub words: W,
    /// The operand's length.
    pub len: usize,
}

impl<W: Deref<Target = [u64]>> Spectrum<W> {
    pub fn borrowed(&self) -> Spectrum<&[u64]> {
        Spectrum { words: &self.words, len: self.len }
    }
}

/// The operand in the place of the request's short one.
#[derive(Clone, Copy)]
pub enum Second<'a, S> {
    /// The first operand again, for a square.
    Same,
    /// An operand that is used once. A plan that is sliced or prepared has no scratch for one.
    Fresh(S),
    Transformed(Spectrum<&'a [u64]>),
}

/// One run of the engine.
pub enum Task<'a, S, K> {
    /// Fills the words of a [`Spectrum`].
    Transform { source: S, words: &'a mut [u64] },
    /// `first` is no longer than the plan's slices.
    Multiply { first: S, second: Second<'a, S>, sink: K },
    /// Adds up products of spectra, with one inverse transform.
    Sum { terms: &'a [[Spectrum<&'a [u64]>; 2]], sink: K },
}

impl<S: Source, K> Task<'_, S, K> {
    /// Whether a plan for `request`, with slices of this length, allows these operands.
    #[inline]
    pub(super) fn fits(&self, request: &Request, slice_len: usize) -> bool {
        let planned = Lengths::ordered(slice_len, request.lengths.short);
        let fits = |a: usize, b: usize| a.max(b) <= planned.long && a.min(b) <= planned.short;
        match self {
            Task::Transform { source, .. } => fits(source.len(), 0),
            Task::Multiply { first, second, .. } => match second {
                Second::Same => fits(first.len(), first.len()),
                Second::Fresh(second) => fits(first.len(), second.len()),
                Second::Transformed(second) => fits(first.len(), second.len),
            },
            Task::Sum { terms, .. } => {
                terms.len() <= request.terms as usize
                    && terms.iter().all(|[a, b]| fits(a.len, b.len))
            }
        }
    }
}

/// A task with all that it needs but the instruction set. `P` is the plan of either transform.
pub(super) struct Run<'a, P, S, K> {
    pub plan: &'a P,
    pub task: Task<'a, S, K>,
    pub scratch: &'a mut [u64],
    pub watch: &'a Watch<'a>,
}

/// Lends `work` the words of each term's spectra, as the kernels take them.
pub fn with_words<R>(terms: &[[Spectrum<&[u64]>; 2]], work: impl FnOnce(&[[&[u64]; 2]]) -> R) -> R {
    let mut words = [[&[][..]; 2]; MAX_TERMS as usize];
    words.iter_mut().zip(terms).for_each(|(words, [a, b])| *words = [a.words, b.words]);
    work(&words[..terms.len()])
}
