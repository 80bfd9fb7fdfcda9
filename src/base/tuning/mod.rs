//! The crossovers and block sizes that depend on the CPU. `build.rs` compiles this folder too.
//!
//! Each chooses between methods that are all exact, within a range that all their kernels accept.

mod file;

use crate::base::backend::Backend;

/// The largest `schoolbook_max`.
pub const LONGEST_SCHOOLBOOK: u16 = 85;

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
    /// For each back end, whether a later one is faster. The scalar one is never avoided.
    pub(crate) avoided: Option<[bool; Backend::ALL.len()]>,
    /// For each back end, in the order of [`file::KEYS`].
    pub(crate) values: [[Option<u16>; file::KEYS.len()]; Backend::ALL.len()],
}

/// One back end's values. Lengths are in limbs.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    /// The longest short operand of a quadratic product.
    pub schoolbook_max: usize,
    /// The shortest equal operands that take the transform.
    pub ntt_from: usize,
    pub square_ntt_from: usize,
    /// The shortest operand that takes it with a far longer one.
    pub sliced_ntt_from: usize,
    /// The shortest divisor that takes Barrett's method, for a quotient as long.
    pub barrett_from: usize,
    pub blocking: Blocking,
}

/// How many vectors the transform works on at a time, as powers of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blocking {
    /// A subtree that should stay in the first level of cache.
    pub block_log: u32,
    /// A tile of all the rows, which should stay in the second.
    pub tile_log: u32,
}

impl Tuning {
    /// This, with `base`'s value wherever it has none.
    pub(crate) fn over(&self, base: &Self) -> Self {
        let mut joined = Self { avoided: self.avoided.or(base.avoided), ..*self };
        let pairs = joined.values.as_flattened_mut().iter_mut().zip(base.values.as_flattened());
        pairs.for_each(|(value, &base)| *value = value.or(base));
        joined
    }

    pub(crate) const fn avoids(&self, backend: Backend) -> bool {
        matches!(self.avoided, Some(avoided) if avoided[backend as usize])
    }

    /// For a tuning that lies over the defaults.
    pub(crate) fn parameters(&self, backend: Backend) -> Parameters {
        let [schoolbook_max, ntt_from, square_ntt_from, sliced_ntt_from, barrett_from, block, tile] =
            self.values[backend as usize]
                .map(|value| usize::from(value.expect("the defaults set every key")));
        let blocking = Blocking { block_log: block.ilog2(), tile_log: tile.ilog2() };
        Parameters {
            schoolbook_max,
            ntt_from,
            square_ntt_from,
            sliced_ntt_from,
            barrett_from,
            blocking,
        }
    }
}
