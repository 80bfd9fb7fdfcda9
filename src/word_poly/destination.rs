//! Putting a product's coefficients where the caller wants them.

use super::ring::{CoefficientRing, MAX_WIDTH};
use super::slices::SliceMut;
use crate::base::error::Error;
use crate::convolution::{Lengths, Sink, Wrap, Wrapping};
use crate::limbs::{add_assign, sub_assign};
use crate::runtime::{observer::Watch, workers::Workers};

/// A transform's results are read in multiples of this many coefficients, which are whole vectors in every format.
pub const READ_UNIT: usize = 16;
/// No such read crosses a multiple of this many coefficients, and so none crosses a gap between the NTT's rows.
pub const READ_BLOCK: usize = 1024;
/// The coefficients that pass through the stack at a time.
const BUFFER_LEN: usize = 64;
/// The coefficients that a thread takes at a time, and between which the observer is polled.
const RANGE_LEN: usize = 1 << 13;

/// A product's coefficients, in the output's form.
pub trait Results: Sync {
    /// The power of two that divides the start and the length of each read.
    fn unit(&self) -> usize {
        READ_UNIT
    }

    /// Writes the coefficients from `first` on.
    fn read(&self, first: usize, out: &mut [u64]);

    /// The same, for residues that fit 32 bits.
    fn read_narrow(&self, first: usize, out: &mut [u32]) {
        let mut buffer = [0; 4 * BUFFER_LEN];
        for (first, out) in (first..).step_by(buffer.len()).zip(out.chunks_mut(buffer.len())) {
            self.read(first, &mut buffer[..out.len()]);
            out.iter_mut().zip(&buffer).for_each(|(out, &word)| *out = word as u32);
        }
    }
}

/// Which of a product's coefficients fill the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Window {
    /// Those from this index on.
    From(usize),
    /// All, modulo `X^n - 1` or `X^n + 1`, where `n` is the output's length.
    Wrapped { is_negacyclic: bool },
}

impl Window {
    /// The wraps of a transform that spoil none of this window's `len` coefficients.
    #[inline]
    pub fn wrapping(self, len: usize, Lengths { long, short, .. }: Lengths) -> Wrapping {
        let whole_len = long + short - 1;
        match self {
            // What wraps around lands below the window. Beside a far longer operand, slices are faster.
            Self::From(start @ 1..) if long / 4 < short && start + len < whole_len => {
                Wrapping::AtLeast((start + len).max(whole_len - start))
            }
            Self::Wrapped { is_negacyclic }
                if len.is_power_of_two() && (long..whole_len).contains(&len) =>
            {
                Wrapping::Exactly(if is_negacyclic {
                    Wrap::PlusOne(len)
                } else {
                    Wrap::MinusOne(len)
                })
            }
            _ => Wrapping::None,
        }
    }
}

/// An output, to which one or more products are added.
pub struct Destination<'a> {
    out: SliceMut<'a>,
    pub ring: CoefficientRing,
    pub window: Window,
    /// In coefficients.
    pub len: usize,
    /// The coefficients that have been written. The others count as zero.
    filled: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Merge {
    Overwrite,
    Add,
    Subtract,
}

impl<'a> Destination<'a> {
    #[inline]
    pub fn new(out: SliceMut<'a>, ring: CoefficientRing, window: Window) -> Self {
        let len = if ring.width() == 1 { out.len() } else { out.len() / ring.width() };
        Self { out, ring, window, len, filled: 0 }
    }

    /// Takes a short window straight from `len` results that can be read in any amount, and returns true, if that is all
    /// that it needs.
    #[inline]
    pub fn try_read_at_once(&mut self, results: &impl Results, len: usize) -> bool {
        debug_assert!(results.unit() == 1 && self.filled == 0);
        let Window::From(start) = self.window else { return false };
        if self.len > READ_BLOCK || start + self.len > len {
            return false;
        }
        match &mut self.out {
            SliceMut::U32(out) => results.read_narrow(start, out),
            SliceMut::U64(out) => results.read(start, out),
        }
        self.filled = self.len;
        true
    }

    /// Writes zeros wherever no product has reached.
    #[inline]
    pub fn finish(mut self) {
        self.fill_to(self.len);
    }

    #[inline]
    fn fill_to(&mut self, end: usize) {
        if self.filled < end {
            let width = self.ring.width();
            self.out.part(self.filled * width..end * width).clear();
            self.filled = end;
        }
    }
}

/// Where one product goes: its `len` coefficients are those of the whole from `offset` on.
pub struct Placement<'d, 'a> {
    pub destination: &'d mut Destination<'a>,
    pub offset: usize,
    pub len: usize,
}

impl Sink for Placement<'_, '_> {
    fn len(&self) -> usize {
        self.len
    }
}

impl Placement<'_, '_> {
    pub fn take(
        &mut self,
        results: &dyn Results,
        workers: Workers,
        watch: &Watch,
    ) -> Result<(), Error> {
        let Self { ref mut destination, offset, len } = *self;
        let Destination { ring, window, len: out_len, .. } = **destination;
        let mut first =
            if let Window::From(start) = window { start.saturating_sub(offset) } else { 0 };
        while first < len {
            let index = offset + first;
            let (at, is_negated) = match window {
                Window::From(start) if index - start >= out_len => break,
                Window::From(start) => (index - start, false),
                Window::Wrapped { is_negacyclic } => {
                    (index % out_len, is_negacyclic && index / out_len % 2 == 1)
                }
            };
            let mut count = (len - first).min(out_len - at);
            destination.fill_to(if is_negated { at + count } else { at });
            let merge = if at == destination.filled {
                destination.filled += count;
                Merge::Overwrite
            } else {
                count = count.min(destination.filled - at);
                if is_negated { Merge::Subtract } else { Merge::Add }
            };
            let width = ring.width();
            let mut out = destination.out.part(at * width..(at + count) * width);
            let transfer = Transfer { results, ring, merge };
            let end = first + count;
            let ranges = (first..end).step_by(RANGE_LEN).map(|first| {
                let count = RANGE_LEN.min(end - first);
                (first, count, out.cut_off(count * width))
            });
            workers.at_most(count / RANGE_LEN).try_for_each(
                core::iter::repeat(()),
                ranges,
                |(), (first, count, out)| {
                    transfer.range(first, count, out);
                    watch.poll()
                },
            )?;
            first = end;
        }
        Ok(())
    }
}

struct Transfer<'a> {
    results: &'a dyn Results,
    ring: CoefficientRing,
    merge: Merge,
}

impl Transfer<'_> {
    /// Merges `count` coefficients from `first` on into `out`. Whole units that overwrite go straight there.
    #[inline]
    fn range(&self, mut first: usize, count: usize, mut out: SliceMut) {
        let (below_unit, width, end) = (self.results.unit() - 1, self.ring.width(), first + count);
        while first < end {
            let skipped = first & below_unit;
            let most = (end - first).min(READ_BLOCK - first % READ_BLOCK);
            let count = if self.merge == Merge::Overwrite && skipped == 0 && most > below_unit {
                let count = most & !below_unit;
                match out.cut_off(count * width) {
                    SliceMut::U32(out) => self.results.read_narrow(first, out),
                    SliceMut::U64(out) => self.results.read(first, out),
                }
                count
            } else {
                let count = most.min(if skipped == 0 { BUFFER_LEN } else { READ_UNIT - skipped });
                let read = (skipped + count + below_unit) & !below_unit;
                self.through_buffer(first - skipped, read, skipped, out.cut_off(count * width));
                count
            };
            first += count;
        }
    }

    /// Reads `count` coefficients from `first` on, and merges those after the `skipped` ones into `out`.
    #[inline(never)]
    fn through_buffer(&self, first: usize, count: usize, skipped: usize, out: SliceMut) {
        let width = self.ring.width();
        let mut buffer = [0; BUFFER_LEN * MAX_WIDTH];
        self.results.read(first, &mut buffer[..count * width]);
        let words = &buffer[skipped * width..];
        match (self.ring, out) {
            (CoefficientRing::Integers { .. }, SliceMut::U64(out))
                if self.merge != Merge::Overwrite =>
            {
                let merge = if self.merge == Merge::Add { add_assign } else { sub_assign };
                out.chunks_exact_mut(width)
                    .zip(words.chunks_exact(width))
                    .for_each(|(out, x)| _ = merge(out, x));
            }
            (_, SliceMut::U64(out)) => {
                out.iter_mut().zip(words).for_each(|(out, &x)| *out = self.merged(*out, x))
            }
            (_, SliceMut::U32(out)) => out
                .iter_mut()
                .zip(words)
                .for_each(|(out, &x)| *out = self.merged((*out).into(), x) as u32),
        }
    }

    #[inline(always)]
    fn merged(&self, old: u64, new: u64) -> u64 {
        match (self.ring, self.merge) {
            (CoefficientRing::Modulo(modulus), Merge::Add) => modulus.add(old, new),
            (CoefficientRing::Modulo(modulus), Merge::Subtract) => modulus.sub(old, new),
            _ => new,
        }
    }
}
