//! What the coefficients mean: residues modulo a word, or integers.

use crate::base::error::Error;
use crate::convolution::Coefficients;
use crate::limbs::{primitives::wide_mul, short_division::LimbDivisor};

/// A modulus from 1 to 2^64. Its methods take and return canonical residues.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WordModulus {
    /// The largest residue.
    pub max: u64,
}

impl WordModulus {
    #[inline]
    pub fn new(modulus: u128) -> Result<Self, Error> {
        let cause = if modulus == 0 { "the modulus is zero" } else { "the modulus is above 2^64" };
        let max = u64::try_from(modulus.wrapping_sub(1));
        max.map(|max| Self { max }).map_err(|_| Error::InvalidArgument { cause })
    }

    /// The modulus, or 0 for 2^64.
    #[inline]
    pub fn word(self) -> u64 {
        self.max.wrapping_add(1)
    }

    /// The bits in the largest residue.
    #[inline]
    pub fn bits(self) -> u32 {
        u64::BITS - self.max.leading_zeros()
    }

    #[inline]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        let (difference, borrows) = a.overflowing_sub(b);
        difference.wrapping_add(core::hint::select_unpredictable(borrows, self.word(), 0))
    }

    /// `m - b` is from 1 to `m`. Where it wraps to 0, so does the modulus, and no borrow is needed.
    #[inline]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.sub(a, self.word().wrapping_sub(b))
    }

    /// `None` for 2^64, where a number's low word is its residue.
    #[inline]
    pub fn reducer(self) -> Option<Reducer> {
        let shift = self.max.checked_add(1)?.leading_zeros();
        Some(Reducer { divisor: LimbDivisor::new(self.word() << shift), shift })
    }
}

/// A modulus with its reciprocal.
#[derive(Clone, Copy)]
pub struct Reducer {
    divisor: LimbDivisor,
    /// The shift that normalises the modulus.
    pub shift: u32,
}

impl Reducer {
    /// `high 2^64 + low` modulo the normalised modulus, for `high` below that.
    #[inline(always)]
    pub fn remainder(self, high: u64, low: u64) -> u64 {
        self.divisor.div_rem(high, low).1
    }

    /// The residue of a number that has been moved up by [`Self::shift`].
    #[inline(always)]
    pub fn reduce_shifted(self, high: u64, low: u64) -> u64 {
        self.remainder(high, low) >> self.shift
    }

    /// The residue of `a b`, for `a` below the modulus.
    #[inline]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        let (low, high) = wide_mul(a << self.shift, b);
        self.reduce_shifted(high, low)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CoefficientRing {
    Modulo(WordModulus),
    Integers {
        /// The bits of the operands' type, if it is signed.
        signed_bits: Option<u32>,
        /// Bounds on the size of each operand's coefficients.
        largest: [u64; 2],
        /// The words of each result, in two's complement: from 1 to [`MAX_WIDTH`], and enough for it.
        width: usize,
    },
}

/// The words that hold any sum of products of words.
pub const MAX_WIDTH: usize = 3;

/// How a stored word becomes the integer that a transform takes: less `modulus` if its half is above `most_half`.
///
/// Halves are compared because vectors find the sign of a difference more easily than its borrow.
#[derive(Clone, Copy)]
pub struct Centring {
    pub most_half: u64,
    /// 0 stands for 2^64.
    pub modulus: u64,
    /// No such integer is larger in size.
    pub largest: u64,
}

impl CoefficientRing {
    /// The words in each coefficient of the output.
    #[inline]
    pub fn width(self) -> usize {
        if let Self::Integers { width, .. } = self { width } else { 1 }
    }

    /// A residue `x` stays if `x <= 2 (m/4) + 1`, and otherwise `m - x <= (m - 1) / 2`. Both are within `m/2 + 1`.
    #[inline]
    pub fn centring(self) -> Centring {
        match self {
            Self::Modulo(modulus) => {
                let half = modulus.max.div_ceil(2);
                Centring {
                    most_half: half / 2,
                    modulus: modulus.word(),
                    largest: modulus.max.min(half + 1),
                }
            }
            Self::Integers { signed_bits, largest: [a, b], .. } => Centring {
                most_half: signed_bits.map_or(u64::MAX / 2, |bits| (1 << (bits - 2)) - 1),
                modulus: signed_bits.map_or(0, |bits| 1u64.unbounded_shl(bits)),
                largest: a.max(b),
            },
        }
    }

    /// The bound that the engine plans for.
    #[inline]
    pub fn coefficients(self) -> Coefficients {
        let (largest, is_signed) = match self {
            Self::Modulo(_) => (self.centring().largest, true),
            Self::Integers { signed_bits, largest: [a, b], .. } => {
                let product = u128::from(a.max(1)) * u128::from(b.max(1));
                ((product - 1).isqrt() as u64 + 1, signed_bits.is_some())
            }
        };
        Coefficients::Words { largest: largest.max(1), is_signed }
    }
}
