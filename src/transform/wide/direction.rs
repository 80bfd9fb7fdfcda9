//! The tables of one direction of the wide DFT, and what its two passes do to one strip.
//!
//! In this file `n1` is the length of the first pass's DFTs and `n2` of the second's, so the inverse has the forward
//! direction's sides swapped.
//!
//! With input `j = j1 n2 + j2` and output `k = k2 n1 + k1`, the first pass transforms along `j1` with a
//! lane for each `j2`, and multiplies by the twiddles `root^(k1 j2)`. The second transforms along `j2`
//! with a lane for each `k1`. Between them, each square is transposed.
//!
//! A coset and the inverse's division by the length add a [`Scaling`]. The parts of it that depend on
//! `k1` or `j2` join the twiddles at no cost:
//!
//! ```text
//!   read                     times before^(j1 n2)
//!   transform_into_squares   DFT along j1, then times scale after^k1 (before root^k1)^j2
//!   write                    after the DFT along j2, times after^(k2 n1)
//! ```
//!
//! [`StripArithmetic`] defines the ranges, tight and slack.

use super::WideEngine;
use super::arithmetic::StripArithmetic;
use super::ranges::{Axis, Squares};
use super::twiddles::{MiddleTwiddles, Sequence};
use crate::base::error::Error;
use crate::kronecker::elements::{InputRows, OutputRows};
use crate::ntt::columns::reverse_bits;
use crate::runtime::scratch::Aligned;
use crate::simd::{Isa, Job, inlined};
use crate::theta::lanes::bundle::{IN_ORDER, transpose};
use crate::theta::{BUNDLE, BigModulus};
use crate::transform::problem::DftDirection;
use alloc::{vec, vec::Vec};
use num_bigint::BigUint;

/// What one direction computes: output `k` is `scale after^k` times the sum over `j` of
/// `x_j before^j root^(j k)`.
pub struct Scaling {
    pub root: BigUint,
    pub before: BigUint,
    pub after: BigUint,
    pub scale: BigUint,
}

/// For each output `k` of a strip's DFT, the index of the bundle that is left with it.
pub struct Order(pub Vec<usize>);

impl Order {
    /// A strip's DFT always uses the forward root, so the inverse finds its output `k` at `-k` modulo `len`.
    fn new(direction: DftDirection, len: usize) -> Self {
        let directed = |k: usize| match direction {
            DftDirection::Forward => k,
            DftDirection::Inverse => k.wrapping_neg() & (len - 1),
        };
        Self((0..len).map(|k| reverse_bits(directed(k), len.ilog2())).collect())
    }

    /// Puts an item for each output in this order.
    fn arrange<T: Clone + Default>(&self, items: impl Iterator<Item = T>) -> Vec<T> {
        let mut placed = vec![T::default(); self.0.len()];
        self.0.iter().zip(items).for_each(|(&position, item)| placed[position] = item);
        placed
    }
}

/// A table that multiplies the outputs of a strip's DFT is in their [`Order`].
pub struct DirectionTables {
    /// `n1` and `n2`.
    pub sides: [usize; 2],
    /// Those of the first pass, and of the second.
    pub orders: [Order; 2],
    /// How each pass takes the work matrix.
    pub axes: [Axis; 2],
    /// `before^(j1 n2)` for each `j1`, unless `before` is 1.
    before: Option<Aligned>,
    /// `after^(k2 n1)` for each `k2`, unless `after` is 1.
    after: Option<Aligned>,
    twiddles: MiddleTwiddles,
}

impl DirectionTables {
    pub fn new(
        arithmetic: &dyn StripArithmetic,
        q: &BigModulus,
        sides: [usize; 2],
        direction: DftDirection,
        Scaling { root, before, after, scale }: Scaling,
    ) -> Result<Self, Error> {
        let [n1, n2] = sides;
        let orders = sides.map(|len| Order::new(direction, len));
        let one = BigUint::from(1u8);
        let powers = |base: &BigUint, exponent| q.powers(one.clone(), q.pow(base, exponent));
        let before_rows = (before != one)
            .then(|| arithmetic.scalars(&powers(&before, n2).take(n1).collect::<Vec<_>>()));
        let after_rows =
            (after != one).then(|| arithmetic.scalars(&orders[1].arrange(powers(&after, n1))));
        let by_k1 = q.powers(scale, after).zip(q.powers(before, root));
        let rows = orders[0].arrange(by_k1.map(|(first, ratio)| Sequence { first, ratio }));
        Ok(Self {
            sides,
            orders,
            axes: match direction {
                DftDirection::Forward => [Axis::Columns, Axis::Rows],
                DftDirection::Inverse => [Axis::Rows, Axis::Columns],
            },
            before: before_rows.transpose()?,
            after: after_rows.transpose()?,
            twiddles: MiddleTwiddles::new(arithmetic, q, &rows, n2 / BUNDLE)?,
        })
    }

    /// Starts the first pass: converts strip `index` of the caller's `data` into `strip`.
    /// Input range: canonical. Output range: tight.
    pub fn read(&self, wide: &WideEngine, strip: &mut [u64], data: &[u64], index: usize) {
        let limbs = &data[index * BUNDLE * wide.limbs..];
        wide.arithmetic.read(strip, InputRows { limbs, step: self.sides[1] * wide.limbs });
        if let Some(before) = &self.before {
            wide.arithmetic.scale_rows(strip, before);
        }
    }

    /// Finishes the first pass: takes the DFT of strip `index`, multiplies it by its twiddles, and transposes it into
    /// `squares` in the natural order of `k1`. Input range: tight. Output range: tight.
    pub fn transform_into_squares(
        &self,
        wide: &WideEngine,
        strip: &mut [u64],
        index: usize,
        squares: Squares,
    ) {
        wide.arithmetic.dft(strip);
        self.twiddles.apply(&*wide.arithmetic, strip, index);
        wide.backend.dispatch_without_ifma(Transpose {
            wide,
            squares,
            strip,
            order: &self.orders[0],
        });
    }

    /// Finishes the second pass: scales `strip`, which has been through its DFT, and converts it into strip `index` of
    /// `rows`, which are in the order of its outputs. Input range: slack. Output range: canonical.
    pub fn write(
        &self,
        wide: &WideEngine,
        rows: &mut [&mut [u64]],
        strip: &mut [u64],
        index: usize,
    ) {
        if let Some(after) = &self.after {
            wide.arithmetic.scale_rows(strip, after);
        }
        wide.arithmetic.write(OutputRows::Apart(rows, index * BUNDLE * wide.limbs), strip);
    }
}

/// Fills each of `squares` with the transpose of the next 8 outputs of a strip.
struct Transpose<'a, 'range, 'rows> {
    wide: &'a WideEngine,
    squares: Squares<'range, 'rows>,
    strip: &'a [u64],
    order: &'a Order,
}

impl Job for Transpose<'_, '_, '_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self { wide, squares: Squares { range, axis, index }, strip, order } = self;
        isa.vectorize(inlined!(move || {
            let element_words = wide.square_words / (BUNDLE * BUNDLE);
            for (square, &bundles) in order.0.as_chunks().0.iter().enumerate() {
                let out = wide.square(range, axis, index, square);
                transpose(isa, (out, IN_ORDER), (strip, bundles), element_words);
            }
        }))
    }
}
