//! DFTs of length up to `2m` whose roots are powers of `theta`, by sums and signed rotations alone.
//!
//! `y` stands for `theta`. A product by a power of `y` is a *rotation*: the coefficients move up, and those that wrap
//! around change sign. For `m = 4`, with the lowest coefficient first:
//!
//! ```text
//! x        [  x0   x1   x2   x3 ]
//! x y      [ -x3   x0   x1   x2 ]
//! x y^2    [ -x2  -x3   x0   x1 ]
//! ```
//!
//! So products by the twiddles are rotations, as are those by the fourth root of unity `i = y^(m/2)`. A
//! DFT of length `len` has the root `w = y^(2m / len)`. Its butterfly `j` does two layers, in place:
//!
//! ```text
//! x[j]           = a ──┬── a + c ──┬── (a + c) +   (b + d) ──────────────────────> x[j]
//! x[j +   len/4] = b ──│┬─ b + d ──┴── (a + c) -   (b + d) ── rotate by w^(2j) ──> x[j +   len/4]
//! x[j + 2 len/4] = c ──┴│─ a - c ──┬── (a - c) + i (b - d) ── rotate by w^j ─────> x[j + 2 len/4]
//! x[j + 3 len/4] = d ───┴─ b - d ──┴── (a - c) - i (b - d) ── rotate by w^(3j) ──> x[j + 3 len/4]
//! ```
//!
//! Each quarter is then a DFT of its own. A rotation keeps the sizes of the coefficients, and a layer at
//! most doubles them.

use super::product::rolled_if;
use crate::simd::{Words, inlined};

/// Writes a DFT to `out`, in bit-reversed order. Its length is that of `out`, a power of two from 2 to `2M`.
/// `input(t, i)` is coefficient `i` of input `t`. Each lane is a DFT of its own.
#[cfg_attr(optimised, inline(always))]
pub fn dft<W: Words, const M: usize>(
    isa: W,
    out: &mut [[W::Vector; M]],
    input: impl Fn(usize, usize) -> W::Vector,
) {
    let mut len = out.len();
    if len == 2 {
        for i in 0..M {
            out[0][i] = isa.add(input(0, i), input(1, i));
            out[1][i] = isa.sub(input(0, i), input(1, i));
        }
        return;
    }
    let quarter = len / 4;
    if const { M == 8 && W::IS_SIMD } && quarter > 1 {
        // With each `j` a constant, a rotation costs nothing.
        radix_4(isa, out, 0, inlined!(|t, i| input(t * quarter, i)));
        radix_4(isa, out, 1, inlined!(|t, i| input(t * quarter + 1, i)));
        if quarter == 4 {
            radix_4(isa, out, 2, inlined!(|t, i| input(t * quarter + 2, i)));
            radix_4(isa, out, 3, inlined!(|t, i| input(t * quarter + 3, i)));
        }
    } else {
        for j in 0..quarter {
            radix_4(isa, out, j, inlined!(|t, i| input(t * quarter + j, i)));
        }
    }
    len /= 4;
    if const { M >= 16 } && len > 4 {
        for part in out.chunks_exact_mut(len) {
            for j in 0..len / 4 {
                // A rotation writes coefficients that are still to be read.
                let x = [part[j], part[j + len / 4], part[j + len / 2], part[j + 3 * len / 4]];
                radix_4(isa, part, j, inlined!(|t, i| x[t][i]));
            }
        }
        len /= 4;
    }
    // The last butterflies have `j = 0`, and so need no twiddles.
    if len == 4 {
        for part in out.as_chunks_mut::<4>().0 {
            for i in 0..M / 2 {
                let [low, high] = coefficient_pair::<W, M>(isa, i, inlined!(|t, i| part[t][i]));
                for t in 0..4 {
                    part[t][i] = low[t];
                    part[t][i + M / 2] = high[t];
                }
            }
        }
    } else if len == 2 {
        for [a, b] in out.as_chunks_mut::<2>().0 {
            for i in 0..M {
                (a[i], b[i]) = (isa.add(a[i], b[i]), isa.sub(a[i], b[i]));
            }
        }
    }
}

/// Writes butterfly `j` of a DFT whose length is that of `out`. `input(t, i)` is coefficient `i` of its input `t`.
#[cfg_attr(optimised, inline(always))]
fn radix_4<W: Words, const M: usize>(
    isa: W,
    out: &mut [[W::Vector; M]],
    j: usize,
    input: impl Fn(usize, usize) -> W::Vector,
) {
    let quarter = out.len() / 4;
    // The twiddle `w^j` is `y^power`.
    let power = j * ((2 * M) >> out.len().trailing_zeros());
    for i in 0..rolled_if(M >= 16, M / 2) {
        // The closure is not redundant: a call through a reference need not be inlined.
        let [low, high] = coefficient_pair::<W, M>(isa, i, inlined!(|t, i| input(t, i)));
        for t in 0..4 {
            let power = [0, 2, 1, 3][t] * power;
            set_coefficient(isa, &mut out[j + t * quarter], i + power, low[t]);
            set_coefficient(isa, &mut out[j + t * quarter], i + M / 2 + power, high[t]);
        }
    }
}

/// Coefficients `i` and `i + M/2` of the DFT of four elements, each for its outputs 0, 2, 1 and 3. The root of unity is
/// `y^(M/2)`, which swaps those two coefficients and negates one.
#[cfg_attr(optimised, inline(always))]
fn coefficient_pair<W: Words, const M: usize>(
    isa: W,
    i: usize,
    input: impl Fn(usize, usize) -> W::Vector,
) -> [[W::Vector; 4]; 2] {
    let low = [input(0, i), input(1, i), input(2, i), input(3, i)];
    let high = [input(0, i + M / 2), input(1, i + M / 2), input(2, i + M / 2), input(3, i + M / 2)];
    let turned = [isa.sub(high[3], high[1]), isa.sub(low[1], low[3])];
    let mut halves = [low, high];
    for half in 0..2 {
        let [a, b, c, d] = halves[half];
        let (even, odd) = (isa.add(a, c), isa.add(b, d));
        let difference = isa.sub(a, c);
        halves[half] = [
            isa.add(even, odd),
            isa.sub(even, odd),
            isa.add(difference, turned[half]),
            isa.sub(difference, turned[half]),
        ];
    }
    halves
}

/// Makes `x y^exponent` a term of `out`. A coefficient changes sign each time that it wraps around.
#[cfg_attr(optimised, inline(always))]
pub fn set_coefficient<W: Words, const M: usize>(
    isa: W,
    out: &mut [W::Vector; M],
    exponent: usize,
    x: W::Vector,
) {
    // `(x ^ sign) - sign` is `x` for a mask of zeros, and `-x` for one of ones. Loading the masks from
    // memory keeps a loop free of branches, and of moves from scalar registers.
    static SIGNS: [u64; 2] = [0, u64::MAX];
    let sign = isa.splat(SIGNS[exponent / M % 2]);
    out[exponent % M] = isa.sub(isa.xor(x, sign), sign);
}
