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
//! but close enough for rounding to make it exact. Its at most 64 terms add up to less than `4B <= 2^44`
//! in size, so its at most 128 roundings leave an error below `128 2^(44-53) = 1/4`.
//!
//! The [ranges](crate::theta#ranges) limit the size of each coefficient: to the ring's bound `B` if
//! *reduced*, and to `4mB` if *lazy*.

use super::Term;
use crate::simd::{Isa, LOW_BITS};

/// A linear map, whose entry `(i, k)` is what input `i` is multiplied by on its way to output `k`.
pub trait Matrix<V> {
    /// The entry for the sum in doubles, already divided by `r`.
    fn over_r(&self, i: usize, k: usize) -> V;
    /// The entry for the sum of low products.
    fn low(&self, i: usize, k: usize) -> V;
}

/// The matrix of the product by a constant polynomial `W` modulo `y^m + 1`.
///
/// Row `i` is `W y^i`, so each diagonal holds a single value. `terms` has the negated coefficients and
/// then the coefficients, and entry `(i, k)` is `terms[m + k - i]`. For `m = 4`:
///
/// ```text
/// terms   -w0 -w1 -w2 -w3  w0  w1  w2  w3
/// row 0                  [ w0  w1  w2  w3 ]
/// row 1              [-w3  w0  w1  w2 ]
/// row 2          [-w2 -w3  w0  w1 ]
/// row 3      [-w1 -w2 -w3  w0 ]
/// ```
///
/// The kernels' `reducer` is such a matrix, with `-P / r` for its doubles and `J` for its low products.
#[derive(Clone, Copy)]
pub struct Diagonals<'a, I, const M: usize> {
    isa: I,
    terms: &'a [Term],
}

impl<'a, I: Isa, const M: usize> Diagonals<'a, I, M> {
    #[inline(always)]
    pub fn new(isa: I, terms: &'a [Term]) -> Self {
        Self { isa, terms: &terms[..2 * M] }
    }
}

impl<I: Isa, const M: usize> Matrix<I::Vector> for Diagonals<'_, I, M> {
    #[inline(always)]
    fn over_r(&self, i: usize, k: usize) -> I::Vector {
        self.isa.splat(self.terms[M + k - i].over_r)
    }
    #[inline(always)]
    fn low(&self, i: usize, k: usize) -> I::Vector {
        self.isa.splat(self.terms[M + k - i].low)
    }
}

/// As [`Diagonals`], but with a different polynomial in each lane. Each field has the negated
/// coefficients, and then the coefficients.
struct LaneDiagonals<V, const M: usize> {
    over_r: [[V; M]; 2],
    low: [[V; M]; 2],
}

impl<V: Copy, const M: usize> Matrix<V> for LaneDiagonals<V, M> {
    #[inline(always)]
    fn over_r(&self, i: usize, k: usize) -> V {
        self.over_r.as_flattened()[M + k - i]
    }
    #[inline(always)]
    fn low(&self, i: usize, k: usize) -> V {
        self.low.as_flattened()[M + k - i]
    }
}

/// The signed words `x` times the matrix's low entries, modulo `r`, as doubles of size at most `r / 2`.
#[inline(always)]
pub fn low_sums<I: Isa, const M: usize>(
    isa: I,
    x: &[I::Vector],
    matrix: &impl Matrix<I::Vector>,
) -> [I::Vector; M] {
    // The outputs are summed a few at a time, so that their sums stay in registers.
    let at_once = M.min(I::LOW_SUMS);
    let mut residues = [isa.splat(0); M];
    for part in 0..M / at_once {
        let first = part * at_once;
        let operand = isa.low_operand(x[0]);
        let mut sums = [isa.low_product(operand, matrix.low(0, first)); 8];
        for k in 1..at_once {
            sums[k] = isa.low_product(operand, matrix.low(0, first + k));
        }
        for i in 1..x.len() {
            let operand = isa.low_operand(x[i]);
            for k in 0..at_once {
                sums[k] = isa.plus_low_product(sums[k], operand, matrix.low(i, first + k));
            }
        }
        for k in 0..at_once {
            residues[first + k] = isa.low_residue(sums[k]);
        }
    }
    residues
}

/// Adds `x(i) matrix.over_r(i, k)` to `sums[k]`, for each `i < count`. All of these are doubles.
#[inline(always)]
pub fn add_real_sums<I: Isa, const M: usize>(
    isa: I,
    sums: &mut [I::Vector; M],
    count: usize,
    x: impl Fn(usize) -> I::Vector,
    matrix: &impl Matrix<I::Vector>,
) {
    // The outputs are summed a few at a time, so that their sums stay in registers.
    let at_once = M.min(8);
    for part in 0..M / at_once {
        let first = part * at_once;
        let mut held = [sums[first]; 8];
        held[..at_once].copy_from_slice(&sums[first..first + at_once]);
        for i in 0..count {
            let real = x(i);
            for k in 0..at_once {
                held[k] = isa.plus_product(held[k], real, matrix.over_r(i, first + k));
            }
        }
        sums[first..first + at_once].copy_from_slice(&held[..at_once]);
    }
}

/// Finishes a reduction: `(F - Q P) / r` as signed words, from the doubles `sums = F / r` and `Q`.
#[inline(always)]
fn remainder<I: Isa, const M: usize>(
    mut sums: [I::Vector; M],
    quotient: &[I::Vector; M],
    reducer: &Diagonals<I, M>,
) -> [I::Vector; M] {
    let isa = reducer.isa;
    add_real_sums(
        isa,
        &mut sums,
        M,
        #[inline(always)]
        |i| quotient[i],
        reducer,
    );
    for k in 0..M {
        sums[k] = isa.nearest_word(sums[k]);
    }
    sums
}

/// Represents `F / r`. Input range: coefficients of size at most `2r`. Output range: reduced.
#[inline(always)]
pub fn reduce<I: Isa, const M: usize>(
    f: &[I::Vector; M],
    reducer: &Diagonals<I, M>,
) -> [I::Vector; M] {
    let isa = reducer.isa;
    let mut over_r = *f;
    for k in 0..M {
        over_r[k] = isa.fmul(isa.real_of(f[k]), one_over_r(isa));
    }
    remainder(over_r, &low_sums(isa, f, reducer), reducer)
}

/// Represents the sum of `x[i] W_i / r`, for signed words `x[i]` and polynomials `W_i`. Row `i` of the
/// matrix holds `W_i / r` as its doubles, and `W_i J` as its low entries.
///
/// With the [`Diagonals`] of a reduced `W`, that is the product `X W / r`.
/// Input range: lazy. Output range: reduced. For other matrices, the caller must bound the sum.
#[inline(always)]
pub fn combine<I: Isa, const M: usize>(
    x: &[I::Vector],
    matrix: &impl Matrix<I::Vector>,
    reducer: &Diagonals<I, M>,
) -> [I::Vector; M] {
    let isa = reducer.isa;
    let quotient = low_sums(isa, x, matrix);
    let mut sums = [isa.splat(0); M];
    add_real_sums(
        isa,
        &mut sums,
        x.len(),
        #[inline(always)]
        |i| isa.real_of(x[i]),
        matrix,
    );
    remainder(sums, &quotient, reducer)
}

/// Represents `X W / r`, where each lane has its own `W`.
/// Input range: `X` lazy, `W` reduced. Output range: reduced.
#[inline(always)]
pub fn mul_over_r<I: Isa, const M: usize>(
    x: &[I::Vector; M],
    w: &[I::Vector; M],
    reducer: &Diagonals<I, M>,
) -> [I::Vector; M] {
    let isa = reducer.isa;
    let zero = isa.splat(0);
    let times_j: [_; M] = low_sums(isa, w, reducer);
    // `w` only fills the arrays until the loop overwrites them.
    let mut matrix = LaneDiagonals { over_r: [*w; 2], low: [*w; 2] };
    for k in 0..M {
        let over_r = isa.fmul(isa.real_of(w[k]), one_over_r(isa));
        matrix.over_r[0][k] = isa.fsub(zero, over_r);
        matrix.over_r[1][k] = over_r;
        let word = isa.nearest_word(times_j[k]);
        let negated = isa.low_operand(isa.sub(zero, word));
        let plain = isa.low_operand(word);
        matrix.low[0][k] = negated;
        matrix.low[1][k] = plain;
    }
    combine(x, &matrix, reducer)
}

/// The double `1 / r` in each lane, built from its exponent field.
#[inline(always)]
pub fn one_over_r<I: Isa>(isa: I) -> I::Vector {
    isa.splat(u64::from(1023 - LOW_BITS) << 52)
}
