//! Passes of butterflies over nodes that lie end to end in memory.
//!
//! A pass of radix 2, 4 or 8 cuts each node into as many equal parts as the radix, and each butterfly takes the vectors
//! at one place in all the parts. After a forward pass, those parts are the node's descendants:
//!
//! ```text
//!  one node, radix 4    [ a . . . | b . . . | c . . . | d . . . ]    one butterfly takes a, b, c, d
//!                         < stride>
//! ```

use super::butterfly::{Direction, LazyForward};
use super::sweep::{each_butterfly, next_parts, sweep_butterflies};
use super::twiddles::{Twiddles, heap};
use crate::simd::{Ring, inlined};

/// How many of `height >= 1` layers the top pass does. It takes what is left over when every other pass
/// does the most that the back end allows.
pub fn top_pass_layers<F: Ring>(height: u32) -> u32 {
    (height - 1) % F::PASS_LAYERS + 1
}

/// Does the top `layers` layers of each node of `2^height` vectors in `data`: from the top down if `D`
/// is forward, and from the bottom up if it is inverse. `twiddles` are those under the first node.
///
/// The range is kept: biased 4 forward, and centred 2 inverse. See
/// [`ResidueRange`](crate::simd::ResidueRange).
pub fn passes<F: Ring, D: Direction>(
    f: &F,
    data: &mut [F::Vector],
    height: u32,
    layers: u32,
    twiddles: &Twiddles,
) {
    debug_assert!(layers <= height);
    let (mut done, mut is_lazy) = (0, false);
    while done < layers {
        let left = layers - done;
        let step = if D::INVERSE { left.min(F::PASS_LAYERS) } else { top_pass_layers::<F>(left) };
        let depth = if D::INVERSE { left - step } else { done };
        let stride = 1 << (height - depth - step);
        // A lazy pass needs one that folds after it.
        is_lazy = !is_lazy && step <= 2 && step < left;
        // The constants in the guards keep a pass from being compiled for a ring that never uses it.
        match step {
            1 if const { F::HAS_LAZY_PASSES && !D::INVERSE } && is_lazy => {
                pass::<F, LazyForward, 2>(f, data, stride, depth, twiddles)
            }
            _ if const { F::HAS_LAZY_PASSES && !D::INVERSE } && is_lazy => {
                pass::<F, LazyForward, 4>(f, data, stride, depth, twiddles)
            }
            1 => pass::<F, D, 2>(f, data, stride, depth, twiddles),
            3 if F::PASS_LAYERS == 3 => pass::<F, D, 8>(f, data, stride, depth, twiddles),
            _ => pass::<F, D, 4>(f, data, stride, depth, twiddles),
        }
        done += step;
    }
}

/// One pass of butterflies on vectors `stride` apart, for the nodes that lie `depth` layers down.
fn pass<F: Ring, D: Direction, const RADIX: usize>(
    f: &F,
    data: &mut [F::Vector],
    stride: usize,
    depth: u32,
    twiddles: &Twiddles,
) {
    f.vectorize(inlined!(move || {
        let f = *f;
        let count = data.len() >> (stride * RADIX).trailing_zeros();
        let layers = twiddles.for_radix::<RADIX>(depth, count);
        // Each node is a single butterfly here, so it needs no inner loop.
        if stride == 1 {
            return each_butterfly::<F, D, _, RADIX>(
                &f,
                &mut data.as_chunks_mut().0[..count],
                count,
                inlined!(|nodes, index| (nodes[index], heap(&f, &layers, index))),
                inlined!(|nodes, index, x| nodes[index] = x),
            );
        }
        // Nodes of four butterflies are unrolled, since so short a loop costs as much to set up as to run.
        if F::STARTS_AHEAD && stride == 4 && RADIX == 4 {
            let nodes = &mut data.as_chunks_mut::<16>().0[..count];
            for index in 0..count {
                let parts = next_parts(nodes[index].chunks_exact_mut(4));
                sweep_butterflies::<F, D, RADIX>(&f, parts, &heap(&f, &layers, index));
            }
            return;
        }
        let mut parts = data.chunks_exact_mut(stride);
        for index in 0..count {
            let w = heap(&f, &layers, index);
            sweep_butterflies::<F, D, RADIX>(&f, next_parts(&mut parts), &w);
        }
    }))
}
