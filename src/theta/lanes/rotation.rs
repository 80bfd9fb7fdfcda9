//! DFTs of length up to `2m`, whose roots are powers of `theta`: sums and signed rotations alone.
//!
//! Each layer at most doubles the norm, so elements within `2B` come out lazy.

use crate::simd::Words;

/// Transforms `x` in place, into bit-reversed order. Its length is a power of two up to `2M`.
#[inline(always)]
pub fn dft<W: Words, const M: usize>(isa: W, x: &mut [[W::Vector; M]]) {
    let mut len = x.len();
    while len > 4 {
        for node in x.chunks_exact_mut(len) {
            for j in 0..len / 4 {
                let at = |t: usize| j + t * (len / 4);
                let y = radix_4(isa, [&node[at(0)], &node[at(1)], &node[at(2)], &node[at(3)]]);
                let power = j * ((2 * M) >> len.trailing_zeros());
                node[at(0)] = y[0];
                rotate(isa, &mut node[at(1)], &y[1], 2 * power);
                rotate(isa, &mut node[at(2)], &y[2], power);
                rotate(isa, &mut node[at(3)], &y[3], 3 * power);
            }
        }
        len /= 4;
    }
    if len == 4 {
        for node in x.as_chunks_mut::<4>().0 {
            *node = radix_4(isa, [&node[0], &node[1], &node[2], &node[3]]);
        }
    } else if len == 2 {
        for [a, b] in x.as_chunks_mut::<2>().0 {
            for i in 0..M {
                (a[i], b[i]) = (isa.add(a[i], b[i]), isa.sub(a[i], b[i]));
            }
        }
    }
}

/// Outputs 0, 2, 1 and 3. The fourth root of unity is `y^(M/2)`.
#[inline(always)]
fn radix_4<W: Words, const M: usize>(
    isa: W,
    [a, b, c, d]: [&[W::Vector; M]; 4],
) -> [[W::Vector; M]; 4] {
    let mut y = [[isa.splat(0); M]; 4];
    for i in 0..M {
        let (even, odd) = (isa.add(a[i], c[i]), isa.add(b[i], d[i]));
        let from = (i + M / 2) % M;
        let turned = if i < M / 2 { isa.sub(d[from], b[from]) } else { isa.sub(b[from], d[from]) };
        let difference = isa.sub(a[i], c[i]);
        (y[0][i], y[1][i]) = (isa.add(even, odd), isa.sub(even, odd));
        (y[2][i], y[3][i]) = (isa.add(difference, turned), isa.sub(difference, turned));
    }
    y
}

/// `out = x y^power`.
#[inline(always)]
fn rotate<W: Words, const M: usize>(
    isa: W,
    out: &mut [W::Vector; M],
    x: &[W::Vector; M],
    power: usize,
) {
    // Masks from memory keep the sign change free of branches and of moves from scalar registers.
    static SIGNS: [u64; 2] = [0, u64::MAX];
    for i in 0..M {
        let sign = isa.splat(SIGNS[(i + power) / M % 2]);
        out[(i + power) % M] = isa.sub(isa.xor(x[i], sign), sign);
    }
}
