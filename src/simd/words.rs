//! Lanes of 64-bit integers.
//!
//! Most operations work on each lane alone. `gather` and `scatter` move bytes between memory and the lanes: each lane
//! has a 16-byte *range*, and all of those lie within a *span* of 128 bytes.

use bytemuck::Pod;

/// The lanes in the widest vector of any back end.
pub const MAX_LANES: usize = 8;
/// The bytes that [`Words::gather`] may read and [`Words::scatter`] may write.
pub const SPAN_BYTES: usize = 128;

/// Proof that the CPU has an instruction set, and that set's integer operations. Sums wrap.
pub trait Words: Copy + Send + Sync + 'static {
    type Vector: Pod + Send + Sync;
    /// What `gather` and `scatter` precompute from their [`ByteRanges`].
    type Shuffle: Copy + Send + Sync;
    const LANES: usize = size_of::<Self::Vector>() / 8;
    /// Whether a vector's lanes share their instructions. If not, unrolling a kernel makes four times the code.
    const IS_SIMD: bool = true;
    /// A byte range starts at a multiple of this many bytes: 1 or 2.
    const RANGE_ALIGN: usize = 1;

    /// Runs `kernel` with this instruction set enabled.
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R;

    fn splat(self, word: u64) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Shifts each lane by its own count, which is below 64.
    fn shl(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    fn shr(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    fn is_zero(self, a: Self::Vector) -> bool;

    /// `word` in the lanes where `x` is negative, and zero elsewhere.
    #[cfg_attr(optimised, inline(always))]
    fn where_negative(self, x: Self::Vector, word: u64) -> Self::Vector {
        self.and(self.sub(self.splat(0), self.shr(x, self.splat(63))), self.splat(word))
    }

    /// The signed words of least size that have these canonical residues modulo an odd `modulus`.
    #[cfg_attr(optimised, inline(always))]
    fn least_word(self, residues: Self::Vector, modulus: u64) -> Self::Vector {
        self.sub(
            residues,
            self.where_negative(self.sub(self.splat(modulus / 2), residues), modulus),
        )
    }

    /// Moves `a` up by `count < LANES` lanes, and fills in from the top of `below`.
    /// `count` must be a constant once inlined.
    ///
    /// With four lanes, lowest first, a count of 1 gives `[below[3], a[0], a[1], a[2]]`.
    fn slide(self, below: Self::Vector, a: Self::Vector, count: usize) -> Self::Vector;

    /// Returns the even lanes of `a` followed by those of `b`, and then the odd lanes likewise.
    fn unzip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// The inverse of [`Self::unzip`].
    fn zip(self, even: Self::Vector, odd: Self::Vector) -> [Self::Vector; 2];

    /// Each lane of `low` with that of `high`, in the first `LANES` entries.
    #[cfg_attr(optimised, inline(always))]
    fn pair_up(self, low: Self::Vector, high: Self::Vector) -> [[u64; 2]; MAX_LANES] {
        let mut pairs = [[0; 2]; MAX_LANES];
        pairs[..Self::LANES].copy_from_slice(bytemuck::cast_slice(&self.zip(low, high)));
        pairs
    }

    /// Reads the four vectors as one sequence. Result `k` has every fourth word of that, from word `k` on.
    #[cfg_attr(optimised, inline(always))]
    fn unzip_four(self, [a, b, c, d]: [Self::Vector; 4]) -> [Self::Vector; 4] {
        let (low, high) = (self.unzip(a, b), self.unzip(c, d));
        let (even, odd) = (self.unzip(low[0], high[0]), self.unzip(low[1], high[1]));
        [even[0], odd[0], even[1], odd[1]]
    }

    /// Transposes the first `LANES` vectors. Each round of unzips moves the lowest bit of a word's index to the top.
    #[cfg_attr(optimised, inline(always))]
    fn transpose(self, vectors: &mut [Self::Vector; MAX_LANES]) {
        const { assert!(Self::LANES == 4 || Self::LANES == MAX_LANES) };
        if const { Self::LANES == 4 } {
            let columns = self.unzip_four([vectors[0], vectors[1], vectors[2], vectors[3]]);
            return vectors[..4].copy_from_slice(&columns);
        }
        for _ in 0..MAX_LANES.ilog2() {
            let before = *vectors;
            for i in 0..MAX_LANES / 2 {
                [vectors[i], vectors[MAX_LANES / 2 + i]] =
                    self.unzip(before[2 * i], before[2 * i + 1]);
            }
        }
    }

    /// Gives each lane the five bytes from its byte range's start, lowest first, and junk above them. Those
    /// five lie within the first `4 LANES` of `bytes`.
    fn spread(self, bytes: &[u8], shuffle: Self::Vector) -> Self::Vector;
    fn spread_shuffle(self, ranges: &ByteRanges) -> Self::Vector;

    /// Reads two words from each lane's byte range, lowest byte first: its bytes 0 to 7 go to the first
    /// result, and its bytes 6 to 13 to the second, which so starts 48 bits further on.
    fn gather(self, bytes: &[u8; SPAN_BYTES], shuffle: &Self::Shuffle) -> [Self::Vector; 2];
    fn gather_shuffle(self, ranges: &ByteRanges) -> Self::Shuffle;

    /// Writes each lane's 16 bytes, `halves[0]` first, to its byte range, up to the start of the next. What follows the
    /// last lane's bytes is overwritten with junk.
    fn scatter(
        self,
        bytes: &mut [u8; SPAN_BYTES],
        halves: [Self::Vector; 2],
        shuffle: &Self::Shuffle,
    );
    fn scatter_shuffle(self, ranges: &ByteRanges) -> Self::Shuffle;
}

/// Where each lane's byte range starts. The starts rise from 0 in steps of at most 14, so that neighbouring byte ranges
/// overlap. Entries past the back end's last lane are ignored.
#[derive(Clone, Copy, Debug)]
pub struct ByteRanges(pub [u8; MAX_LANES]);

impl ByteRanges {
    /// The 16 bytes of a lane's byte range.
    #[cfg_attr(optimised, inline(always))]
    pub fn of(&self, lane: usize) -> core::ops::Range<usize> {
        // The `min` changes nothing, but lets the compiler drop the bounds checks.
        let start = usize::from(self.0[lane]).min(SPAN_BYTES - 16);
        start..start + 16
    }

    /// For each lane, the indices of the first eight bytes of its range, as the bytes of a word.
    #[cfg_attr(optimised, inline(always))]
    #[cfg(any(x86_vectors, neon_vectors))]
    pub fn byte_sources(&self) -> [u64; MAX_LANES] {
        self.0.map(|start| u64::from(start) * 0x0101_0101_0101_0101 + 0x0706_0504_0302_0100)
    }
}

/// Reads a vector from the first words of `words`, at any alignment.
#[inline]
pub fn load<V: Pod>(words: &[u64]) -> V {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&words[..size_of::<V>() / 8]))
}

/// Writes a vector to the first words of `words`, at any alignment.
#[inline]
pub fn store<V: Pod>(words: &mut [u64], vector: V) {
    words[..size_of::<V>() / 8].copy_from_slice(lanes(&vector));
}

/// The words of a vector, lowest lane first.
#[inline]
pub fn lanes<V: Pod>(vector: &V) -> &[u64] {
    bytemuck::cast_slice(core::slice::from_ref(vector))
}
