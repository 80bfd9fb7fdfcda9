//! The fastest schedule for wide moduli: theta-representations with the paper's fast roots.
//!
//! Data is converted once on the way in and once on the way out. In between, sums need no carries,
//! and a butterfly of radix `2m` needs no multiplication, since its roots are powers of `theta`. One
//! twiddle product then serves `lg 2m` layers.
//!
//! The data is a matrix, which `pass` transforms along one side and then the other. In between it is
//! kept as a grid of tiles, in rows along the forward transform's second pass. The inverse takes the
//! sides in the opposite order, so a convolution turns round within each row of tiles.

mod column;
mod pass;

use super::engine::Engine;
use super::problem::Problem;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::runtime::scratch::Reusable;
use crate::runtime::workers::Workers;
use crate::simd::LOW_BITS;
use crate::theta::lanes::Term;
use crate::theta::{Arithmetic, BUNDLE, LaneRing, ReductionRadix, ThetaRing};
use alloc::vec::Vec;
use column::ColumnDft;
use core::fmt;
use num_bigint::BigUint;
use pass::{Direction, Factors};

/// The fewest elements that are worth a thread.
const ELEMENTS_PER_WORKER: usize = 2048;

pub struct Wide {
    lanes: LaneRing,
    columns: ColumnDft,
    forward: Direction,
    inverse: Direction,
    /// Reduces one side of a pointwise product, and makes up for that product's `1 / r`.
    times_r: Vec<Term>,
    workers: Workers,
    /// Each pass is cut into this many runs of groups: a power of two.
    shares: usize,
    scratch: Reusable,
}

/// The least degree whose coefficients fit the lanes, if the transform is long enough to fill them.
pub fn choose_ring(problem: &Problem, backend: Backend) -> Option<LaneRing> {
    let may_fit = |m: &usize| {
        problem.q.0.bits() / *m as u64 + u64::from(2 * m.ilog2() + 3) <= LOW_BITS.into()
    };
    let mut degrees =
        [2, 4, 8, 16, 32].into_iter().filter(|_| problem.len >= BUNDLE * BUNDLE).filter(may_fit);
    degrees.find_map(|m| {
        LaneRing::new(
            &ThetaRing::new(
                &problem.q,
                &problem.root_of_order(2 * m),
                m,
                ReductionRadix::PowerOfTwo,
            ),
            backend,
        )
    })
}

/// One worker's memory.
struct Room<'a> {
    column: &'a mut [u64],
    residues: &'a mut [u64],
}

/// One share of a grid of tiles or of the caller's data: a piece of each of some rows.
type Share<'a> = Vec<&'a mut [u64]>;

impl Wide {
    /// `shifts` are the coset's shift and its inverse.
    pub fn new(
        problem: &Problem,
        lanes: LaneRing,
        [shift, unshift]: [BigUint; 2],
        workers: Workers,
    ) -> Result<Self, Error> {
        let (q, log, radix_log) =
            (&problem.q, problem.len.ilog2(), lanes.ring.degree().ilog2() + 1);
        // The fewest stages, and then the most even sides. With a side below 64, the columns along the
        // other would take as much room as the data.
        let rank = |&first: &u32| {
            (first.div_ceil(radix_log) + (log - first).div_ceil(radix_log), log - first)
        };
        let first_log = ((log / 2).min(6).max(log / 3)..=log / 2)
            .min_by_key(rank)
            .expect("both sides fill a block");
        let (n1, n2) = (1 << first_log, problem.len >> first_log);
        let workers = workers.at_most((problem.len / ELEMENTS_PER_WORKER).min(n1 / BUNDLE));
        let shares = workers.count().next_power_of_two();

        let (one, root) = (BigUint::from(1u8), problem.root.clone());
        let inverse = Factors {
            root: q.pow(&root, problem.len - 1),
            before: one.clone(),
            after: unshift,
            scale: q.reciprocal(problem.len),
        };
        let forward = Factors { root, before: shift, after: one.clone(), scale: one };
        Ok(Self {
            columns: ColumnDft::new(&lanes, n2, problem.root_of_order(n2))?,
            forward: Direction::new(&lanes, [n1, n2], false, &forward, shares)?,
            inverse: Direction::new(&lanes, [n2, n1], true, &inverse, shares)?,
            times_r: lanes.scalars(&[lanes.ring.r_to(1)])?,
            scratch: Reusable::default(),
            lanes,
            workers,
            shares,
        })
    }

    fn tile_words(&self) -> usize {
        BUNDLE * BUNDLE * self.lanes.ring.degree()
    }

    fn column_words(&self, len: usize) -> usize {
        len / BUNDLE * self.tile_words()
    }

    /// Runs `work` with `GRIDS` grids of tiles, and memory for the workers' rooms.
    fn with_scratch<const GRIDS: usize>(
        &self,
        work: impl FnOnce([&mut [u64]; GRIDS], &mut [u64]) + Send,
    ) -> Result<(), Error> {
        let [n1, n2] = self.forward.lens;
        let grid_words = n1 * n2 * self.lanes.ring.degree();
        let words = GRIDS * grid_words + self.workers.count() * self.room_words();
        self.scratch.with(words, |mut scratch| {
            let grids = core::array::from_fn(|_| {
                scratch.split_off_mut(..grid_words).expect("it was counted")
            });
            self.workers.enter(|| work(grids, scratch))
        })
    }

    /// A column, its twiddles, and a tile of residues.
    fn room_words(&self) -> usize {
        2 * self.column_words(self.forward.lens[1]) + BUNDLE * BUNDLE * self.lanes.ring.q.limbs()
    }

    /// Calls `work` for each share, with its index, a room, and room for a column's twiddles.
    fn for_each_share<T>(
        &self,
        rooms: &mut [u64],
        shares: impl Iterator<Item = T> + Send,
        work: impl Fn(usize, T, &mut Room, &mut [u64]) + Sync,
    ) {
        let rooms = rooms.chunks_exact_mut(self.room_words()).map(|room| {
            let (residues, room) = room.split_at_mut(BUNDLE * BUNDLE * self.lanes.ring.q.limbs());
            let (column, twiddles) = room.split_at_mut(room.len() / 2);
            (twiddles, Room { column, residues })
        });
        self.workers.for_each(rooms, shares.enumerate(), |(twiddles, room), (index, share)| {
            work(index, share, room, twiddles)
        });
    }

    /// Cuts a matrix with rows of `row_words` into shares of its columns, or else of its rows.
    fn cut<'a>(&self, matrix: &'a mut [u64], row_words: usize, by_columns: bool) -> Vec<Share<'a>> {
        if !by_columns {
            return matrix
                .chunks_mut(matrix.len() / self.shares)
                .map(|rows| rows.chunks_mut(row_words).collect())
                .collect();
        }
        let mut shares: Vec<_> =
            (0..self.shares).map(|_| Vec::with_capacity(matrix.len() / row_words)).collect();
        for row in matrix.chunks_mut(row_words) {
            shares
                .iter_mut()
                .zip(row.chunks_mut(row_words / self.shares))
                .for_each(|(share, piece)| share.push(piece));
        }
        shares
    }

    /// Shares of the grid, for a pass whose columns have length `n1`, or else `n2`.
    fn cut_grid<'a>(&self, grid: &'a mut [u64], along_n1: bool) -> Vec<Share<'a>> {
        self.cut(grid, self.column_words(self.forward.lens[1]), along_n1)
    }

    /// The tiles of a share's `group`th group, in order.
    fn tiles<'s>(
        &self,
        share: &'s mut Share,
        along_n1: bool,
        group: usize,
    ) -> impl Iterator<Item = &'s mut [u64]> {
        let size = self.tile_words();
        let (rows, words) = if along_n1 {
            (0..share.len(), group * size..(group + 1) * size)
        } else {
            (group..group + 1, 0..share[0].len())
        };
        share[rows].iter_mut().flat_map(move |row| row[words.clone()].chunks_exact_mut(size))
    }

    fn first_pass(&self, is_forward: bool, grid: &mut [u64], data: &[u64], rooms: &mut [u64]) {
        let direction = if is_forward { &self.forward } else { &self.inverse };
        let (words, groups) =
            (self.column_words(direction.lens[0]), direction.lens[1] / BUNDLE / self.shares);
        self.for_each_share(
            rooms,
            self.cut_grid(grid, is_forward).into_iter(),
            |index, mut share, room, twiddles| {
                let (column, twiddles) = (&mut room.column[..words], &mut twiddles[..words]);
                twiddles.copy_from_slice(&direction.starts[index]);
                for group in 0..groups {
                    direction.read(self, column, room.residues, data, index * groups + group);
                    direction.transform_into_tiles(
                        self,
                        column,
                        twiddles,
                        self.tiles(&mut share, is_forward, group),
                    );
                }
            },
        );
    }

    fn second_pass(&self, is_forward: bool, data: &mut [u64], grid: &mut [u64], rooms: &mut [u64]) {
        let direction = if is_forward { &self.forward } else { &self.inverse };
        let (words, groups) =
            (self.column_words(direction.lens[1]), direction.lens[0] / BUNDLE / self.shares);
        let outputs = self.cut(data, direction.lens[0] * self.lanes.ring.q.limbs(), true);
        self.for_each_share(
            rooms,
            self.cut_grid(grid, !is_forward).into_iter().zip(outputs),
            |_, (mut share, mut rows), room, _| {
                for group in 0..groups {
                    let column = if is_forward {
                        &mut *share[group]
                    } else {
                        let column = &mut room.column[..words];
                        let tiles = self.tiles(&mut share, true, group);
                        column
                            .chunks_exact_mut(self.tile_words())
                            .zip(tiles)
                            .for_each(|(to, tile)| to.copy_from_slice(tile));
                        column
                    };
                    self.columns.run(&self.lanes, column);
                    direction.write(self, &mut rows, room.residues, column, group);
                }
            },
        );
    }

    /// The forward second pass of both operands, their product, and its inverse first pass.
    fn turn_round(&self, [a, b]: [&mut [u64]; 2], rooms: &mut [u64]) {
        let (lanes, len, block_words) =
            (&self.lanes, self.forward.lens[1], self.tile_words() / BUNDLE);
        let shares = self.cut_grid(a, false).into_iter().zip(self.cut_grid(b, false));
        self.for_each_share(rooms, shares, |index, (a_rows, b_rows), room, twiddles| {
            twiddles.copy_from_slice(&self.inverse.starts[index]);
            for (a, b) in a_rows.into_iter().zip(b_rows) {
                self.columns.run(lanes, a);
                self.columns.run(lanes, b);
                lanes.scale_rows(b, &self.times_r);
                lanes.mul_over_r(a, b);
                for (k, block) in room.column.chunks_exact_mut(block_words).enumerate() {
                    block.copy_from_slice(
                        &a[self.forward.position(k, len) * block_words..][..block_words],
                    );
                }
                self.inverse.transform_into_tiles(
                    self,
                    room.column,
                    twiddles,
                    a.chunks_exact_mut(self.tile_words()),
                );
            }
        });
    }

    fn transform(&self, is_forward: bool, data: &mut [u64]) -> Result<(), Error> {
        self.with_scratch(|[grid], rooms| {
            self.first_pass(is_forward, grid, data, rooms);
            self.second_pass(is_forward, data, grid, rooms);
        })
    }
}

impl Engine for Wide {
    fn forward(&self, data: &mut [u64]) -> Result<(), Error> {
        self.transform(true, data)
    }

    fn inverse(&self, data: &mut [u64]) -> Result<(), Error> {
        self.transform(false, data)
    }

    fn convolve(&self, a: &mut [u64], b: &[u64]) -> Result<(), Error> {
        self.with_scratch(|[a_grid, b_grid], rooms| {
            self.first_pass(true, a_grid, a, rooms);
            self.first_pass(true, b_grid, b, rooms);
            self.turn_round([a_grid, b_grid], rooms);
            self.second_pass(false, a, a_grid, rooms);
        })
    }
}

impl fmt::Display for Wide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([n1, n2], m) = (self.forward.lens, self.lanes.ring.degree());
        write!(f, "\n└─ {n1} x {n2} in theta-representation, m = {m}, radix {}", 2 * m)?;
        if self.workers.count() > 1 {
            write!(f, ", {} threads", self.workers.count())
        } else {
            Ok(())
        }
    }
}
