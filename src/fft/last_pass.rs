//! The inverse transform's last pass, and the way from it to the client's output.
//!
//! A long polynomial is cut into *tiles* of columns. Each goes through the pass and is written out while it is still in
//! the cache, and threads take different tiles. A tile has eight *runs* of neighbouring coefficients: the real and the
//! imaginary parts of its four rows. Each run is written as if it stood alone, and what it carries out is added later.
//!
//! ```text
//!  output  │ row 0, real │ row 1, real │ ... │ row 0, imaginary │ ... │ row 3, imaginary │
//!  tiles   │ 0 │ 1 │ ... │ 0 │ 1 │ ... │     │ 0 │ 1 │ ...      │     │ 0 │ 1 │ ...      │
//! ```

use super::Convolver;
use super::complex::Complex;
use super::subtree::{quarters, sweep_rows};
use crate::ntt::sweep::next_parts;
use crate::simd::Reals;
use core::ops::Range;

/// A tile has this many bytes, unless that would make too many tiles, or too few for the threads.
const TILE_BYTES: usize = 1 << 19;
/// On one thread, a polynomial of at most this many bytes stays in the cache, and is a single run.
const UNTILED_BYTES: usize = 1 << 21;
/// This bounds the array of carries, which is on the stack.
const MAX_TILES: usize = 64;
/// A run is a multiple of this many vectors.
pub const RUN_UNIT: usize = 16;

/// A product that lacks only its last pass.
#[must_use]
pub struct LastPass<'a, R: Reals> {
    pub(super) convolver: Convolver<'a, R>,
    pub(super) data: &'a mut [Complex<R>],
}

/// Neighbouring coefficients of a product: for each of `parts` in turn, that part of every vector.
pub struct Run<'a, R: Reals> {
    pub isa: R,
    pub vectors: &'a [Complex<R>],
    /// 0 stands for the real parts, and 1 for the imaginary ones.
    pub parts: Range<usize>,
    /// Each coefficient is the nearest integer to its value times this power of two.
    pub scale: f64,
}

/// How a client turns coefficients into the digits of a number.
pub trait Writer<R: Reals>: Sync {
    type Digit: Send;

    /// How many digits the coefficients of [`RUN_UNIT`] real vectors make.
    fn digits_per_unit(&self) -> usize;

    /// Writes a run's value, and returns what it carries out. `out` is not empty. If it is shorter than the run, the rest
    /// is dropped, and the carry is zero.
    fn write(&self, out: &mut [Self::Digit], run: Run<R>) -> i64;

    /// Adds a carry to `out`, and returns what that carries out.
    fn add_carry(&self, out: &mut [Self::Digit], carry: i64) -> i64;
}

impl<'a, R: Reals> LastPass<'a, R> {
    /// Does the pass, and returns all the coefficients, for a client that reads them in its own order.
    #[inline]
    pub fn finish(self) -> Run<'a, R> {
        self.convolver.pass::<true>(quarters(self.data), 0);
        let scale = 1.0 / self.data.len() as f64;
        Run { isa: self.convolver.isa, vectors: self.data, parts: 0..2, scale }
    }

    /// Writes the product to `out`, and returns what it carries out. That means nothing if `out` is too short for all the
    /// coefficients.
    #[inline]
    pub fn write<W: Writer<R>>(self, out: &mut [W::Digit], writer: &W) -> i64 {
        let Convolver { isa, workers, .. } = self.convolver;
        let scale = 1.0 / self.data.len() as f64;
        if workers.count() > 1 || size_of_val(self.data) > UNTILED_BYTES {
            return self.write_in_tiles(out, writer, scale);
        }
        sweep_rows::<R, true>(isa, quarters(self.data), 0);
        writer.write(out, Run { isa, vectors: self.data, parts: 0..2, scale })
    }

    #[inline(never)]
    fn write_in_tiles<W: Writer<R>>(self, out: &mut [W::Digit], writer: &W, scale: f64) -> i64 {
        let Self { convolver: Convolver { isa, workers, .. }, data } = self;
        let columns = data.len() / 4;
        let tiles = (size_of_val(data) / TILE_BYTES).max(2 * workers.count().next_power_of_two());
        let tiles = tiles.min(MAX_TILES).min(columns / RUN_UNIT);
        let run_len = columns / tiles / RUN_UNIT * writer.digits_per_unit();
        let mut rest = &mut *out;
        let mut streams: [_; 8] = core::array::from_fn(|_| cut_off(&mut rest, tiles * run_len));
        let mut rows = quarters(data);
        let mut carries = [[0; 8]; MAX_TILES];
        let items = carries[..tiles].iter_mut().map(|carries| {
            let rows: [_; 4] = next_parts(rows.iter_mut().map(|row| cut_off(row, columns / tiles)));
            let outs: [_; 8] = next_parts(streams.iter_mut().map(|out| cut_off(out, run_len)));
            (rows, outs, carries)
        });
        workers.for_each(core::iter::repeat(()), items, |(), (mut rows, outs, carries)| {
            sweep_rows::<R, true>(isa, rows.each_mut().map(|row| &mut **row), 0);
            for (k, out) in outs.into_iter().enumerate().filter(|(_, out)| !out.is_empty()) {
                let run = Run { isa, vectors: rows[k % 4], parts: k / 4..k / 4 + 1, scale };
                carries[k] = writer.write(out, run);
            }
        });
        let mut carry = 0;
        for (index, out) in out.chunks_mut(run_len).enumerate() {
            carry = writer.add_carry(out, carry) + carries[index % tiles][index / tiles];
        }
        carry
    }
}

/// Takes `len` items from the start of `rest`, or all that are left.
fn cut_off<'a, T>(rest: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    rest.split_off_mut(..len.min(rest.len())).unwrap_or_default()
}
