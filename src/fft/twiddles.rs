//! The twiddles of the tree's nodes: stored for the first seven depths, and derived from those below.
//!
//! A node is the remainder modulo `X^(4m) - w^4`. At depth `d`, let `r` be its position with the `d` digits in base 4
//! reversed. Then `w` has the angle `(4r + 1) / 4^(d+1)` of a quarter turn. So a node's last six digits fix its angle to
//! within `3 2^-14` of a quarter turn, and those digits are the position of a stored node `t` at depth 6:
//!
//! ```text
//!  w = t + t e        where e = exp(i x) - 1, for a small angle x that 4096 neighbouring nodes share
//! ```
//!
//! With `u = 2^-53`, `t` is off by at most `0.73u`, and the sum rounds by at most `0.71u`. For `w^3` too, `e` is below
//! 2^-10, so its own error and that of `t e` come to less than `0.01u`. A derived twiddle is therefore within `3u/2`.

use crate::runtime::tables::FFT_TWIDDLES;
use core::f64::consts::FRAC_PI_2;

/// `w`, `w^2` and `w^3` for one node, as `[real, imaginary]`.
pub type Powers = [[f64; 2]; 3];

/// The depths of the tree whose twiddles are stored. Each of those is off by at most `3u/4`.
pub const STORED_DEPTHS: u32 = 7;

/// The first of a node's four children. Child `k` is the remainder modulo `X^m - i^k w`.
#[cfg_attr(optimised, inline(always))]
pub fn first_child(node: usize) -> usize {
    4 * node + 1
}

/// The twiddles of `count` nodes from `first` on, if they are stored.
#[cfg_attr(optimised, inline(always))]
pub fn stored(first: usize, count: usize) -> Option<&'static [Powers]> {
    FFT_TWIDDLES.get(first..first + count)
}

/// Writes the twiddles of the nodes from `first` on, which are deeper than the stored ones. They descend from one node
/// that is at most six depths above them. With `are_pairs` it writes only `w^2`, which is all that radix 2 needs.
#[cfg_attr(optimised, inline(always))]
pub fn derive(out: &mut [Powers], first: usize, are_pairs: bool) {
    const LAST_DEPTH: u32 = STORED_DEPTHS - 1;
    let first_at = |depth: u32| (1usize << (2 * depth)) / 3;
    let depth = (3 * first + 1).ilog2() / 2;
    let position = first - first_at(depth);
    let (high, low) = (position >> (2 * LAST_DEPTH), position % (1 << (2 * LAST_DEPTH)));
    let extra_depths = depth - LAST_DEPTH;
    let reversed = (0..extra_depths).fold(0, |reversed, k| 4 * reversed + (high >> (2 * k)) % 4);
    let steps = 4 * reversed as i32 + 1 - (1 << (2 * extra_depths));
    let step = f64::from_bits((1023 - 2 * u64::from(depth + 1)) << 52);
    let angle = FRAC_PI_2 * step * f64::from(steps);
    let e = [turn_less_one(angle), turn_less_one(2.0 * angle), turn_less_one(3.0 * angle)];
    let nearest = &FFT_TWIDDLES[first_at(LAST_DEPTH) + low..][..out.len()];
    if are_pairs {
        out.iter_mut().zip(nearest).for_each(|(w, t)| w[1] = turned(t[1], e[1]));
    } else {
        for (w, t) in out.iter_mut().zip(nearest) {
            *w = [turned(t[0], e[0]), turned(t[1], e[1]), turned(t[2], e[2])];
        }
    }
}

/// `t + t e`.
#[cfg_attr(optimised, inline(always))]
fn turned([re, im]: [f64; 2], e: [f64; 2]) -> [f64; 2] {
    [re + (re * e[0] + im * -e[1]), im + (im * e[0] + re * e[1])]
}

/// `exp(i x) - 1`, for `x` below 2^-10. The terms of Taylor's series that are left out come to less than 2^-69.
#[cfg_attr(optimised, inline(always))]
fn turn_less_one(x: f64) -> [f64; 2] {
    let square = x * x;
    [square * (square * (1.0 / 24.0) - 0.5), x + x * square * (square * (1.0 / 120.0) - 1.0 / 6.0)]
}
