//! The FFT: products of real polynomials modulo `X^(2n) + 1`, in complex doubles.
//!
//! Such a polynomial is known from its remainder modulo `X^n - i`, whose real parts are its lower half and
//! whose imaginary parts are its upper half. That remainder is the root of a tree like the
//! [NTT's](crate::ntt), in which each node has four children. The leaves are single vectors, and are
//! multiplied by schoolbook. So no butterfly crosses lanes, and nothing is reordered.
//!
//! Every operation rounds. [`bound`] gives the sizes of digit for which each coefficient of a product still
//! comes out nearer to its true value than to any other integer.
//!
//! A digit of about 16 bits takes 64 in a spectrum, so two whole spectra are often more than the scratch
//! may hold. The second operand then goes down the tree a half or a quarter at a time, and is read again
//! for each.

mod block;
pub mod bound;
mod complex;
mod last_pass;
mod leaves;
mod subtree;
mod top;
mod twiddles;

pub use complex::Complex;
pub use last_pass::{LastPass, RUN_UNIT, Run, Writer};
pub use top::{STRETCH_LEN, Source};

use crate::base::error::Error;
use crate::ntt::{Partner, Terms};
use crate::runtime::{observer::Watch, workers::Workers};
use crate::simd::Reals;
use subtree::{Node, quarters};
use top::Part;
use twiddles::first_child;

/// Whether the target is known to round doubles as the bound assumes, and to do so in hardware.
pub const IS_SUPPORTED: bool = cfg!(any(x86_vectors, neon_vectors));

/// The fewest layers, which leave two vectors to a sixteenth of the polynomial.
pub const MIN_LAYERS: u32 = 5;
/// The most layers. Every node above the blocks then has stored twiddles.
pub const MAX_LAYERS: u32 = 20;

/// A second operand of up to this many vectors lies on the stack, if there is no other memory for all of it.
const STACK_VECTORS: usize = 128;

/// The second operand of a product.
pub enum Second<'a, R: Reals, S> {
    /// The first operand again, for a square.
    Same,
    /// An operand that is used once, with two pieces of memory. Between them they hold at least four *rows*, each a
    /// sixteenth of a polynomial.
    Fresh(&'a S, [&'a mut [Complex<R>]; 2]),
    /// What [`Convolver::prepare`] left, for the same length.
    Prepared(&'a [Complex<R>]),
}

/// What a transform runs on. Its methods fail only if `watch` stops them.
#[derive(Clone, Copy)]
pub struct Convolver<'a, R> {
    pub isa: R,
    /// Each pass can use them all, and the subtrees up to four.
    pub workers: Workers,
    pub watch: &'a Watch<'a>,
}

impl<'a, R: Reals> Convolver<'a, R> {
    /// Writes the operand's spectrum to `out`.
    pub fn prepare(&self, out: &mut [Complex<R>], operand: &impl Source<R>) -> Result<(), Error> {
        self.load_whole(out, operand);
        self.multiply_quarters(out, Partner::None)
    }

    /// Forms the product in `out`, whose length is `2^layers`, from [`MIN_LAYERS`] to [`MAX_LAYERS`].
    pub fn convolve<S: Source<R>>(
        &self,
        out: &'a mut [Complex<R>],
        first: &S,
        second: Second<R, S>,
    ) -> Result<LastPass<'a, R>, Error> {
        let quarter_len = out.len() / 4;
        self.load_whole(out, first);
        match second {
            Second::Same => self.multiply_quarters(out, Partner::Itself),
            Second::Prepared(spectrum) => self.multiply_quarters(out, Partner::Spectrum(spectrum)),
            Second::Fresh(digits, [free, _]) if free.len() >= out.len() => {
                self.multiply_whole(out, digits, free)
            }
            Second::Fresh(digits, _) if out.len() <= STACK_VECTORS => {
                self.multiply_on_the_stack(out, digits)
            }
            Second::Fresh(digits, free) => {
                match free.iter().map(|free| free.len() / quarter_len).sum() {
                    0 => self.multiply_in_rows(out, digits, cut_up(free, quarter_len / 4)),
                    1 => self.multiply_in_parts::<1>(out, digits, cut_up(free, quarter_len)),
                    2 | 3 => self.multiply_in_parts::<2>(out, digits, cut_up(free, quarter_len)),
                    _ => self.multiply_in_parts::<4>(out, digits, cut_up(free, quarter_len)),
                }
            }
        }?;
        Ok(LastPass { convolver: *self, data: out })
    }

    /// As [`Self::convolve`], for a sum of products of spectra that [`Self::prepare`] left.
    pub fn sum(&self, out: &'a mut [Complex<R>], terms: Terms) -> Result<LastPass<'a, R>, Error> {
        self.multiply_quarters(out, Partner::Sum(terms))?;
        Ok(LastPass { convolver: *self, data: out })
    }

    fn load_whole(&self, out: &mut [Complex<R>], digits: &impl Source<R>) {
        debug_assert!((MIN_LAYERS..=MAX_LAYERS).any(|layers| out.len() == 1 << layers));
        let part = Part { quarter_len: out.len() / 4, first_quarter: 0, first_column: 0 };
        self.load(quarters(out), digits, part);
    }

    /// Multiplies the quarters in `data` by those of `digits`, which `buffer` holds all at once.
    fn multiply_whole(
        &self,
        data: &mut [Complex<R>],
        digits: &impl Source<R>,
        buffer: &mut [Complex<R>],
    ) -> Result<(), Error> {
        let other = &mut buffer[..data.len()];
        self.load_whole(other, digits);
        self.multiply_quarters(data, Partner::Alongside(other))
    }

    #[inline(never)]
    fn multiply_on_the_stack(
        &self,
        data: &mut [Complex<R>],
        digits: &impl Source<R>,
    ) -> Result<(), Error> {
        self.multiply_whole(data, digits, &mut [bytemuck::Zeroable::zeroed(); STACK_VECTORS])
    }

    /// Multiplies the quarters in `data` by those of `digits`, which go through the `buffers` `COUNT` at a time.
    fn multiply_in_parts<const COUNT: usize>(
        &self,
        data: &mut [Complex<R>],
        digits: &impl Source<R>,
        mut buffers: [&mut [Complex<R>]; COUNT],
    ) -> Result<(), Error> {
        let quarter_len = data.len() / 4;
        (0..4 / COUNT).try_for_each(|first_quarter| {
            let part = Part { quarter_len, first_quarter, first_column: 0 };
            self.load(buffers.each_mut().map(|buffer| &mut **buffer), digits, part);
            let all = data.chunks_exact_mut(quarter_len).zip(first_child(0)..);
            let pairs = all.skip(first_quarter).step_by(4 / COUNT).zip(&mut buffers);
            let mut nodes = pairs.map(|((data, index), other)| Node {
                data,
                partner: Partner::Alongside(other),
                index,
            });
            self.multiply_each(&mut nodes, COUNT, &mut None)
        })
    }

    /// As [`Self::multiply_in_parts`] for one quarter at a time, whose four `rows` lie apart in memory.
    fn multiply_in_rows(
        &self,
        data: &mut [Complex<R>],
        digits: &impl Source<R>,
        mut rows: [&mut [Complex<R>]; 4],
    ) -> Result<(), Error> {
        let quarter_len = data.len() / 4;
        data.chunks_exact_mut(quarter_len).enumerate().try_for_each(|(k, quarter)| {
            for (r, row) in rows.iter_mut().enumerate() {
                let part = Part { quarter_len, first_quarter: k, first_column: r * row.len() };
                self.load([row], digits, part);
            }
            self.multiply_by_rows(quarter, &mut rows, first_child(0) + k)
        })
    }
}

/// The first `COUNT` slices of `len` items that fit in the pieces of `memory`.
fn cut_up<T, const COUNT: usize>(mut memory: [&mut [T]; 2], len: usize) -> [&mut [T]; COUNT] {
    core::array::from_fn(|_| {
        memory.iter_mut().find_map(|free| free.split_off_mut(..len)).expect("the plan counts them")
    })
}

#[cfg(all(test, any(x86_vectors, neon_vectors)))]
mod tests {
    mod hard_inputs;
    mod roundings;
    mod twiddles;
}
