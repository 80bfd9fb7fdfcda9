//! The product modulo one node's polynomial: a whole subtree, down to its leaves and back.
//!
//! The walk is depth first until a node is a [block]. Threads share a pass by its columns, and then each
//! takes whole children.

use super::block::Derived;
use super::complex::{Complex, forward, inverse, splat_twiddles};
use super::twiddles::{first_child, stored};
use super::{Convolver, block};
use crate::base::error::Error;
use crate::ntt::Partner;
use crate::ntt::sweep::{next_parts, sweep};
use crate::runtime::workers::Workers;
use crate::simd::{Reals, inlined};

/// An observer is polled after each node of this many vectors or more.
const POLLED_VECTORS: usize = 1 << 12;
/// A pass has this many ranges of columns for each thread, so that a thread that is held up delays it little.
const RANGES_PER_WORKER: usize = 4;

/// The remainder at one node, and what it is multiplied by.
pub struct Node<'a, R: Reals> {
    pub data: &'a mut [Complex<R>],
    pub partner: Partner<'a, Complex<R>>,
    pub index: usize,
}

/// The four quarters of a node, as the rows of a pass.
#[cfg_attr(optimised, inline(always))]
pub fn quarters<T>(data: &mut [T]) -> [&mut [T]; 4] {
    next_parts(data.chunks_exact_mut(data.len() / 4))
}

impl<R: Reals> Convolver<'_, R> {
    /// Replaces the node's data by its product with the partner, times its length. With [`Partner::None`] it stops at
    /// the leaves. The length is a power of two, at least 2.
    pub(super) fn multiply(&self, node: Node<R>, derived: &mut Derived) -> Result<(), Error> {
        let Node { data, mut partner, index } = node;
        if size_of_val(data) <= block::MAX_BYTES {
            block::multiply(self.isa, data, partner, index..index + 1, derived);
            return Ok(());
        }
        if let Partner::Alongside(other) = &mut partner {
            self.pass::<false>(quarters(other), index);
        }
        if partner.has_first() {
            self.pass::<false>(quarters(data), index);
        }
        self.multiply_children(data, &mut partner, index, derived)?;
        if !matches!(partner, Partner::None) {
            self.pass::<true>(quarters(data), index);
        }
        if data.len() >= POLLED_VECTORS { self.watch.poll() } else { Ok(()) }
    }

    /// [`Self::multiply`] for the root's children. Short ones share each loop, which saves setting it up.
    pub(super) fn multiply_quarters(
        &self,
        data: &mut [Complex<R>],
        mut partner: Partner<Complex<R>>,
    ) -> Result<(), Error> {
        if size_of_val(data) > block::MAX_BYTES {
            return self.multiply_children(data, &mut partner, 0, &mut None);
        }
        block::multiply(self.isa, data, partner, first_child(0)..first_child(1), &mut None);
        Ok(())
    }

    /// [`Self::multiply`] for each child of the node `index`, whose pass is done.
    fn multiply_children(
        &self,
        data: &mut [Complex<R>],
        partner: &mut Partner<Complex<R>>,
        index: usize,
        derived: &mut Derived,
    ) -> Result<(), Error> {
        let len = data.len() / 4;
        let children = data.chunks_exact_mut(len).zip(partner.parts(len, len));
        let mut nodes = (children.zip(first_child(index)..)).map(|((data, partner), index)| Node {
            data,
            partner,
            index,
        });
        self.multiply_each(&mut nodes, 4, derived)
    }

    /// [`Self::multiply`] for `count` nodes. If they are fewer than the threads, all the threads share each in turn.
    #[inline]
    pub(super) fn multiply_each<'n>(
        &self,
        mut nodes: &mut (impl Iterator<Item = Node<'n, R>> + Send),
        count: usize,
        derived: &mut Derived,
    ) -> Result<(), Error> {
        if (2..=count).contains(&self.workers.count()) {
            return self.multiply_side_by_side(nodes);
        }
        (&mut nodes).try_for_each(|node| self.multiply(node, derived))
    }

    #[inline(never)]
    fn multiply_side_by_side<'n>(
        &self,
        nodes: &mut (dyn Iterator<Item = Node<'n, R>> + Send),
    ) -> Result<(), Error> {
        let alone = Self { workers: Workers::ONE, ..*self };
        self.workers
            .try_for_each(core::iter::repeat(()), nodes, |(), node| alone.multiply(node, &mut None))
    }

    /// [`Self::multiply`], where the partner's four quarters lie apart in memory.
    pub(super) fn multiply_by_rows(
        &self,
        data: &mut [Complex<R>],
        rows: &mut [&mut [Complex<R>]; 4],
        index: usize,
    ) -> Result<(), Error> {
        self.pass::<false>(rows.each_mut().map(|row| &mut **row), index);
        self.pass::<false>(quarters(data), index);
        let children = quarters(data).into_iter().zip(rows).zip(first_child(index)..);
        let mut nodes = children.map(|((data, row), index)| Node {
            data,
            partner: Partner::Alongside(row),
            index,
        });
        self.multiply_each(&mut nodes, 4, &mut None)?;
        drop(nodes);
        self.pass::<true>(quarters(data), index);
        Ok(())
    }

    /// One pass of radix 4 on the node `index`, whose twiddles are stored.
    #[inline]
    pub(super) fn pass<const INVERSE: bool>(&self, rows: [&mut [Complex<R>]; 4], index: usize) {
        if self.workers.count() == 1 {
            return sweep_rows::<R, INVERSE>(self.isa, rows, index);
        }
        self.workers.for_each(core::iter::repeat(()), self.column_ranges(rows), |(), (_, rows)| {
            sweep_rows::<R, INVERSE>(self.isa, rows, index)
        })
    }

    /// Cuts `rows` into ranges of columns for the threads. Their length is a power of two, at least 2, and each comes with
    /// its first column.
    pub(super) fn column_ranges<'r, const ROWS: usize>(
        &self,
        mut rows: [&'r mut [Complex<R>]; ROWS],
    ) -> impl Iterator<Item = (usize, [&'r mut [Complex<R>]; ROWS])> + Send + use<'r, R, ROWS> {
        let columns = rows[0].len();
        let len = columns.div_ceil(RANGES_PER_WORKER * self.workers.count());
        let len = len.next_power_of_two().max(2);
        (0..columns).step_by(len).map(move |first| {
            (first, next_parts(rows.iter_mut().flat_map(|row| row.split_off_mut(..len))))
        })
    }
}

/// One pass of radix 4 on some columns of the node `index`.
#[inline(never)]
pub fn sweep_rows<R: Reals, const INVERSE: bool>(
    isa: R,
    rows: [&mut [Complex<R>]; 4],
    index: usize,
) {
    let powers = &stored(index, 1).expect("a node above the blocks has stored twiddles")[0];
    isa.vectorize(inlined!(move || {
        let w = splat_twiddles(isa, powers);
        sweep(
            rows,
            inlined!(|x| *x = if INVERSE { inverse(isa, *x, &w) } else { forward(isa, *x, &w) }),
        );
    }))
}
