//! The crossovers and block sizes that depend on the CPU.
//!
//! A tuning chooses only between methods that are all exact, within ranges that all their kernels accept, so it cannot
//! change a result.
//!
//! A [`Tuning`] may leave any value unset. Each value comes from the first of these that sets it, and
//! the outcome for one back end is its [`Parameters`]:
//!
//! ```text
//! Multiplier::with_tuning  ->  LATTICEMUL_TUNING  ->  unoptimised.txt  ->  split_*.txt  ->  defaults.txt
//!      at run time               at build time       in debug builds      on some Zens     sets every value
//! ```

mod file;

use crate::base::backend::Backend;

/// The largest `schoolbook_max` that a tuning may set.
pub const LONGEST_SCHOOLBOOK: u32 = 85;

/// The largest `barrett_power_from` that a tuning may set.
pub const LONGEST_MONTGOMERY: u32 = 400;

/// Back ends, crossovers and block sizes for one CPU, as `latticemul tune` measures them.
///
/// [`Multiplier::with_tuning`](crate::Multiplier::with_tuning) uses one at run time.
/// `LATTICEMUL_TUNING=FILE cargo build` builds one in, and so reaches the free functions too. No
/// tuning changes a result, and one from another CPU is at worst slower.
///
/// [`FromStr`](core::str::FromStr) and [`Display`](core::fmt::Display) read and write the file's
/// text. The default sets nothing.
///
/// ```
/// use latticemul::{Multiplier, Tuning};
///
/// let tuning: Tuning = "version = 1\n[avx2]\nntt_from = 150\nend".parse()?;
/// let mut product = [0; 2];
/// Multiplier::new().with_tuning(&tuning).mul(&mut product, &[6], &[7])?;
/// assert_eq!(product, [42, 0]);
/// # Ok::<(), latticemul::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tuning {
    /// For each back end in the order of [`Backend::ALL`], whether to pass it over because a later one
    /// is faster. The scalar one is never avoided. `None` if the tuning does not say.
    pub(crate) avoided: Option<[bool; Backend::ALL.len()]>,
    /// At `[backend][key]`, the value that the tuning sets, if any. The keys are in the order of
    /// [`file::KEYS`].
    pub(crate) values: [[Option<u32>; file::KEYS.len()]; Backend::ALL.len()],
}

/// The crossovers and block sizes for one back end. Lengths are in limbs.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    /// The greatest length of the shorter operand in a schoolbook product. Karatsuba's method follows.
    pub schoolbook_max: usize,
    /// The least length at which a schoolbook product of equal lengths uses vectors.
    pub vector_from: usize,
    /// The least length at which a schoolbook square uses vectors.
    pub square_vector_from: usize,
    /// The least length of the shorter operand at which Toom's method takes over from Karatsuba's.
    pub toom_from: usize,
    pub fft: Crossovers,
    /// The greatest length of a shorter operand that takes the FFT.
    pub fft_max: usize,
    pub ntt: Crossovers,
    /// The least length of a shorter operand that can take either transform, other than in a square.
    pub transform_from: usize,
    /// The least length of a divisor that takes division by halves. Its quotient needs a quarter of that.
    pub recursive_division_from: usize,
    /// The least length of a divisor that takes Barrett's method, when the quotient is as long as it.
    pub barrett_from: usize,
    /// The least length of the top of two numbers that half-gcd reduces apart from the rest.
    pub half_gcd_from: usize,
    /// The least length of a modulus whose powers take Montgomery's products on vectors.
    #[allow(dead_code, reason = "a target without vectors does not read it")]
    pub vector_power_from: usize,
    /// The least length of a modulus whose powers leave Montgomery's method for Barrett's.
    pub barrett_power_from: usize,
    /// The greatest length that is turned into digits whole, in quadratic time. Longer ones are halved.
    pub write_leaf_max: usize,
    /// The least length that is turned into digits by products alone, and not by divisions.
    pub write_products_from: usize,
    /// As `write_leaf_max`, for reading digits.
    pub read_leaf_max: usize,
    pub blocking: Blocking,
}

/// The least lengths at which a transform takes over from the methods on limbs.
#[derive(Clone, Copy, Debug)]
pub struct Crossovers {
    /// For two operands of equal length.
    pub balanced: usize,
    pub square: usize,
    /// For an operand whose partner is far longer.
    pub sliced: usize,
}

impl Crossovers {
    /// The least length of a shorter operand that can take the transform, other than in a square.
    #[inline]
    pub fn least_in_a_product(&self) -> usize {
        self.sliced.min(self.balanced)
    }
}

/// How many vectors the NTT works on at a time, as logarithms to base 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blocking {
    /// For a block: a subtree of the NTT that should stay in the first level of cache.
    pub block_log: u32,
    /// For a tile: a few columns of all the rows in the NTT's top layers, which should stay in the second level.
    pub tile_log: u32,
}

impl Tuning {
    /// Lays this tuning over `base`: the result has `base`'s value wherever this one sets none.
    pub(crate) fn over(&self, base: &Self) -> Self {
        let mut joined = Self { avoided: self.avoided.or(base.avoided), ..*self };
        let pairs = joined.values.as_flattened_mut().iter_mut().zip(base.values.as_flattened());
        pairs.for_each(|(value, &base)| *value = value.or(base));
        joined
    }

    /// Whether the choice of a back end should pass over this one.
    pub(crate) const fn avoids(&self, backend: Backend) -> bool {
        matches!(self.avoided, Some(avoided) if avoided[backend as usize])
    }

    /// The crossovers and block sizes for `backend`. Panics if one is unset, so the tuning must first
    /// have been laid [`over`](Self::over) the defaults.
    pub(crate) fn parameters(&self, backend: Backend) -> Parameters {
        let mut values = self.values[backend as usize].into_iter();
        let mut next = || values.next().flatten().expect("the defaults set every key") as usize;
        let [schoolbook_max, vector_from, square_vector_from, toom_from] = [(); 4].map(|()| next());
        let fft = Crossovers { balanced: next(), square: next(), sliced: next() };
        let [fft_max, long_fft_max] = [(); 2].map(|()| next());
        // The greatest `fft_max` sets no limit of its own.
        let fft_max = if fft_max == 65535 { long_fft_max } else { fft_max };
        let ntt = Crossovers { balanced: next(), square: next(), sliced: next() };
        let fft_from = Some(fft.least_in_a_product()).filter(|&from| from <= fft_max);
        Parameters {
            schoolbook_max,
            vector_from,
            square_vector_from,
            toom_from,
            fft,
            fft_max,
            ntt,
            transform_from: ntt.least_in_a_product().min(fft_from.unwrap_or(usize::MAX)),
            recursive_division_from: next(),
            barrett_from: next(),
            half_gcd_from: next(),
            vector_power_from: next(),
            barrett_power_from: next(),
            write_leaf_max: next(),
            write_products_from: next(),
            read_leaf_max: next(),
            blocking: Blocking { block_log: next().ilog2(), tile_log: next().ilog2() },
        }
    }
}
