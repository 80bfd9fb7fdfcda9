//! The vector loops of a [`NarrowRing`], whose module has their method and their bound.

use super::{NarrowRing, PRODUCT_DEGREE, WORD_BITS, digit_bits, long_digits};
use crate::simd::{Isa, inlined, load};
use crate::theta::lanes::DegreeJob;
use crate::theta::lanes::bundle::{
    bundles, bundles_mut, load_elements, splat_element, store_elements, update,
};
use crate::theta::lanes::product::{add_real_product, nearest_words, reals};
use crate::theta::{BUNDLE, Pattern};

/// What to replace an array with. The methods of [`NarrowRing`] give the ranges.
pub enum NarrowOperation<'a> {
    Scale(&'a [u64], Pattern),
    ReduceLong(&'a [u64], Pattern),
    MulLong(&'a [u64]),
    RepresentWords { words: &'a [u64], weights: &'a [u64], weights_step: usize },
}

pub struct NarrowJob<'a> {
    pub ring: &'a NarrowRing,
    pub x: &'a mut [u64],
    pub operation: NarrowOperation<'a>,
}

impl DegreeJob for NarrowJob<'_> {
    fn run<I: Isa, const M: usize>(self, isa: I) {
        let Self { ring, x, operation } = self;
        let p: [u64; M] = *ring.p.first_chunk().expect("P has M coefficients");
        match operation {
            NarrowOperation::Scale(multipliers, Pattern::Rows { bundles_log }) => reduce_each(
                isa,
                x,
                &p,
                inlined!(move |bundle| splat_element(
                    isa,
                    multipliers,
                    BUNDLE * M,
                    bundle >> bundles_log
                )),
                inlined!(move |x, multiplier, _| plus_product(
                    isa,
                    None,
                    &reals(isa, x),
                    multiplier
                )),
            ),
            NarrowOperation::Scale(multipliers, pattern) => reduce_each(
                isa,
                x,
                &p,
                inlined!(
                    move |bundle| &bundles::<M>(multipliers)[pattern.index(bundle, 0) / BUNDLE]
                ),
                inlined!(move |x, multiplier, lane| {
                    let multiplier = load_elements(isa, multiplier.as_flattened(), lane);
                    plus_product(isa, None, &reals(isa, x), &multiplier)
                }),
            ),
            NarrowOperation::ReduceLong(multipliers, Pattern::Rows { bundles_log }) => reduce_each(
                isa,
                x,
                &p,
                inlined!(move |bundle| {
                    let index = bundle >> bundles_log;
                    (long_multipliers::<M>(multipliers, index / BUNDLE), index % BUNDLE)
                }),
                inlined!(move |x, &(multipliers, lane), _| {
                    long_product(
                        isa,
                        *x,
                        inlined!(|digit| splat_element(
                            isa,
                            multipliers[digit].as_flattened(),
                            0,
                            lane
                        )),
                    )
                }),
            ),
            NarrowOperation::ReduceLong(multipliers, pattern) => reduce_each(
                isa,
                x,
                &p,
                inlined!(move |bundle| long_multipliers::<M>(
                    multipliers,
                    pattern.index(bundle, 0) / BUNDLE
                )),
                inlined!(move |x, multipliers, lane| {
                    long_product(
                        isa,
                        *x,
                        inlined!(|digit| load_elements(
                            isa,
                            multipliers[digit].as_flattened(),
                            lane
                        )),
                    )
                }),
            ),
            NarrowOperation::MulLong(y) if const { M == PRODUCT_DEGREE } => update::<I, M>(
                isa,
                x,
                inlined!(move |x, bundle, lane| {
                    let y = load_elements(isa, &y[bundle * BUNDLE * M..][..BUNDLE * M], lane);
                    plus_product(isa, None, &reals(isa, x), &reals(isa, &y))
                }),
            ),
            NarrowOperation::RepresentWords { words, weights, weights_step }
                if const { M == PRODUCT_DEGREE } =>
            {
                let bundle_words = words.len() / (x.len() / (BUNDLE * M));
                reduce_each(
                    isa,
                    x,
                    &p,
                    inlined!(move |bundle| {
                        (
                            &words[bundle * bundle_words..][..bundle_words],
                            &weights[bundle * weights_step..],
                        )
                    }),
                    inlined!(move |_, (words, weights), lane| weighted_sum(
                        isa, words, weights, lane
                    )),
                )
            }
            NarrowOperation::MulLong(_) | NarrowOperation::RepresentWords { .. } => {
                unreachable!("only integer products take these")
            }
        }
    }
}

/// Replaces each vector of elements by a reduction, whose first matrix is `sums`. That is given what `prepare` made of
/// the bundle's index, and the index of the vector's first element within the bundle.
///
/// Both matrices together are one long chain of dependent instructions, which would leave most of the CPU idle. So each
/// takes a loop of its own, over a run of bundles in the first level of cache.
fn reduce_each<I: Isa, T, const M: usize>(
    isa: I,
    array: &mut [u64],
    p: &[u64; M],
    prepare: impl Fn(usize) -> T,
    sums: impl Fn(&[I::Vector; M], &T, usize) -> [I::Vector; M],
) {
    const RUN_WORDS: usize = 1024;
    for (index, run) in array.chunks_mut(RUN_WORDS).enumerate() {
        isa.vectorize(inlined!(|| {
            for (index, bundle) in (index * (RUN_WORDS / (BUNDLE * M))..).zip(bundles_mut::<M>(run))
            {
                let prepared = prepare(index);
                let bundle = bundle.as_flattened_mut();
                for lane in (0..BUNDLE / I::LANES).map(|part| part * I::LANES) {
                    let x = sums(&load_elements(isa, bundle, lane), &prepared, lane);
                    store_elements(bundle, lane, &x);
                }
            }
        }));
        finish(isa, run, *p);
    }
}

/// Bundle `index` of the multipliers for long coefficients, which is a bundle for each digit.
#[cfg_attr(optimised, inline(always))]
fn long_multipliers<const M: usize>(multipliers: &[u64], index: usize) -> &[[[u64; BUNDLE]; M]] {
    &bundles(multipliers)[index * long_digits(M)..][..long_digits(M)]
}

/// `start + x w` modulo `y^M + 1`, in doubles. With no `start`, it is the product alone.
#[cfg_attr(optimised, inline(always))]
fn plus_product<I: Isa, const M: usize>(
    isa: I,
    start: Option<[I::Vector; M]>,
    x: &[I::Vector; M],
    w: &[I::Vector; M],
) -> [I::Vector; M] {
    let mut sums = start.unwrap_or([isa.no_real(); M]);
    add_real_product(isa, &mut sums, x, w);
    sums
}

/// The first matrix, for long coefficients. `multiplier` gives that of each digit, where 0 is the lowest.
///
/// Each digit is what rounding to a multiple of its weight takes from the rest, and so is at most half the radix.
#[cfg_attr(optimised, inline(always))]
fn long_product<I: Isa, const M: usize>(
    isa: I,
    mut rest: [I::Vector; M],
    multiplier: impl Fn(usize) -> [I::Vector; M],
) -> [I::Vector; M] {
    let mut sums = None;
    for digit in (1..long_digits(M)).rev() {
        let weight = (1u64 << (digit as u32 * digit_bits(M))) as f64;
        let mut digits = rest;
        for k in 0..M {
            let scaled =
                isa.plus_product(isa.rounder(0), rest[k], isa.splat(weight.recip().to_bits()));
            digits[k] = isa.fsub(scaled, isa.rounder(0));
            rest[k] = isa.minus_product(rest[k], digits[k], isa.splat(weight.to_bits()));
        }
        sums = Some(plus_product(isa, sums, &digits, &multiplier(digit)));
    }
    plus_product(isa, sums, &rest, &multiplier(0))
}

/// The first matrix, for one vector of numbers in `words`: the sum of each digit times the multiplier for its weight.
#[cfg_attr(optimised, inline(always))]
fn weighted_sum<I: Isa, const M: usize>(
    isa: I,
    words: &[u64],
    weights: &[u64],
    lane: usize,
) -> [I::Vector; M] {
    const DIGIT_BITS: u64 = WORD_BITS as u64 / 2;
    let mut sums = [isa.splat(0); M];
    for (index, words) in words.as_chunks::<BUNDLE>().0.iter().enumerate() {
        let word = load(&words[lane..]);
        let digits =
            [isa.and(word, isa.splat((1 << DIGIT_BITS) - 1)), isa.shr(word, isa.splat(DIGIT_BITS))];
        for half in 0..2 {
            let weight = splat_element::<I, M>(isa, weights, BUNDLE * M, 2 * index + half);
            let digit = isa.real_of_unsigned(digits[half]);
            for k in 0..M {
                sums[k] = isa.plus_product(sums[k], digit, weight[k]);
            }
        }
    }
    sums
}

/// Takes the first matrix's results to reduced elements, as signed words.
#[inline(never)]
fn finish<I: Isa, const M: usize>(isa: I, array: &mut [u64], p: [u64; M]) {
    update(
        isa,
        array,
        inlined!(move |sums: &[_; M], _, _| {
            let mut fractions = *sums;
            let mut p_lanes = *sums;
            for k in 0..M {
                let nearest = isa.fsub(isa.fadd(sums[k], isa.rounder(0)), isa.rounder(0));
                fractions[k] = isa.fsub(sums[k], nearest);
                p_lanes[k] = isa.splat(p[k]);
            }
            nearest_words(isa, &plus_product(isa, None, &fractions, &p_lanes))
        }),
    )
}
