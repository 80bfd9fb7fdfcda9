//! The product and the reduction, for one vector of elements: `M` vectors, with an element in each lane.
//!
//! The reduction of `X W` modulo `y^m + 1` is `(X W - Q P) / r`, where `r = 2^47`, `P` represents zero,
//! `J` is the inverse of `P` modulo `r`, and `Q = X W J` modulo `r`. The coefficients of `X W` and `Q P`
//! can overflow a word, but the result's are small integers, so neither product is ever formed in full:
//!
//! ```text
//! X ──┬── times W J, in low products ──> Q ── times -P / r, in doubles ──┐
//!     └── times W / r, in doubles ───────────────────────────────────────┴── sum, round ──> result
//! ```
//!
//! A *low product* is exact modulo `r`, which is all that `Q` needs. The sum in doubles is only close,
//! but close enough for rounding to make it exact.
//!
//! # Three products for four
//!
//! From `m = 8`, each polynomial is cut into its even and odd coefficients, which are polynomials in `z = y^2`:
//!
//! ```text
//! even(X W) = We (Xe + Xo) + (z Wo - We) Xo
//!  odd(X W) = We (Xe + Xo) + (  Wo - We) Xe
//! ```
//!
//! The first product is shared, and both sums start from it.
//!
//! # The bound
//!
//! The [ranges](crate::theta#ranges) give `m |X| <= 2^46` and `|W| <= 2B`. The terms of `X W / r` then add up to at
//! most `B` in size, or `2B` with the cut, and those of `Q P / r` to `B`, or `3B`. As `B <= 2^42`, and `B <= 2^38` from
//! `m = 8`, that is below 2^44. So at most 130 roundings leave an error below `130 2^(44-53)`, which is under 1/2.
//!
//! A sum of low products has at most 32 terms. Even where `X` is as large as `2r`, those of the shared product add up
//! to at most 2^99. Adding `(wo - we) xe` to a shared term `we (xe + xo)` leaves `wo xe + we xo`, which has the same
//! bound. So no partial sum passes 2^99.

use crate::base::modular::tables::Encoding;
use crate::simd::{Isa, LOW_BITS, inlined};

/// A polynomial `W` in the two forms that a product by it needs.
///
/// In a *reducer*, the doubles are those of `-P / r`, and the low operands those of `J`.
#[derive(Clone, Copy)]
pub struct PrecomputedPoly<T, const M: usize> {
    /// `W / r`, as doubles.
    pub over_r: [T; M],
    /// `W J` modulo `r`, at most `r / 2` in size, as operands of low products.
    pub low: [T; M],
}

/// Whether products of this degree are called and not inlined. They take so long that a call adds nothing.
#[cfg_attr(optimised, inline(always))]
pub const fn is_large<I: Isa>(degree: usize) -> bool {
    degree >= if I::IS_SIMD { 32 } else { 16 }
}

/// `count`, which if `is_hidden` the compiler cannot see, so that it does not unroll a loop of so many turns.
#[cfg_attr(optimised, inline(always))]
pub fn rolled_if(is_hidden: bool, count: usize) -> usize {
    if is_hidden { core::hint::black_box(count).min(count) } else { count }
}

/// Runs `kernel` as a function of its own. The compiler inlines one so large only into a lone caller.
fn shared<R>(isa: impl Isa, kernel: impl FnOnce() -> R) -> R {
    isa.vectorize(kernel)
}

/// Runs `$body` in place, or if it `$is_large` as a function that all its callers share. That saves compile time. The
/// condition is a constant, since the compiler would optimise an unused function before it dropped it.
macro_rules! shared_if {
    ($isa:ident, $is_large:expr, $body:block) => {
        if const { $is_large } {
            shared(
                $isa,
                inlined!(move || $body),
            )
        } else $body
    };
}

/// One of the two kinds of sums of products.
trait Sums<I: Isa> {
    type Sum: Copy;
    /// How many sums the registers hold at once.
    const AT_ONCE: usize;
    /// Whether the operands are doubles. If not, they are signed words.
    const IS_REAL: bool;
    fn empty(isa: I) -> Self::Sum;
    fn plus(isa: I, sum: Self::Sum, a: I::Vector, b: I::Vector) -> Self::Sum;

    #[cfg_attr(optimised, inline(always))]
    fn add(isa: I, a: I::Vector, b: I::Vector) -> I::Vector {
        if Self::IS_REAL { isa.fadd(a, b) } else { isa.add(a, b) }
    }
    #[cfg_attr(optimised, inline(always))]
    fn sub(isa: I, a: I::Vector, b: I::Vector) -> I::Vector {
        if Self::IS_REAL { isa.fsub(a, b) } else { isa.sub(a, b) }
    }
    /// Flipping a double's sign lets the compiler merge that into the product.
    #[cfg_attr(optimised, inline(always))]
    fn negated(isa: I, a: I::Vector) -> I::Vector {
        if Self::IS_REAL { isa.xor(a, isa.splat(1 << 63)) } else { isa.sub(isa.splat(0), a) }
    }
}

struct InDoubles;
struct ModuloR;

impl<I: Isa> Sums<I> for InDoubles {
    type Sum = I::Vector;
    const AT_ONCE: usize = 8;
    const IS_REAL: bool = true;

    #[cfg_attr(optimised, inline(always))]
    fn empty(isa: I) -> I::Vector {
        isa.no_real()
    }
    #[cfg_attr(optimised, inline(always))]
    fn plus(isa: I, sum: I::Vector, a: I::Vector, b: I::Vector) -> I::Vector {
        isa.plus_product(sum, a, b)
    }
}

impl<I: Isa> Sums<I> for ModuloR {
    type Sum = I::LowSum;
    const AT_ONCE: usize = I::LOW_SUMS;
    const IS_REAL: bool = matches!(I::ENCODING, Encoding::Double);

    #[cfg_attr(optimised, inline(always))]
    fn empty(isa: I) -> I::LowSum {
        isa.no_low_products()
    }
    #[cfg_attr(optimised, inline(always))]
    fn plus(isa: I, sum: I::LowSum, a: I::Vector, b: I::Vector) -> I::LowSum {
        isa.plus_low_product(sum, a, b)
    }
}

/// Adds `x w` modulo `y^len + 1` to `sums`. `len` is `M`, or half that. Each array has its
/// polynomial in its first `len` places.
///
/// Row `i` of the product's matrix is `w y^i`, so each diagonal holds a single value. For `len = 4`:
///
/// ```text
/// diagonals   -w0 -w1 -w2 -w3  w0  w1  w2  w3
/// row 0                      [ w0  w1  w2  w3 ]
/// row 1                  [-w3  w0  w1  w2 ]
/// row 2              [-w2 -w3  w0  w1 ]
/// row 3          [-w1 -w2 -w3  w0 ]
/// ```
#[cfg_attr(optimised, inline(always))]
fn add_schoolbook<I: Isa, S: Sums<I>, const M: usize, const IS_HALF: bool>(
    isa: I,
    sums: &mut [S::Sum; M],
    x: &[I::Vector; M],
    w: &[I::Vector; M],
) {
    shared_if!(isa, if IS_HALF { is_large::<I>(M) } else { M * I::LANES >= 32 }, {
        let len = if IS_HALF { M / 2 } else { M };
        let mut diagonals = [if IS_HALF { [isa.splat(0); M] } else { *w }; 2];
        let diagonals = diagonals.as_flattened_mut();
        for k in 0..len {
            diagonals[k] = S::negated(isa, w[k]);
            if IS_HALF {
                diagonals[len + k] = w[k];
            }
        }
        // The outputs are summed a few at a time, so that their sums stay in registers.
        let at_once = len.min(S::AT_ONCE);
        for part in 0..len / at_once {
            let first = part * at_once;
            let mut held = [sums[first]; 8];
            held[..at_once].copy_from_slice(&sums[first..first + at_once]);
            for i in 0..rolled_if(len >= 16 && !I::IS_SIMD, len) {
                for k in 0..at_once {
                    held[k] = S::plus(isa, held[k], x[i], diagonals[len + first + k - i]);
                }
            }
            sums[first..first + at_once].copy_from_slice(&held[..at_once]);
        }
    })
}

/// Adds `x w` modulo `y^M + 1` to `sums`, in doubles and with no cut.
#[cfg_attr(optimised, inline(always))]
pub fn add_real_product<I: Isa, const M: usize>(
    isa: I,
    sums: &mut [I::Vector; M],
    x: &[I::Vector; M],
    w: &[I::Vector; M],
) {
    add_schoolbook::<I, InDoubles, M, false>(isa, sums, x, w)
}

/// The sum of the products `x w` modulo `y^M + 1`, for each pair `[x, w]`.
#[cfg_attr(optimised, inline(always))]
fn sum_of_products<I: Isa, S: Sums<I>, const M: usize, const PAIRS: usize>(
    isa: I,
    pairs: [[&[I::Vector; M]; 2]; PAIRS],
) -> [S::Sum; M] {
    let mut sums = [S::empty(isa); M];
    if const { M < 8 } {
        for [x, w] in pairs {
            add_schoolbook::<I, S, M, false>(isa, &mut sums, x, w);
        }
        return sums;
    }
    let half = M / 2;
    let mut left = [isa.splat(0); M];
    let mut right = left;
    let mut shared = sums;
    for [x, w] in pairs {
        for k in 0..half {
            left[k] = S::add(isa, x[2 * k], x[2 * k + 1]);
            right[k] = w[2 * k];
        }
        add_schoolbook::<I, S, M, true>(isa, &mut shared, &left, &right);
    }
    let mut even = shared;
    for [x, w] in pairs {
        for k in 0..half {
            left[k] = x[2 * k + 1];
            let turned = if k == 0 { S::negated(isa, w[M - 1]) } else { w[2 * k - 1] };
            right[k] = S::sub(isa, turned, w[2 * k]);
        }
        add_schoolbook::<I, S, M, true>(isa, &mut even, &left, &right);
    }
    let mut odd = shared;
    for [x, w] in pairs {
        for k in 0..half {
            left[k] = x[2 * k];
            right[k] = S::sub(isa, w[2 * k + 1], w[2 * k]);
        }
        add_schoolbook::<I, S, M, true>(isa, &mut odd, &left, &right);
    }
    for k in 0..half {
        sums[2 * k] = even[k];
        sums[2 * k + 1] = odd[k];
    }
    sums
}

/// The doubles equal to signed words.
#[cfg_attr(optimised, inline(always))]
pub fn reals<I: Isa, const M: usize>(isa: I, words: &[I::Vector; M]) -> [I::Vector; M] {
    let mut reals = *words;
    for k in 0..M {
        reals[k] = isa.real_of(words[k]);
    }
    reals
}

/// The signed words nearest to doubles.
#[cfg_attr(optimised, inline(always))]
pub fn nearest_words<I: Isa, const M: usize>(isa: I, reals: &[I::Vector; M]) -> [I::Vector; M] {
    let mut words = *reals;
    for k in 0..M {
        words[k] = isa.nearest_word(reals[k]);
    }
    words
}

/// The signed words `x` times `low` modulo `r`, as doubles of size at most `r / 2`.
#[cfg_attr(optimised, inline(always))]
pub fn quotient<I: Isa, const M: usize>(
    isa: I,
    x: &[I::Vector; M],
    low: &[I::Vector; M],
) -> [I::Vector; M] {
    shared_if!(isa, is_large::<I>(M), {
        let mut operands = *x;
        for k in 0..M {
            operands[k] = isa.low_operand(x[k]);
        }
        let sums = sum_of_products::<I, ModuloR, M, 1>(isa, [[&operands, low]]);
        for k in 0..M {
            operands[k] = isa.low_residue(sums[k]);
        }
        operands
    })
}

/// Finishes a reduction: `(F - Q P) / r` as signed words, from the doubles `F / r` and `Q`.
#[cfg_attr(optimised, inline(always))]
pub fn remainder<I: Isa, const M: usize>(
    isa: I,
    f_over_r: &[I::Vector; M],
    quotient: &[I::Vector; M],
    reducer: &PrecomputedPoly<I::Vector, M>,
) -> [I::Vector; M] {
    shared_if!(isa, is_large::<I>(M), {
        let mut sums = sum_of_products::<I, InDoubles, M, 1>(isa, [[quotient, &reducer.over_r]]);
        for k in 0..M {
            sums[k] = isa.fadd(sums[k], f_over_r[k]);
        }
        nearest_words(isa, &sums)
    })
}

/// `W` as a multiplier. Input range: coefficients of size at most `2r`.
#[cfg_attr(optimised, inline(always))]
pub fn precompute<I: Isa, const M: usize>(
    isa: I,
    w: &[I::Vector; M],
    reducer: &PrecomputedPoly<I::Vector, M>,
) -> PrecomputedPoly<I::Vector, M> {
    let mut multiplier =
        PrecomputedPoly { over_r: reals(isa, w), low: quotient(isa, w, &reducer.low) };
    for k in 0..M {
        multiplier.over_r[k] = isa.fmul(multiplier.over_r[k], one_over_r(isa));
        if I::ENCODING != Encoding::Double {
            multiplier.low[k] = isa.nearest_word(multiplier.low[k]);
        }
    }
    multiplier
}

/// Represents `F / r`. Input range: coefficients of size at most `2r`. Output range: reduced.
#[cfg_attr(optimised, inline(always))]
pub fn reduce<I: Isa, const M: usize>(
    isa: I,
    f: &[I::Vector; M],
    reducer: &PrecomputedPoly<I::Vector, M>,
) -> [I::Vector; M] {
    let mut over_r = reals(isa, f);
    for k in 0..M {
        over_r[k] = isa.fmul(over_r[k], one_over_r(isa));
    }
    remainder(isa, &over_r, &quotient(isa, f, &reducer.low), reducer)
}

/// Represents `X W / r`. For a loose `X` and a `W` within `2B`, the result is within `2B`. For a lazy `X` and a
/// reduced `W`, it is reduced. For `W = 1` it is [`reduce`], with its ranges: the terms of `X W / r` add up to at most 8.
#[cfg_attr(optimised, inline(always))]
pub fn mul<I: Isa, const M: usize>(
    isa: I,
    x: &[I::Vector; M],
    w: &PrecomputedPoly<I::Vector, M>,
    reducer: &PrecomputedPoly<I::Vector, M>,
) -> [I::Vector; M] {
    shared_if!(isa, is_large::<I>(M), {
        let quotient = quotient(isa, x, &w.low);
        let pairs = [[&reals(isa, x), &w.over_r], [&quotient, &reducer.over_r]];
        nearest_words(isa, &sum_of_products::<I, InDoubles, M, 2>(isa, pairs))
    })
}

/// The double `1 / r` in each lane, built from its exponent field.
#[cfg_attr(optimised, inline(always))]
pub fn one_over_r<I: Isa>(isa: I) -> I::Vector {
    isa.splat(u64::from(1023 - LOW_BITS) << 52)
}
