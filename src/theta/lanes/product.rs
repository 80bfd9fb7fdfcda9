//! The product and the reduction, for one vector of elements.
//!
//! The result `(X W - Q P) / r` is a small integer, so nothing needs its double-width terms. `Q` is a
//! sum of low products, exact modulo `r`. The rest is summed in doubles and rounded: its at most 64
//! terms add up to less than `4B <= 2^44` in size, so the error is below `128 2^(44-53) = 1/4`.

use super::Term;
use crate::simd::{Isa, LOW_BITS};

/// A matrix, by input `i` and output `k`.
pub trait Matrix<V> {
    fn over_r(&self, i: usize, k: usize) -> V;
    fn low(&self, i: usize, k: usize) -> V;
}

/// The matrix of the product by a constant polynomial. Its entry `(i, k)` is `terms[m + k - i]`: the
/// coefficients come second, and their negatives first.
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

/// As [`Diagonals`], with another polynomial in each lane.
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

/// The words `x` times the matrix's low operands, modulo `r`, as doubles of size at most `r / 2`.
#[inline(always)]
pub fn low_sums<I: Isa, const M: usize>(
    isa: I,
    x: &[I::Vector],
    matrix: &impl Matrix<I::Vector>,
) -> [I::Vector; M] {
    let group = M.min(I::LOW_SUMS);
    let mut residues = [isa.splat(0); M];
    for part in 0..M / group {
        let (first, operand) = (part * group, isa.low_operand(x[0]));
        let mut sums = [isa.low_product(operand, matrix.low(0, first)); 8];
        for k in 1..group {
            sums[k] = isa.low_product(operand, matrix.low(0, first + k));
        }
        for i in 1..x.len() {
            let operand = isa.low_operand(x[i]);
            for k in 0..group {
                sums[k] = isa.plus_low_product(sums[k], operand, matrix.low(i, first + k));
            }
        }
        for k in 0..group {
            residues[first + k] = isa.low_residue(sums[k]);
        }
    }
    residues
}

/// Adds the doubles `x(i)` for `i < count`, times the matrix over `r`, to `sums`.
#[inline(always)]
pub fn add_real_sums<I: Isa, const M: usize>(
    isa: I,
    sums: &mut [I::Vector; M],
    count: usize,
    x: impl Fn(usize) -> I::Vector,
    matrix: &impl Matrix<I::Vector>,
) {
    let group = M.min(8);
    for part in 0..M / group {
        let first = part * group;
        let mut held = [sums[first]; 8];
        held[..group].copy_from_slice(&sums[first..first + group]);
        for i in 0..count {
            let real = x(i);
            for k in 0..group {
                held[k] = isa.plus_product(held[k], real, matrix.over_r(i, first + k));
            }
        }
        sums[first..first + group].copy_from_slice(&held[..group]);
    }
}

/// `(F - Q P) / r`, from `F / r` and `Q` as doubles.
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

/// `F / r`, reduced, for `|F| <= 2r`.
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

/// The sum of `x[i] W_i / r`, for constants whose matrix holds `W_i / r` and `W_i J` in row `i`.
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

/// `X W / r`, reduced, for lazy `X` and reduced `W`.
#[inline(always)]
pub fn mul_over_r<I: Isa, const M: usize>(
    x: &[I::Vector; M],
    w: &[I::Vector; M],
    reducer: &Diagonals<I, M>,
) -> [I::Vector; M] {
    let (isa, zero) = (reducer.isa, reducer.isa.splat(0));
    let times_j: [_; M] = low_sums(isa, w, reducer);
    let mut matrix = LaneDiagonals { over_r: [*w; 2], low: [*w; 2] };
    for k in 0..M {
        let over_r = isa.fmul(isa.real_of(w[k]), one_over_r(isa));
        (matrix.over_r[0][k], matrix.over_r[1][k]) = (isa.fsub(zero, over_r), over_r);
        let word = isa.nearest_word(times_j[k]);
        (matrix.low[0][k], matrix.low[1][k]) =
            (isa.low_operand(isa.sub(zero, word)), isa.low_operand(word));
    }
    combine(x, &matrix, reducer)
}

#[inline(always)]
pub fn one_over_r<I: Isa>(isa: I) -> I::Vector {
    isa.splat(u64::from(1023 - LOW_BITS) << 52)
}
