//! Slices of either size of word. The size is a value and not a type, so that the transforms are compiled once.

use crate::base::backend::Backend;
use crate::simd::{Isa, Job, MAX_LANES, inlined, load, prefetch};
use bytemuck::Pod;
use core::ops::Range;

#[derive(Clone, Copy)]
pub enum Slice<'a> {
    U32(&'a [u32]),
    U64(&'a [u64]),
}

pub enum SliceMut<'a> {
    U32(&'a mut [u32]),
    U64(&'a mut [u64]),
}

/// Evaluates `$body` with `$words` bound to the slice inside, whichever its type.
macro_rules! either {
    ($kind:ident, $slice:expr, $words:ident => $body:expr) => {
        match $slice {
            $kind::U32($words) => $body,
            $kind::U64($words) => $body,
        }
    };
}
pub(super) use either;

impl<'a> Slice<'a> {
    /// `T` is an integer of 32 or 64 bits.
    #[inline]
    pub fn new<T: Pod>(words: &'a [T]) -> Self {
        if size_of::<T>() == 4 {
            Self::U32(bytemuck::cast_slice(words))
        } else {
            Self::U64(bytemuck::cast_slice(words))
        }
    }

    #[inline]
    pub fn len(self) -> usize {
        either!(Self, self, words => words.len())
    }

    /// As much of `range` as there is.
    #[inline]
    pub fn part(self, range: Range<usize>) -> Self {
        let end = range.end.min(self.len());
        either!(Self, self, words => Self::new(&words[range.start.min(end)..end]))
    }

    #[inline]
    pub fn is_same(self, other: Self) -> bool {
        let start = |slice| either!(Self, slice, words => words.as_ptr().addr());
        start(self) == start(other) && self.len() == other.len()
    }

    /// Copies the words to the start of `out`.
    #[cfg_attr(optimised, inline(always))]
    pub fn widen_into(self, out: &mut [u64]) {
        match self {
            Self::U32(words) => {
                out.iter_mut().zip(words).for_each(|(out, &word)| *out = word.into())
            }
            Self::U64(words) => out[..words.len()].copy_from_slice(words),
        }
    }

    /// Fills `out` from vector `first` on. `convert` makes each from `N` vectors of words, with zeros past the end.
    #[cfg_attr(optimised, inline(always))]
    pub fn fill<V: Pod, const N: usize>(
        self,
        out: &mut [V],
        first: usize,
        convert: impl Fn([V; N]) -> V,
    ) {
        let step = N * size_of::<V>() / 8;
        let words = self.part(first * step..(first + out.len()) * step);
        // The NTT reads short runs from several rows in turn, which hides the next run from the CPU's own prefetcher.
        let ahead = either!(Self, words, words => size_of_val(words));
        let (whole, rest) = out.split_at_mut(words.len() / step);
        either!(Self, words, words => for (out, words) in whole.iter_mut().zip(words.chunks_exact(step)) {
            prefetch(&words[0], ahead, size_of_val(words));
            *out = convert(widened(words));
        });
        if let [last, zeros @ ..] = rest {
            let mut padded = [0; 2 * MAX_LANES];
            words.part(whole.len() * step..usize::MAX).widen_into(&mut padded);
            *last = convert(load(&padded));
            zeros.fill(convert([V::zeroed(); N]));
        }
    }

    /// The index of the first word above `max`.
    #[inline]
    pub fn first_above(self, max: u64, backend: Backend) -> Option<usize> {
        /// Fewer words do not repay a dispatch.
        const VECTORS_FROM: usize = 40;
        let check = AreWithin { words: self, max };
        if max == u64::MAX
            || if self.len() < VECTORS_FROM {
                check.holds()
            } else {
                backend.dispatch_without_ifma(check)
            }
        {
            return None;
        }
        either!(Self, self, words => words.iter().position(|&word| word as u128 > max.into()))
    }
}

/// The vector, or the pair of vectors, of the first words.
#[cfg_attr(optimised, inline(always))]
pub fn widened<V: Pod, T: Copy + Into<u64>>(words: &[T]) -> V {
    let mut wide = [0; 2 * MAX_LANES];
    for (l, &word) in words[..size_of::<V>() / 8].iter().enumerate() {
        wide[l] = word.into();
    }
    load(&wide)
}

/// Its loops have no early exit, so the compiler turns them into vector code.
struct AreWithin<'a> {
    words: Slice<'a>,
    max: u64,
}

impl AreWithin<'_> {
    /// A word is above `max` if the subtraction borrows, which the top bits show.
    #[cfg_attr(optimised, inline(always))]
    fn holds(self) -> bool {
        let Self { words, max } = self;
        match words {
            Slice::U32(words) => {
                u64::from(words.iter().fold(0, |most, &word| word.max(most))) <= max
            }
            Slice::U64(words) if max >> 63 == 0 => {
                words.iter().fold(0, |signs, &word| signs | word | max.wrapping_sub(word)) >> 63
                    == 0
            }
            Slice::U64(words) => {
                words.iter().fold(0, |signs, &word| signs | word & max.wrapping_sub(word)) >> 63
                    == 0
            }
        }
    }
}

impl Job for AreWithin<'_> {
    type Output = bool;

    fn run<I: Isa>(self, isa: I) -> bool {
        isa.vectorize(inlined!(move || self.holds()))
    }
}

impl<'a> SliceMut<'a> {
    /// `T` is an integer of 32 or 64 bits.
    #[inline]
    pub fn new<T: Pod>(words: &'a mut [T]) -> Self {
        if size_of::<T>() == 4 {
            Self::U32(bytemuck::cast_slice_mut(words))
        } else {
            Self::U64(bytemuck::cast_slice_mut(words))
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        either!(Self, self, words => words.len())
    }

    #[inline]
    pub fn part(&mut self, range: Range<usize>) -> SliceMut<'_> {
        either!(Self, self, words => SliceMut::new(&mut words[range]))
    }

    /// Takes `len` words from the start.
    #[inline]
    pub fn cut_off(&mut self, len: usize) -> Self {
        either!(Self, self, words => Self::new(words.split_off_mut(..len).expect("it has so many")))
    }

    pub fn clear(self) {
        either!(Self, self, words => words.fill(0))
    }
}
