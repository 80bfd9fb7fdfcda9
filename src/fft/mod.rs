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

pub mod bound;
mod complex;
mod subtree;
mod top;

pub use complex::Complex;
pub use top::Source;

use crate::ntt::sweep::next_parts;
use crate::ntt::{Partner, Terms};
use crate::simd::Reals;
use bytemuck::Zeroable;
use complex::first_child;
use top::{Part, Tile};

/// Whether the target is known to round doubles as the bound assumes, and to do so in hardware.
pub const IS_SUPPORTED: bool = cfg!(any(x86_vectors, neon_vectors));

/// The fewest layers, which leave two vectors to a sixteenth of the polynomial.
pub const MIN_LAYERS: u32 = 5;
/// The most layers that have twiddles.
pub const MAX_LAYERS: u32 = 14;

/// The second operand of a product.
pub enum Second<'a, R: Reals, S> {
    /// The first operand again, for a square.
    Same,
    /// An operand that is used once, with memory for at least a quarter of a polynomial.
    Fresh(&'a S, &'a mut [Complex<R>]),
    /// The same, where that memory comes as four separate *rows*, each a sixteenth of a polynomial.
    InRows(&'a S, [&'a mut [Complex<R>]; 4]),
    /// What [`prepare`] left, for the same length.
    Prepared(&'a [Complex<R>]),
}

/// Writes the operand's spectrum to `out`.
pub fn prepare<R: Reals>(isa: R, out: &mut [Complex<R>], operand: &impl Source<R>) {
    load_whole(isa, out, operand, &mut Zeroable::zeroed());
    multiply_quarters(isa, out, Partner::None);
}

/// Writes the coefficients of the product to `out`, times `out.len()`. That length is `2^layers`, from
/// [`MIN_LAYERS`] to [`MAX_LAYERS`].
pub fn convolve<R: Reals, S: Source<R>>(
    isa: R,
    out: &mut [Complex<R>],
    first: &S,
    second: Second<R, S>,
) {
    let quarter_len = out.len() / 4;
    let tile = &mut Zeroable::zeroed();
    load_whole(isa, out, first, tile);
    match second {
        Second::Same => multiply_quarters(isa, out, Partner::Itself),
        Second::Prepared(spectrum) => multiply_quarters(isa, out, Partner::Spectrum(spectrum)),
        Second::Fresh(digits, buffer) => match buffer.len() / quarter_len {
            1 => multiply_in_parts::<R, 1>(isa, out, digits, buffer, tile),
            2 | 3 => multiply_in_parts::<R, 2>(isa, out, digits, buffer, tile),
            _ => multiply_in_parts::<R, 4>(isa, out, digits, buffer, tile),
        },
        Second::InRows(digits, mut rows) => {
            for (k, quarter) in out.chunks_exact_mut(quarter_len).enumerate() {
                for (r, row) in rows.iter_mut().enumerate() {
                    let part = Part { quarter_len, first_quarter: k, first_column: r * row.len() };
                    top::load(isa, [row], digits, part, tile);
                }
                subtree::multiply_by_rows(isa, quarter, &mut rows, first_child(0) + k);
            }
        }
    }
    subtree::pass::<R, true>(isa, out, quarter_len, 0);
}

/// As [`convolve`], for a sum of products of spectra that [`prepare`] left.
pub fn sum<R: Reals>(isa: R, out: &mut [Complex<R>], terms: Terms) {
    subtree::multiply(isa, out, Partner::Sum(terms), 0);
}

fn load_whole<R: Reals>(
    isa: R,
    out: &mut [Complex<R>],
    digits: &impl Source<R>,
    tile: &mut Tile<R>,
) {
    debug_assert!((MIN_LAYERS..=MAX_LAYERS).any(|layers| out.len() == 1 << layers));
    let quarter_len = out.len() / 4;
    let part = Part { quarter_len, first_quarter: 0, first_column: 0 };
    top::load::<R, 4>(isa, next_parts(out.chunks_exact_mut(quarter_len)), digits, part, tile);
}

fn multiply_quarters<R: Reals>(isa: R, data: &mut [Complex<R>], mut partner: Partner<Complex<R>>) {
    let len = data.len() / 4;
    for (k, (quarter, partner)) in
        data.chunks_exact_mut(len).zip(partner.parts(len, len)).enumerate()
    {
        subtree::multiply(isa, quarter, partner, first_child(0) + k);
    }
}

/// Multiplies the quarters in `data` by those of `digits`, which go through `buffer` `COUNT` at a time.
fn multiply_in_parts<R: Reals, const COUNT: usize>(
    isa: R,
    data: &mut [Complex<R>],
    digits: &impl Source<R>,
    buffer: &mut [Complex<R>],
    tile: &mut Tile<R>,
) {
    let quarter_len = data.len() / 4;
    for first_quarter in 0..4 / COUNT {
        let part = Part { quarter_len, first_quarter, first_column: 0 };
        top::load::<R, COUNT>(
            isa,
            next_parts(buffer.chunks_exact_mut(quarter_len)),
            digits,
            part,
            tile,
        );
        for (k, other) in
            (first_quarter..4).step_by(4 / COUNT).zip(buffer.chunks_exact_mut(quarter_len))
        {
            let quarter = &mut data[k * quarter_len..][..quarter_len];
            subtree::multiply(isa, quarter, Partner::Alongside(other), first_child(0) + k);
        }
    }
}

#[cfg(all(test, any(x86_vectors, neon_vectors)))]
mod tests;
