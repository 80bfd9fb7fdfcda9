//! Residues that are too large for the FFT, as two digits that are not.
//!
//! With `a = a0 + a1 B` and `b = b0 + b1 B`, the product is `a0 b0 + (a0 b1 + a1 b0) B + a1 b1 B^2`. That takes seven real
//! FFTs, which beat the six transforms and the CRT of two primes unless they are padded much further.
//!
//! The scratch has the four digits' spectra, the three sums, and then the engine's own. Each operand's digits borrow the
//! place of the sums.

use super::destination::{Destination, Placement, READ_UNIT, Results, Window};
use super::direct::Work;
use super::plan::{Plan, Runner};
use super::results::RealModulus;
use super::ring::{CoefficientRing, WordModulus};
use super::slices::{Slice, SliceMut};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::convolution::{self, Plans, Request, Resources, Spectrum, Wrapping};
use crate::runtime::observer::Watch;
use crate::simd::{Isa, Job, inlined, load, store};
use bytemuck::cast_slice_mut;

/// The most bits in a residue. Longer digits meet the FFT's error bound only at lengths that schoolbook takes.
const MAX_BITS: u32 = 38;

pub struct TwoDigits {
    plan: convolution::Plan,
    modulus: WordModulus,
    /// `B` is 2 to this power.
    digit_bits: u32,
}

impl TwoDigits {
    /// This method, if it is exact, fits the memory, and beats `other`, which is the plan for whole residues. IFMA's
    /// NTT is always faster, and joining the sums needs a fused multiply-add.
    #[inline]
    pub fn instead_of(
        other: &Plan,
        wrapping: Wrapping,
        resources: &Resources,
        ring: CoefficientRing,
    ) -> Option<Self> {
        let (Plan::Engine(convolution::Plan::Ntt(ntt)), CoefficientRing::Modulo(modulus)) =
            (other, ring)
        else {
            return None;
        };
        let is_sliced = ntt.request.suits_slices(Wrapping::None);
        if ntt.primes != 2
            || modulus.bits() > MAX_BITS
            || is_sliced
            || matches!(resources.backend, Backend::Avx512Ifma | Backend::Scalar)
        {
            return None;
        }
        let digit_bits = modulus.bits().div_ceil(2);
        let request = Request {
            coefficients: digit_ring(digit_bits).coefficients(),
            terms: 2,
            is_prepared: true,
            ..ntt.request
        };
        let this = Self {
            plan: Plans::choose(&request, wrapping, resources)?.general,
            modulus,
            digit_bits,
        };
        let wins =
            this.plan.by_fft().is_some() && 2 * this.plan.spectrum_words() <= 3 * ntt.points();
        (wins && this.scratch_words() <= resources.max_words).then_some(this)
    }

    pub fn scratch_words(&self) -> u64 {
        7 * self.plan.spectrum_words() + self.plan.scratch_words()
    }

    /// Adds the product to `destination`.
    pub fn run(
        &self,
        destination: &mut Destination,
        operands: [Slice; 2],
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        let Self { ref plan, modulus, digit_bits } = *self;
        let (words, ring) = (plan.spectrum_words() as usize, digit_ring(digit_bits));
        let backend = plan.by_fft().expect("it is the FFT's").backend;
        let runner = Runner::Engine(plan, ring);
        let (spectra, scratch) = scratch.split_at_mut(4 * words);
        let (sums, scratch) = scratch.split_at_mut(3 * words);
        let distinct = if plan.request().lengths.is_square { 1 } else { 2 };
        for (operand, spectra) in
            operands.into_iter().zip(spectra.chunks_exact_mut(2 * words)).take(distinct)
        {
            let (low, high) = sums[..2 * words].split_at_mut(words);
            backend.dispatch_without_ifma(Cut {
                operand,
                modulus,
                digit_bits,
                digits: [low, high],
            });
            for (digits, spectrum) in sums.chunks_exact(words).zip(spectra.chunks_exact_mut(words))
            {
                runner.transform(Slice::U64(&digits[..operand.len()]), spectrum, scratch, watch)?;
            }
        }
        let spectrum = |operand: usize, digit: usize| Spectrum {
            words: &spectra[(operand % distinct * 2 + digit) * words..][..words],
            len: operands[operand].len(),
        };
        let terms = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| [spectrum(0, i), spectrum(1, j)]);
        let len = words.min(operands[0].len() + operands[1].len() - 1);
        for (terms, sum) in
            [&terms[..1], &terms[1..3], &terms[3..]].into_iter().zip(sums.chunks_exact_mut(words))
        {
            let mut sum = Destination::new(
                SliceMut::U64(&mut sum[..len.next_multiple_of(READ_UNIT)]),
                ring,
                Window::From(0),
            );
            runner.add_to(&mut sum, 0, Work::Sum(terms), scratch, watch)?;
            sum.finish();
        }
        let sums = Sums { words: sums, backend, modulus, digit_bits };
        Placement { destination, offset: 0, len }.take(&sums, plan.workers(), watch)
    }
}

/// A residue of least size is within `B^2 / 2 + 1`, so both its balanced digits are within `B / 2`.
fn digit_ring(digit_bits: u32) -> CoefficientRing {
    CoefficientRing::Integers {
        signed_bits: Some(64),
        largest: [1 << (digit_bits - 1); 2],
        width: 1,
    }
}

/// Writes an operand's low digits and its high ones, as signed words.
struct Cut<'a> {
    operand: Slice<'a>,
    modulus: WordModulus,
    digit_bits: u32,
    digits: [&'a mut [u64]; 2],
}

impl Job for Cut<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self { operand, modulus, digit_bits, digits: [low, high] } = self;
        let centring = CoefficientRing::Modulo(modulus).centring();
        isa.vectorize(inlined!(move || {
            let low = &mut cast_slice_mut(low)[..operand.len().div_ceil(I::LANES)];
            operand.fill(low, 0, inlined!(|[x]: [_; 1]| centring.signed(isa, x)));
            // Adding `B / 2` to each digit makes both positive, and the top one at most `B`.
            let (half, offset) = (
                isa.splat(1 << (digit_bits - 1)),
                isa.splat(((1 << digit_bits) + 1) << (digit_bits - 1)),
            );
            for (low, high) in low.iter_mut().zip(cast_slice_mut(high)) {
                let raised = isa.add(*low, offset);
                *low = isa.sub(isa.and(raised, isa.splat((1 << digit_bits) - 1)), half);
                *high = isa.sub(isa.shr(raised, isa.splat(digit_bits.into())), half);
            }
        }))
    }
}

/// The three sums, end to end, as signed words. The FFT's error bound keeps them below 2^48 in size.
struct Sums<'a> {
    words: &'a [u64],
    backend: Backend,
    modulus: WordModulus,
    digit_bits: u32,
}

impl Results for Sums<'_> {
    fn read(&self, first: usize, out: &mut [u64]) {
        self.backend.dispatch_without_ifma(Join { sums: self, first, out })
    }
}

struct Join<'a> {
    sums: &'a Sums<'a>,
    first: usize,
    out: &'a mut [u64],
}

impl Job for Join<'_> {
    type Output = ();

    /// Horner's rule. Each reduction leaves less than `m`, so each quotient is below `2B + 2^48 / m`.
    fn run<I: Isa>(self, isa: I) {
        let Self { sums: &Sums { words, modulus, digit_bits, .. }, first, out } = self;
        let [low, middle, high] =
            [0, 1, 2].map(|k| words[k * (words.len() / 3) + first..].chunks_exact(I::LANES));
        isa.vectorize(inlined!(move || {
            let (modulus, base) = (
                RealModulus::new(isa, modulus),
                isa.splat(((1u64 << digit_bits) as f64).to_bits()),
            );
            let real = inlined!(|words| isa.real_of(load(words)));
            for (((out, low), middle), high) in
                out.chunks_exact_mut(I::LANES).zip(low).zip(middle).zip(high)
            {
                let upper = modulus.reduce(isa.fmul(modulus.reduce(real(high), 0), base), 0);
                let upper = modulus.reduce(isa.fadd(upper, real(middle)), 0);
                store(out, modulus.residue(isa.fmul(upper, base), real(low)));
            }
        }))
    }
}
