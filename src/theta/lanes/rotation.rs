//! DFTs of length up to `2m` whose roots are powers of `theta`, by sums and signed rotations alone.
//!
//! An element is a polynomial modulo `y^m + 1`, in which `y` stands for `theta`, a root of unity of
//! order `2m`. A product by a power of `y` is a *rotation*: the coefficients move up, and those that
//! wrap around change sign. For `m = 4`, with the lowest coefficient first:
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
//! most doubles them. Coefficients within `2B` thus end within `2m 2B = 4mB`, which is the
//! [range](crate::theta#ranges) called *lazy*; `B` is the bound on a reduced element's coefficients.

use crate::simd::Words;

/// Transforms `x` in place, into bit-reversed order. Its length is a power of two up to `2M`. Each lane
/// is a DFT of its own.
///
/// Input range: within `2B`. Output range: lazy.
#[inline(always)]
pub fn dft<W: Words, const M: usize>(isa: W, x: &mut [[W::Vector; M]]) {
    let mut len = x.len();
    while len > 4 {
        for part in x.chunks_exact_mut(len) {
            for j in 0..len / 4 {
                let at = |t: usize| j + t * (len / 4);
                let sums = radix_4(isa, [&part[at(0)], &part[at(1)], &part[at(2)], &part[at(3)]]);
                // The twiddle `w^j` is `y^power`.
                let power = j * ((2 * M) >> len.trailing_zeros());
                part[at(0)] = sums[0];
                rotate(isa, &mut part[at(1)], &sums[1], 2 * power);
                rotate(isa, &mut part[at(2)], &sums[2], power);
                rotate(isa, &mut part[at(3)], &sums[3], 3 * power);
            }
        }
        len /= 4;
    }
    // The last butterflies have `j = 0`, and so need no twiddles.
    if len == 4 {
        for part in x.as_chunks_mut::<4>().0 {
            *part = radix_4(isa, [&part[0], &part[1], &part[2], &part[3]]);
        }
    } else if len == 2 {
        for [a, b] in x.as_chunks_mut::<2>().0 {
            for i in 0..M {
                (a[i], b[i]) = (isa.add(a[i], b[i]), isa.sub(a[i], b[i]));
            }
        }
    }
}

/// The DFT of four elements, as its outputs 0, 2, 1 and 3. Its root of unity is `y^(M/2)`.
#[inline(always)]
fn radix_4<W: Words, const M: usize>(
    isa: W,
    [a, b, c, d]: [&[W::Vector; M]; 4],
) -> [[W::Vector; M]; 4] {
    let mut out = [[isa.splat(0); M]; 4];
    for i in 0..M {
        let even = isa.add(a[i], c[i]);
        let odd = isa.add(b[i], d[i]);
        // `turned` is coefficient `i` of `(b - d) y^(M/2)`, whose lower half has wrapped around.
        let from = (i + M / 2) % M;
        let turned = if i < M / 2 { isa.sub(d[from], b[from]) } else { isa.sub(b[from], d[from]) };
        let difference = isa.sub(a[i], c[i]);
        out[0][i] = isa.add(even, odd);
        out[1][i] = isa.sub(even, odd);
        out[2][i] = isa.add(difference, turned);
        out[3][i] = isa.sub(difference, turned);
    }
    out
}

/// Sets `out` to `x y^power`. A coefficient changes sign each time that it wraps around.
#[inline(always)]
fn rotate<W: Words, const M: usize>(
    isa: W,
    out: &mut [W::Vector; M],
    x: &[W::Vector; M],
    power: usize,
) {
    // `(x ^ sign) - sign` is `x` for a mask of zeros, and `-x` for one of ones. Loading the masks from
    // memory keeps the loop free of branches, and of moves from scalar registers.
    static SIGNS: [u64; 2] = [0, u64::MAX];
    for i in 0..M {
        let sign = isa.splat(SIGNS[(i + power) / M % 2]);
        out[(i + power) % M] = isa.sub(isa.xor(x[i], sign), sign);
    }
}
