//! Schoolbook on the scalar multiplier, with two sums open.

use super::{Kernel, Run, Schoolbook};
use crate::base::halves::wide_product;
use crate::limbs::short_division::halves;
use crate::word_poly::results::write_integer;
use crate::word_poly::ring::{CoefficientRing, Reducer};

pub fn read(schoolbook: &Schoolbook, first: usize, out: &mut [u64]) {
    let kernel = match schoolbook.ring {
        CoefficientRing::Integers { signed_bits, width, .. } => Words::Exact { signed_bits, width },
        CoefficientRing::Modulo(modulus) => match modulus.reducer() {
            None => Words::Exact { signed_bits: None, width: 1 },
            Some(reducer) => Words::Reduced {
                reducer,
                has_top: modulus.max.checked_mul(schoolbook.short.len() as u64).is_none(),
            },
        },
    };
    schoolbook.run(&kernel, schoolbook.ring.width(), first, out)
}

enum Words {
    /// The factors are moved up by the reducer's shift, and so the sums are too. Without a `top` word, a sum's high one is
    /// below the normalised modulus.
    Reduced {
        reducer: Reducer,
        has_top: bool,
    },
    Exact {
        signed_bits: Option<u32>,
        width: usize,
    },
}

impl Kernel for Words {
    #[inline(always)]
    fn encode(&self, words: &mut [u64], are_factors: bool) {
        match self {
            Self::Reduced { reducer, .. } if are_factors => {
                words.iter_mut().for_each(|word| *word <<= reducer.shift)
            }
            Self::Exact { signed_bits: Some(32), .. } => {
                words.iter_mut().for_each(|word| *word = *word as i32 as u64)
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn write(&self, out: &mut [u64], run: &Run) {
        let unsigned = |sum, x, y| plus_carrying(sum, wide_product(x, y));
        match *self {
            Self::Reduced { reducer, has_top: false } => {
                let residue = move |sum| {
                    let (high, low) = halves(sum);
                    reducer.reduce_shifted(high, low)
                };
                write_words(out, run, |sum: u128, x, y| sum + wide_product(x, y), residue)
            }
            Self::Reduced { reducer, has_top: true } => {
                write_words(out, run, unsigned, move |(top, sum)| {
                    let (high, low) = halves(sum);
                    reducer.reduce_shifted(reducer.remainder(top, high), low)
                })
            }
            Self::Exact { width: 1, .. } => write_words(
                out,
                run,
                |sum: u64, x, y| sum.wrapping_add(x.wrapping_mul(y)),
                |sum| sum,
            ),
            Self::Exact { signed_bits: None, width } => write_integers(out, width, run, unsigned),
            Self::Exact { width, .. } => write_integers(out, width, run, |(top, sum), x, y| {
                let product = i128::from(x as i64) * i128::from(y as i64);
                plus_carrying((top.wrapping_add((product >> 127) as u64), sum), product as u128)
            }),
        }
    }
}

/// A sum of three words: the top one, and the others.
type LongSum = (u64, u128);

#[inline(always)]
fn plus_carrying((top, sum): LongSum, product: u128) -> LongSum {
    let (sum, carries) = sum.overflowing_add(product);
    (top.wrapping_add(carries.into()), sum)
}

/// The sums of coefficients `i` and `i + 1`, by `plus` on each term.
#[inline(always)]
fn sums<S: Copy + Default>(run: &Run, i: usize, plus: impl Fn(S, u64, u64) -> S) -> [S; 2] {
    let [factors, others] = run.terms::<2>(i);
    let terms = factors.iter().zip(others[..=factors.len()].windows(2));
    terms.fold([S::default(); 2], |sums, (&x, others)| {
        [plus(sums[0], x, others[0]), plus(sums[1], x, others[1])]
    })
}

/// Apart from its caller, each loop has all the registers to itself.
#[inline(never)]
fn write_words<S: Copy + Default>(
    out: &mut [u64],
    run: &Run,
    plus: impl Copy + Fn(S, u64, u64) -> S,
    finish: impl Fn(S) -> u64,
) {
    for i in (0..out.len()).step_by(2) {
        let [first, second] = sums(run, i, plus);
        out[i] = finish(first);
        if let Some(out) = out.get_mut(i + 1) {
            *out = finish(second);
        }
    }
}

#[inline(never)]
fn write_integers(
    out: &mut [u64],
    width: usize,
    run: &Run,
    plus: impl Copy + Fn(LongSum, u64, u64) -> LongSum,
) {
    for (pair, out) in out.chunks_mut(2 * width).enumerate() {
        for (out, (top, sum)) in out.chunks_mut(width).zip(sums(run, 2 * pair, plus)) {
            write_integer(out, [sum as u64, (sum >> 64) as u64, top]);
        }
    }
}
