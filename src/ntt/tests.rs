//! A proof of the lazy ranges: the real NTT, run on worst cases in place of values.
//!
//! Every lane of a vector holds the code of a [`WorstRange`]. So a range survives being stored as a word
//! and broadcast again, which is how twiddles are generated.

use super::butterfly::{Forward, Inverse};
use super::twiddles::{MAX_LAYERS, TwiddleBuffer, Twiddles};
use super::{Convolver, Partner, Shape, Source};
use crate::base::modular::primes::TWO_ADICITY;
use crate::base::modular::tables::{Encoding, Precomputed, PrimeTables, STORED_TWIDDLES};
use crate::base::tuning::Blocking;
use crate::runtime::tables::prime_tables;
use crate::runtime::workers::Workers;
use crate::simd::{Field, ResidueRange, Ring, WrappedLeaves};
use std::vec;

/// Centred `k` if `biases` is 0, and biased `k` if it is 1.
#[derive(Clone, Copy, Debug, PartialEq)]
struct WorstRange {
    k: u64,
    biases: u64,
}

/// The codes start above every word of the tables, which have at most 52 bits.
const GENERATED: u64 = 1 << 60;
const UNWRITTEN: u64 = 1 << 61;
const FIRST_RANGE: u64 = 1 << 62;

/// The vector that stands for a range. It fails on a range that a lane could not hold.
fn range<const LANES: usize>(k: u64, biases: u64) -> [u64; LANES] {
    assert!(k <= 8 && biases <= 1);
    [FIRST_RANGE + 2 * k + biases; LANES]
}

#[track_caller]
fn range_of<const LANES: usize>(x: [u64; LANES]) -> WorstRange {
    assert!(x[0] == x[LANES - 1], "{x:?} mixes ranges");
    match x[0] {
        // Zero, or a residue from the tables.
        ..GENERATED => WorstRange { k: 1, biases: 0 },
        GENERATED..FIRST_RANGE => {
            panic!("a multiplier, or memory that was never written")
        }
        code => WorstRange { k: (code - FIRST_RANGE) / 2, biases: code % 2 },
    }
}

/// Checks that `x` has that many biases and a `k` of at most `most`, and returns its `k`.
#[track_caller]
fn size<const LANES: usize>(x: [u64; LANES], most: u64, biases: u64) -> u64 {
    let x = range_of(x);
    assert!(x.k <= most && x.biases == biases, "{x:?} is not within {most} of {biases} biases");
    x.k
}

/// A precomputed multiplier comes from the tables or from [`Field::precompute`]. Zero is a buffer that was not filled.
#[track_caller]
fn check_multiplier<const LANES: usize>(w: Precomputed<[u64; LANES]>) {
    let is_multiplier = |word: &u64| (1..=GENERATED).contains(word);
    assert!(w.value.iter().chain(&w.quotient).all(is_multiplier), "{w:?} is no multiplier");
}

/// Checks each operation's precondition, and returns the range that [`Field`] promises.
#[derive(Clone, Copy)]
struct WorstCase<const PASS_LAYERS: u32, const LANES: usize>;

impl<const PASS_LAYERS: u32, const LANES: usize> Ring for WorstCase<PASS_LAYERS, LANES> {
    type Vector = [u64; LANES];
    const PASS_LAYERS: u32 = PASS_LAYERS;
    const STARTS_AHEAD: bool = PASS_LAYERS == 2;

    fn vectorize<R>(&self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
    fn splat(&self, word: u64) -> Self::Vector {
        [word; LANES]
    }
    fn add(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        let a = range_of(a);
        range(a.k + size(b, 8, 0), a.biases)
    }
    fn sub(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.add(a, b)
    }
    fn bias(&self, x: Self::Vector) -> Self::Vector {
        range(size(x, 8, 0), 1)
    }
    fn fold(&self, x: Self::Vector) -> Self::Vector {
        size(x, 8, 0);
        range(1, 0)
    }
    fn fold_biased(&self, x: Self::Vector) -> Self::Vector {
        size(x, 8, 1);
        range(1, 1)
    }
    fn canonical(&self, x: Self::Vector) -> Self::Vector {
        self.fold(x)
    }
    fn mul(&self, y: Self::Vector, w: Precomputed<Self::Vector>) -> Self::Vector {
        size(y, 8, 1);
        check_multiplier(w);
        range(1, 0)
    }
    fn encode(&self, _: Self::Vector) -> Self::Vector {
        range(2, 0)
    }
    fn decode(&self, x: Self::Vector) -> Self::Vector {
        x
    }
    fn is_within(&self, x: &Self::Vector, range: ResidueRange) -> bool {
        let x = range_of(*x);
        match range {
            ResidueRange::Centred(k) => x.k <= k.into() && x.biases == 0,
            ResidueRange::Biased(k) => x.k <= k.into() && x.biases == 1,
            // Every range here includes negative values.
            ResidueRange::Canonical => false,
        }
    }
}

impl<const L: u32, const LANES: usize> Field for WorstCase<L, LANES> {
    fn tables(&self) -> &PrimeTables {
        prime_tables(Encoding::Shoup, 0)
    }
    fn precompute(&self, x: Self::Vector) -> Precomputed<Self::Vector> {
        size(x, 1, 0);
        self.splat_multiplier(Precomputed { value: GENERATED, quotient: GENERATED })
    }
    fn wrap_leaves(
        &self,
        b: [Self::Vector; 2],
        w: Precomputed<Self::Vector>,
    ) -> WrappedLeaves<Self::Vector> {
        check_multiplier(w);
        WrappedLeaves { plain: b, wrapped: b }
    }
    fn leaf_products(
        &self,
        a: &[Self::Vector; 2],
        b: WrappedLeaves<Self::Vector>,
    ) -> [Self::Vector; 2] {
        for x in [a[0], a[1], b.plain[0], b.plain[1]] {
            size(x, 4, 1);
        }
        [range(2, 0); 2]
    }
}

/// A polynomial of that many vectors, each with the widest range that a [`Source`] may give.
struct Largest(usize);

impl<const L: u32, const LANES: usize> Source<WorstCase<L, LANES>> for Largest {
    fn vectors(&self) -> usize {
        self.0
    }
    fn fill(&self, _: &WorstCase<L, LANES>, rows: &mut [&mut [[u64; LANES]]], _: usize, _: usize) {
        rows.iter_mut().for_each(|row| row.fill(range(4, 1)));
    }
}

fn blocking(block_log: u32) -> Blocking {
    Blocking { block_log, tile_log: 13 }
}

/// Squares a polynomial that fills `filled` rows, and for a full one sums such squares too. `L` is the layers
/// in a pass.
fn check_shape<const L: u32, const LANES: usize>(shape: Shape, filled: usize) {
    let mut data = vec![[UNWRITTEN; LANES]; shape.storage()];
    let mut spare = vec![[UNWRITTEN; LANES]; shape.spare()];
    let watch = &crate::runtime::observer::Watch::default();
    let mut convolver =
        Convolver { field: &WorstCase::<L, LANES>, shape, spare: &mut spare, watch };
    convolver.load(&mut data, &Largest(filled * shape.row_len())).unwrap();
    convolver.multiply(&mut data, Partner::Itself).unwrap();
    for index in 0..shape.vectors() {
        size(data[shape.position(index)], 2, 0);
    }
    if filled == shape.rows() {
        // Three terms take a sum through every range that more can reach.
        convolver.load(&mut data, &Largest(filled * shape.row_len())).unwrap();
        convolver.multiply(&mut data, Partner::None).unwrap();
        let spectra = &[[data.as_flattened(); 2]; 3];
        let mut sum = vec![[UNWRITTEN; LANES]; shape.storage()];
        convolver.multiply(&mut sum, Partner::Sum(super::Terms { spectra, start: 0 })).unwrap();
        size(sum[0], 2, 0);
    }
}

fn check_every_shape<const L: u32>() {
    let usual =
        (8..=2048).step_by(8).map(|vectors| Shape::holding(vectors, Workers::ONE, blocking(8)));
    let with_long_rows = (5..=8).flat_map(|block_log| {
        [1, 2, 4, 8].map(|rows| Shape::with_rows(2048, rows, 1, blocking(block_log)))
    });
    // As many threads would have it.
    let with_most_rows =
        (33..=256).step_by(13).map(|rows| Shape::with_rows(8 * rows, 256, 1, blocking(8)));
    for shape in usual.chain(with_long_rows).chain(with_most_rows) {
        (1..=shape.rows()).for_each(|filled| check_shape::<L, 4>(shape, filled));
    }
}

/// Longer shapes have the same rows and more of the same passes, but generate their twiddles. With the
/// smallest blocks, the longest of these does so for the passes above them too.
fn check_generating_shapes<const L: u32, const LANES: usize>() {
    for block_log in 5..=8 {
        for times_stored in [4, 8, 16, 64] {
            let shape = Shape::with_rows(times_stored * STORED_TWIDDLES, 4, 1, blocking(block_log));
            check_shape::<L, LANES>(shape, shape.rows());
        }
    }
}

#[test]
fn no_input_can_break_a_range() {
    check_every_shape::<2>();
    check_every_shape::<3>();
    check_generating_shapes::<2, 4>();
    check_generating_shapes::<3, 8>();
}

/// A node's twiddles take one product for each of its bits, so nodes of all ones are the worst.
fn check_generated_twiddles<const LANES: usize>() {
    let f = WorstCase::<2, LANES>;
    for layers in 1..=MAX_LAYERS {
        for bits in STORED_TWIDDLES.ilog2() + 1..=(TWO_ADICITY - layers).min(usize::BITS - layers) {
            let node = (1 << bits) - 1;
            let [forward, inverse] = &mut [TwiddleBuffer::new(), TwiddleBuffer::new()];
            for twiddles in [
                Twiddles::under::<Forward>(&f, node, layers, forward),
                Twiddles::under::<Inverse>(&f, node, layers, inverse),
            ] {
                for (depth, index) in (0..layers).flat_map(|l| (0..1 << l).map(move |t| (l, t))) {
                    let w = twiddles.layer(depth, 1 << depth).get(&f, index);
                    assert_eq!([w.value, w.quotient], [[GENERATED; LANES]; 2]);
                }
            }
        }
    }
}

#[test]
fn no_node_can_break_a_range_of_its_generated_twiddles() {
    check_generated_twiddles::<4>();
    check_generated_twiddles::<8>();
}

#[test]
fn truncation_wastes_at_most_a_sixteenth() {
    for vectors in (513..1 << 22).step_by(997) {
        let held = Shape::holding(vectors, Workers::ONE, blocking(8)).vectors();
        assert!(held >= vectors && held - vectors <= vectors / 16, "{vectors} in {held}");
    }
}
