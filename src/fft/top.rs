//! The first pass, which takes an operand's digits to the root's four children: its *quarters*.
//!
//! A polynomial of `n` complex coefficients holds `2n` digits: the first half are the real parts, and the
//! second the imaginary ones. So a butterfly takes digits from eight places, which are read a tile at a time.

use super::complex::{Complex, forward, forward_real, splat_twiddles, stored_twiddles};
use crate::simd::{Reals, inlined};

/// The columns in a tile.
pub const TILE_LEN: usize = 32;

/// A real polynomial's coefficients, made on demand so that they go straight into the first butterflies. Both methods
/// are called with the instruction set enabled, and so must be inlined.
pub trait Source<R: Reals> {
    /// How many vectors may have a coefficient that is not zero.
    fn vectors(&self) -> usize;

    /// Fills `out` with the vectors of doubles from `first` on, and with zeros past the end. Both `first` and the length
    /// are even, and the length is not zero.
    fn fill(&self, out: &mut [R::Vector], first: usize);
}

/// The digits that a tile's butterflies take.
pub type Tile<R> = [[<R as crate::simd::Words>::Vector; TILE_LEN]; 8];

/// Which coefficients of the quarters to compute.
#[derive(Clone, Copy)]
pub struct Part {
    /// The vectors in a whole quarter.
    pub quarter_len: usize,
    pub first_quarter: usize,
    pub first_column: usize,
}

/// Fills each `outputs[k]` with quarter `first_quarter + 4k / COUNT`, from `first_column` on. `COUNT` is
/// 1, 2 or 4.
pub fn load<R: Reals, const COUNT: usize>(
    isa: R,
    outputs: [&mut [Complex<R>]; COUNT],
    digits: &impl Source<R>,
    part: Part,
    tile: &mut Tile<R>,
) {
    // With `i w` in the place of `w`, each result moves down by one quarter. That rounds nothing.
    let mut w = stored_twiddles(0, 1)[0];
    for _ in 0..part.first_quarter {
        w = [[-w[0][1], w[0][0]], [-w[1][0], -w[1][1]], [w[2][1], -w[2][0]]];
    }
    isa.vectorize(inlined!(move || {
        let len = outputs[0].len();
        for start in (0..len).step_by(TILE_LEN) {
            let columns = TILE_LEN.min(len - start);
            let first = part.first_column + start;
            let is_real = first + 4 * part.quarter_len >= digits.vectors();
            for (k, row) in tile[..if is_real { 4 } else { 8 }].iter_mut().enumerate() {
                digits.fill(&mut row[..columns], first + k * part.quarter_len);
            }
            let w = splat_twiddles(isa, &w);
            for k in 0..COUNT {
                assert!(start + columns <= outputs[k].len());
            }
            if is_real {
                for c in 0..columns {
                    let y = forward_real(isa, [tile[0][c], tile[1][c], tile[2][c], tile[3][c]], &w);
                    for k in 0..COUNT {
                        outputs[k][start + c] = y[4 * k / COUNT];
                    }
                }
            } else {
                for c in 0..columns {
                    let mut x = [[tile[0][c]; 2]; 4];
                    for k in 0..4 {
                        x[k] = [tile[k][c], tile[4 + k][c]];
                    }
                    let y = forward(isa, x, &w);
                    for k in 0..COUNT {
                        outputs[k][start + c] = y[4 * k / COUNT];
                    }
                }
            }
        }
    }))
}
