//! The wide schedule's arithmetic for a `q` below 2^62: that of the word-size NTT, and from 2^48 that of the direct one.
//!
//! An element is one residue in the back end's encoding. Tight and slack are both
//! [biased 4](crate::simd::ResidueRange). A multiplier is a bundle of values and then one of quotients, and so is a run
//! of 8 scalars.

use super::arithmetic::StripArithmetic;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::direct::{LaneFormat, Root};
use crate::base::modular::tables::Precomputed;
use crate::kronecker::elements::{InputRows, OutputRows};
use crate::ntt::butterfly::Forward;
use crate::ntt::columns::{BLOCK_WORDS, ColumnTwiddles};
use crate::ntt::pass::top_pass_layers;
use crate::runtime::{direct_tables::DirectTables, scratch::Aligned};
use crate::simd::direct::{DirectField, FieldJob};
use crate::simd::{Isa, Job, Ring, inlined, load, store};
use crate::theta::{BUNDLE, BigModulus};
use crate::transform::residues::{LimbModulus, LimbOperation};
use alloc::vec::Vec;
use core::fmt;
use num_bigint::BigUint;

pub struct WordStrips {
    q: u64,
    backend: Backend,
    /// How the direct NTT holds a `q` that is too wide for the back end's own ring.
    direct: Option<(LaneFormat, DirectTables)>,
    twiddles: ColumnTwiddles,
    /// For products of two elements, with the multiplier that makes up for their division by `R`.
    modulus: LimbModulus,
    r: Precomputed<u64>,
}

enum WordOperation<'a, 'rows> {
    Read(InputRows<'a>),
    Write(OutputRows<'a, 'rows>),
    ScaleRows(&'a [u64]),
    MulPrecomputed(&'a [u64]),
    /// Leaves each element times this multiplier, as a canonical word.
    Decode(Precomputed<u64>),
    /// The way back from canonical words.
    Encode,
}

impl WordStrips {
    /// The arithmetic modulo `q`, if that is below 2^62. `root` has order `max_len`.
    pub fn new(
        q: &BigModulus,
        max_len: usize,
        root: &BigUint,
        backend: Backend,
    ) -> Result<Option<Self>, Error> {
        let word = u64::try_from(&q.0).ok();
        let Some((word, format)) = word.and_then(|word| Some((word, backend.lane_format(word)?)))
        else {
            return Ok(None);
        };
        let root = u64::try_from(root).expect("it is below q");
        let format = q.word().is_none().then_some(format);
        let tables = |format| {
            DirectTables::new(
                Root { modulus: word, value: root, log_order: max_len.ilog2() },
                format,
            )
        };
        let direct = format.map(|format| Ok((format, tables(format)?))).transpose()?;
        let precompute = |w| multiplier(w, word, backend, format);
        let twiddles = ColumnTwiddles::new(word, max_len, root, precompute)?;
        let modulus = LimbModulus::new(q);
        let r = precompute(modulus.times_r(&1u8.into(), 1)[0]);
        Ok(Some(Self { q: word, backend, direct, twiddles, modulus, r }))
    }

    #[cfg_attr(optimised, inline(always))]
    fn run<'a>(&'a self, strip: &'a mut [u64], operation: WordOperation<'a, '_>) {
        self.dispatch(WordJob { strip, operation });
    }

    #[cfg_attr(optimised, inline(always))]
    fn dispatch(&self, job: impl RingJob) {
        match &self.direct {
            Some((_, tables)) => self.backend.dispatch_field(tables.get(), InRing(job, self.q)),
            None => self.backend.dispatch(InRing(job, self.q)),
        }
    }

    fn multiplier(&self, w: u64) -> Precomputed<u64> {
        multiplier(w, self.q, self.backend, self.direct.as_ref().map(|(format, _)| *format))
    }

    fn decode(&self, strip: &mut [u64]) {
        self.run(strip, WordOperation::Decode(self.multiplier(1)));
    }

    /// Writes canonical `words` as multipliers.
    fn write_precomputed(&self, multipliers: &mut [u64], words: &[u64]) {
        for (bundle, words) in multipliers.chunks_exact_mut(2 * BUNDLE).zip(words.chunks(BUNDLE)) {
            for (lane, &word) in words.iter().enumerate() {
                let multiplier = self.multiplier(word);
                bundle[lane] = multiplier.value;
                bundle[BUNDLE + lane] = multiplier.quotient;
            }
        }
    }

    /// Takes `data`, the remainder at `node`, down to its bundles, depth first.
    fn descend<F: Ring>(&self, f: &F, data: &mut [F::Vector], node: usize) {
        let words = data.len() * F::LANES;
        let layers = (words / BUNDLE).ilog2();
        if words <= BLOCK_WORDS {
            return self.twiddles.passes::<F, Forward>(f, data, layers, node);
        }
        let step = top_pass_layers::<F>(layers);
        self.twiddles.passes::<F, Forward>(f, data, step, node);
        for (k, child) in data.chunks_exact_mut(data.len() >> step).enumerate() {
            self.descend(f, child, (node << step) + k);
        }
    }
}

/// Encodes `w` as a multiplier modulo `q`, in the direct NTT's `format` or else in the back end's own encoding.
fn multiplier(w: u64, q: u64, backend: Backend, format: Option<LaneFormat>) -> Precomputed<u64> {
    format.map_or_else(|| backend.encoding().precompute(w, q), |format| format.precompute(w, q))
}

impl StripArithmetic for WordStrips {
    fn element_words(&self) -> usize {
        1
    }

    fn read(&self, strip: &mut [u64], rows: InputRows) {
        self.run(strip, WordOperation::Read(rows));
    }

    fn write(&self, rows: OutputRows, strip: &mut [u64]) {
        self.run(strip, WordOperation::Write(rows));
    }

    fn dft(&self, strip: &mut [u64]) {
        self.dispatch(Dft { strips: self, strip });
    }

    fn scalars(&self, values: &[BigUint]) -> Result<Aligned, Error> {
        let words: Vec<_> =
            values.iter().map(|x| u64::try_from(x).expect("it is below q")).collect();
        let mut scalars = Aligned::new(2 * words.len().next_multiple_of(BUNDLE) as u64)?;
        self.write_precomputed(&mut scalars, &words);
        Ok(scalars)
    }

    fn scale_rows(&self, strip: &mut [u64], scalars: &[u64]) {
        self.run(strip, WordOperation::ScaleRows(scalars));
    }

    fn precompute(&self, multipliers: &mut [u64], strip: &mut [u64]) {
        self.decode(strip);
        self.write_precomputed(multipliers, strip);
    }

    fn mul_precomputed(&self, strip: &mut [u64], multipliers: &[u64]) {
        self.run(strip, WordOperation::MulPrecomputed(multipliers));
    }

    /// This multiplies on limbs, because precomputing a multiplier for each element would take a division.
    fn mul(&self, strip: &mut [u64], other: &mut [u64], _: &mut [u64]) {
        self.decode(strip);
        self.run(other, WordOperation::Decode(self.r));
        self.modulus.run(LimbOperation::Mul(strip, other));
        self.run(strip, WordOperation::Encode);
    }
}

impl fmt::Display for WordStrips {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "by the word-size NTT")
    }
}

/// Work in either kind of ring. It runs with the instruction set enabled, and so must be inlined.
trait RingJob {
    fn run<F: Ring>(self, f: F);
}

/// A job, and the modulus of its ring.
struct InRing<J>(J, u64);

impl<J: RingJob> Job for InRing<J> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        isa.vectorize(inlined!(move || self.0.run(isa.ring(self.1))))
    }
}

impl<J: RingJob> FieldJob for InRing<J> {
    type Output = ();

    fn run<F: DirectField>(self, field: &F) {
        if const { F::FORMAT.residues_per_lane() > 1 } {
            unreachable!("so narrow a modulus takes the back end's own ring");
        }
        field.vectorize(inlined!(move || self.0.run(*field)))
    }
}

/// This is apart from [`WordJob`] because it keeps the whole ring in memory. Building that for every other operation
/// would cost a short transform a sixth of its time on IFMA.
struct Dft<'a> {
    strips: &'a WordStrips,
    strip: &'a mut [u64],
}

impl RingJob for Dft<'_> {
    #[cfg_attr(optimised, inline(always))]
    fn run<F: Ring>(self, f: F) {
        self.strips.descend(&f, bytemuck::cast_slice_mut(self.strip), 0);
    }
}

struct WordJob<'a, 'rows> {
    strip: &'a mut [u64],
    operation: WordOperation<'a, 'rows>,
}

impl RingJob for WordJob<'_, '_> {
    #[cfg_attr(optimised, inline(always))]
    fn run<F: Ring>(self, f: F) {
        let Self { strip, operation } = self;
        let bundles = strip.as_chunks_mut::<BUNDLE>().0.iter_mut().enumerate();
        let lanes = (0..BUNDLE / F::LANES).map(|part| part * F::LANES);
        match operation {
            WordOperation::Read(rows) => {
                for (index, bundle) in bundles {
                    let row = rows.row(index, 1);
                    for lane in lanes.clone() {
                        store(&mut bundle[lane..], f.bias(f.encode(load(&row[lane..]))));
                    }
                }
            }
            WordOperation::Write(mut rows) => {
                for (index, bundle) in bundles {
                    let row = rows.row(index, 1);
                    for lane in lanes.clone() {
                        let x = f.unbias(load(&bundle[lane..]));
                        store(&mut row[lane..], f.decode(f.canonical(x)));
                    }
                }
            }
            WordOperation::ScaleRows(scalars) => {
                for (index, bundle) in bundles {
                    let at = index / BUNDLE * 2 * BUNDLE + index % BUNDLE;
                    let w = Precomputed { value: scalars[at], quotient: scalars[at + BUNDLE] };
                    for lane in lanes.clone() {
                        let x = f.mul(load(&bundle[lane..]), f.splat_multiplier(w));
                        store(&mut bundle[lane..], f.bias(x));
                    }
                }
            }
            WordOperation::MulPrecomputed(multipliers) => {
                for ((_, bundle), w) in bundles.zip(multipliers.as_chunks::<{ 2 * BUNDLE }>().0) {
                    for lane in lanes.clone() {
                        let w = Precomputed {
                            value: load(&w[lane..]),
                            quotient: load(&w[BUNDLE + lane..]),
                        };
                        let x = f.mul(load(&bundle[lane..]), w);
                        store(&mut bundle[lane..], f.bias(x));
                    }
                }
            }
            WordOperation::Decode(w) => {
                for words in strip.chunks_exact_mut(F::LANES) {
                    let x = f.mul(load(words), f.splat_multiplier(w));
                    store(words, f.decode(f.canonical(x)));
                }
            }
            WordOperation::Encode => {
                for words in strip.chunks_exact_mut(F::LANES) {
                    store(words, f.bias(f.encode(load(words))));
                }
            }
        }
    }
}
