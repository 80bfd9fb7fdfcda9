//! The first pass, which takes an operand's digits to the root's four children: its *quarters*.
//!
//! A polynomial of `n` complex coefficients holds `2n` digits: the first half are the real parts, and the
//! second the imaginary ones. So a butterfly takes digits from eight places, and each is made in a register as it is needed.

use super::Convolver;
use super::complex::{Complex, forward, forward_real, splat_twiddles};
use crate::ntt::sweep::next_parts;
use crate::runtime::tables::FFT_TWIDDLES;
use crate::simd::{MAX_LANES, Reals, inlined, load};

/// The most coefficients that a [`Source`] is asked for at a time.
pub const STRETCH_LEN: usize = 128;

/// A real polynomial's coefficients, made on demand so that they go straight into the first butterflies. The methods and
/// the closure are called with the instruction set enabled, and so must be inlined.
pub trait Source<R: Reals>: Sync {
    /// How many vectors may have a coefficient that is not zero.
    fn vectors(&self) -> usize;

    /// The `len` vectors of doubles from `first` on, by their index among those, with zeros past the end. `len` is a
    /// power of two that divides `first`, from 2 to as many as hold [`STRETCH_LEN`] coefficients.
    fn stretch(&self, first: usize, len: usize) -> impl Copy + Fn(usize) -> R::Vector;

    /// A small integer that is added to the lowest coefficient.
    #[cfg_attr(optimised, inline(always))]
    fn addend(&self) -> f64 {
        0.0
    }
}

/// Which coefficients of the quarters to compute.
#[derive(Clone, Copy)]
pub struct Part {
    /// The vectors in a whole quarter.
    pub quarter_len: usize,
    pub first_quarter: usize,
    pub first_column: usize,
}

impl<R: Reals> Convolver<'_, R> {
    /// Fills each `outputs[k]` with quarter `first_quarter + 4k / COUNT`, from `first_column` on. `COUNT` is 1, 2 or 4.
    #[inline]
    pub(super) fn load<const COUNT: usize>(
        &self,
        outputs: [&mut [Complex<R>]; COUNT],
        digits: &impl Source<R>,
        part: Part,
    ) {
        if self.workers.count() == 1 {
            return load_columns(self.isa, outputs, digits, part);
        }
        self.workers.for_each(
            core::iter::repeat(()),
            self.column_ranges(outputs),
            |(), (first, outputs)| {
                let part = Part { first_column: part.first_column + first, ..part };
                load_columns(self.isa, outputs, digits, part)
            },
        )
    }
}

#[inline(never)]
fn load_columns<R: Reals, const COUNT: usize>(
    isa: R,
    mut outputs: [&mut [Complex<R>]; COUNT],
    digits: &impl Source<R>,
    part: Part,
) {
    // With `i w` in the place of `w`, each result moves down by one quarter. That rounds nothing.
    let mut w = FFT_TWIDDLES[0];
    for _ in 0..part.first_quarter {
        w = [[-w[0][1], w[0][0]], [-w[1][0], -w[1][1]], [w[2][1], -w[2][0]]];
    }
    isa.vectorize(inlined!(move || {
        let w = splat_twiddles(isa, &w);
        let mut lowest = [0; MAX_LANES];
        lowest[0] = digits.addend().to_bits();
        let addends = [isa.splat(0), load(&lowest)];
        let columns = outputs[0].len();
        let len = columns.min(STRETCH_LEN / R::LANES);
        for start in (0..columns).step_by(len) {
            let mut targets: [&mut [Complex<R>]; COUNT] =
                next_parts(outputs.iter_mut().map(|output| &mut output[start..]));
            for k in 0..COUNT {
                targets[k] = &mut core::mem::take(&mut targets[k])[..len];
            }
            let first = part.first_column + start;
            let stretch = inlined!(|k: usize| digits.stretch(first + k * part.quarter_len, len));
            let real = [stretch(0), stretch(1), stretch(2), stretch(3)];
            let reals = inlined!(|c| {
                let lowest = isa.fadd(real[0](c), addends[usize::from(first + c == 0)]);
                [lowest, real[1](c), real[2](c), real[3](c)]
            });
            let mut write = inlined!(|c: usize, y: [Complex<R>; 4]| {
                for k in 0..COUNT {
                    targets[k][c] = y[4 * k / COUNT];
                }
            });
            if first + 4 * part.quarter_len >= digits.vectors() {
                for c in 0..len {
                    write(c, forward_real(isa, reals(c), &w));
                }
            } else {
                let imaginary = [stretch(4), stretch(5), stretch(6), stretch(7)];
                for c in 0..len {
                    let re = reals(c);
                    let x = inlined!(|k: usize| [re[k], imaginary[k](c)]);
                    write(c, forward(isa, [x(0), x(1), x(2), x(3)], &w));
                }
            }
        }
    }))
}
