//! The loops that run Montgomery's products over a strip. The [parent module](super) defines their ranges.

use super::product::Digits;
use super::{Constants, MAX_DIGITS};
use crate::kronecker::elements::{self, InputRows, Limbs, OutputRows};
use crate::simd::{Isa, Job, inlined, load, store};
use crate::theta::BUNDLE;

pub enum DigitOperation<'a, 'rows> {
    /// Output range: width 1.
    Read(InputRows<'a>),
    /// The strip has just been folded.
    Write(OutputRows<'a, 'rows>),
    /// Folds each bundle whose index has none of the bits of `skipped`.
    Fold { skipped: usize },
    /// One layer, on nodes of `2 half` bundles from `node` on. The second half of node 0 is tight, and needs no
    /// product.
    Butterflies { half: usize, node: usize, twiddles: &'a [u64] },
    /// Multiplies bundle `k` by the scalar that starts at word `k step`.
    Scale { scalars: &'a [u64], step: usize },
    /// Writes each element as a multiplier. The strip has just been folded.
    Precompute(&'a mut [u64]),
    /// Multiplies each element by its own multiplier, over `R`.
    Mul(&'a [u64]),
}

pub struct DigitJob<'a, 'rows> {
    pub constants: &'a Constants,
    pub strip: &'a mut [u64],
    pub operation: DigitOperation<'a, 'rows>,
}

impl Job for DigitJob<'_, '_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        match self.constants.q.len() {
            2 => self.on_digits::<_, 2>(isa),
            3 => self.on_digits::<_, 3>(isa),
            4 => self.on_digits::<_, 4>(isa.compact()),
            5 => self.on_digits::<_, 5>(isa.compact()),
            6 if const { I::IS_SIMD } => self.on_digits::<_, 6>(isa),
            7 if const { I::IS_SIMD } => self.on_digits::<_, 7>(isa),
            8 if const { I::IS_SIMD } => self.on_digits::<_, 8>(isa),
            9 if const { I::IS_SIMD } => self.on_digits::<_, 9>(isa),
            _ => self.on_digits::<_, MAX_DIGITS>(isa),
        }
    }
}

/// The bundle of a strip that has vector `index` of its elements, and that vector's first element within it.
#[cfg_attr(optimised, inline(always))]
fn place<I: Isa>(index: usize) -> (usize, usize) {
    let parts = BUNDLE / I::LANES;
    (index / parts, index % parts * I::LANES)
}

impl DigitJob<'_, '_> {
    fn on_digits<I: Isa, const N: usize>(self, isa: I) {
        let Self { constants, strip, operation } = self;
        let digits = Digits::<I, N>::new(isa, constants);
        match operation {
            DigitOperation::Read(rows) => isa.vectorize(inlined!(move || {
                let mut scratch: Limbs<I::Vector> = [isa.splat(0); _];
                let mut x = [isa.splat(0); N];
                let limbs = digits.limbs();
                for index in 0..strip.len() / (digits.count() * I::LANES) {
                    let (index, lane) = place::<I>(index);
                    elements::load_limbs(
                        isa,
                        &mut scratch,
                        &rows.row(index, limbs)[lane * limbs..],
                        limbs,
                    );
                    for k in 0..digits.count() {
                        x[k] = elements::digit(isa, &scratch, k, I::DIGIT_BITS);
                    }
                    digits.store(&mut strip[index * BUNDLE * digits.count()..], lane, &x);
                }
            })),
            DigitOperation::Write(mut rows) => isa.vectorize(inlined!(move || {
                let mut scratch: Limbs<I::Vector> = [isa.splat(0); _];
                let mut x = [isa.splat(0); N];
                let q = &constants.limbs[..digits.limbs()];
                for index in 0..strip.len() / (digits.count() * I::LANES) {
                    let (index, lane) = place::<I>(index);
                    digits.load(&mut x, &strip[index * BUNDLE * digits.count()..], lane);
                    elements::join_digits(isa, &mut scratch, &x[..digits.count()], I::DIGIT_BITS);
                    let residues = &mut rows.row(index, q.len())[lane * q.len()..];
                    elements::store_residues(isa, residues, &scratch, q);
                }
            })),
            DigitOperation::Fold { skipped } => {
                update(digits, strip, skipped, inlined!(move |x, _, _, _| digits.fold(x)))
            }
            DigitOperation::Scale { scalars, step } => update(
                digits,
                strip,
                0,
                inlined!(move |x, [scratch, _], index, _| {
                    digits.mul_by_scalar(x, &scalars[index * step..], scratch)
                }),
            ),
            DigitOperation::Precompute(multipliers) => update(
                digits,
                strip,
                0,
                inlined!(move |x, [w, quotient], index, lane| {
                    let n = digits.count();
                    let minus_inverse = &constants.minus_inverse[..n];
                    digits.encode(w, x);
                    digits.low_product(quotient, w, inlined!(|i| isa.splat(minus_inverse[i])));
                    digits.store(&mut multipliers[2 * index * BUNDLE * n..], lane, w);
                    digits.store(&mut multipliers[(2 * index + 1) * BUNDLE * n..], lane, quotient);
                }),
            ),
            DigitOperation::Mul(multipliers) => update(
                digits,
                strip,
                0,
                inlined!(move |x, scratch, index, lane| {
                    let words = 2 * digits.count();
                    let multiplier = &multipliers.as_chunks::<BUNDLE>().0[index * words..][..words];
                    digits.mul_over_r(x, inlined!(|i| load(&multiplier[i][lane..])), scratch)
                }),
            ),
            DigitOperation::Butterflies { half, node, twiddles } => {
                butterflies(digits, strip, half, node, twiddles)
            }
        }
    }
}

fn butterflies<I: Isa, const N: usize>(
    digits: Digits<I, N>,
    strip: &mut [u64],
    half: usize,
    node: usize,
    twiddles: &[u64],
) {
    digits.isa.vectorize(inlined!(move || {
        let isa = digits.isa;
        let n = digits.count();
        let words = BUNDLE * n;
        let bias = &digits.constants.bias[..n];
        let [t, scratch] = &mut [[isa.splat(0); N]; 2];
        for index in 0..strip.len() / (2 * n * I::LANES) {
            let (pair, lane) = place::<I>(index);
            let node = node + (pair >> half.trailing_zeros());
            let first = pair + (pair & half.wrapping_neg());
            let (low, high) = strip[first * words..].split_at_mut(half * words);
            digits.load(t, high, lane);
            if node > 0 {
                digits.mul_by_scalar(t, &twiddles[node * n * n..], scratch);
            }
            let low = &mut low.as_chunks_mut::<BUNDLE>().0[..n];
            let high = &mut high.as_chunks_mut::<BUNDLE>().0[..n];
            for k in 0..n {
                let x = load(&low[k][lane..]);
                store(&mut low[k][lane..], isa.add(x, t[k]));
                store(&mut high[k][lane..], isa.sub(isa.add(x, isa.splat(bias[k])), t[k]));
            }
        }
    }))
}

/// Has `op` change each vector of elements, but in the bundles whose index has a bit of `skipped`. `op` is also given
/// scratch for two more, that index, and that of the vector's first element within the bundle.
fn update<I: Isa, const N: usize>(
    digits: Digits<I, N>,
    strip: &mut [u64],
    skipped: usize,
    mut op: impl FnMut(&mut [I::Vector; N], &mut [[I::Vector; N]; 2], usize, usize),
) {
    digits.isa.vectorize(inlined!(move || {
        let mut x = [digits.isa.splat(0); N];
        let mut scratch = [x; 2];
        for index in 0..strip.len() / (digits.count() * I::LANES) {
            let (index, lane) = place::<I>(index);
            if index & skipped == 0 {
                let bundle = &mut strip[index * BUNDLE * digits.count()..];
                digits.load(&mut x, bundle, lane);
                op(&mut x, &mut scratch, index, lane);
                digits.store(bundle, lane, &x);
            }
        }
    }))
}
