//! Passes of butterflies over a block of vectors.

use super::butterfly::{Direction, next_rows, sweep};
use super::twiddles::{Twiddles, heap};
use crate::simd::Ring;

/// The layers of the first pass of `height`: the odd ones, so that all the others are widest.
pub fn top_pass_layers<F: Ring>(height: u32) -> u32 {
    (height - 1) % F::PASS_LAYERS + 1
}

/// The top `layers` layers of each node of `2^height` vectors in `data`.
pub fn passes<F: Ring, D: Direction>(
    f: &F,
    data: &mut [F::Vector],
    height: u32,
    layers: u32,
    twiddles: &Twiddles,
) {
    let mut done = 0;
    while done < layers {
        let left = layers - done;
        let step = if D::INVERSE { left.min(F::PASS_LAYERS) } else { top_pass_layers::<F>(left) };
        let depth = if D::INVERSE { left - step } else { done };
        let gap = 1 << (height - depth - step);
        match step {
            1 => pass::<F, D, 2>(f, data, gap, depth, twiddles),
            3 if F::PASS_LAYERS == 3 => pass::<F, D, 8>(f, data, gap, depth, twiddles),
            _ => pass::<F, D, 4>(f, data, gap, depth, twiddles),
        }
        done += step;
    }
}

/// Radix-`R` butterflies on vectors `gap` apart, for the nodes `depth` layers down.
fn pass<F: Ring, D: Direction, const R: usize>(
    f: &F,
    data: &mut [F::Vector],
    gap: usize,
    depth: u32,
    twiddles: &Twiddles,
) {
    f.vectorize(
        #[inline(always)]
        move || {
            let f = *f;
            let count = data.len() >> (gap * R).trailing_zeros();
            let layers = twiddles.for_radix::<R>(depth, count);
            if gap == 1 {
                for (index, node) in data.as_chunks_mut::<R>().0[..count].iter_mut().enumerate() {
                    let mut x = *node;
                    D::butterfly(&f, &mut x, &heap(&f, &layers, index));
                    *node = x;
                }
                return;
            }
            let mut rows = data.chunks_exact_mut(gap);
            for index in 0..count {
                let w = heap::<F, R>(&f, &layers, index);
                sweep(
                    next_rows(&mut rows),
                    #[inline(always)]
                    |x| D::butterfly(&f, x, &w),
                );
            }
        },
    )
}
