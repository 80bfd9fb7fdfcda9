//! A proof of the lazy ranges: the real transform, run on worst cases in place of values.

use super::{Convolver, Partner, Shape, Source};
use crate::modular::tables::{Encoding, Factor, PrimeTables};
use crate::simd::{Field, Ring};
use crate::tables::prime_tables;
use crate::tuning::Blocking;
use crate::workers::Workers;
use std::vec;

/// `[k, biases, is_written, _]`: any value within `k p` of that many biases.
type Range = [u64; 4];

/// Checks each operation's precondition, and returns the range that [`Field`] promises.
#[derive(Clone, Copy)]
struct WorstCase<const PASS_LAYERS: u32>;

#[track_caller]
fn size(x: Range, most: u64, biases: u64) -> u64 {
    assert!(
        x[2] == 1 && x[0] <= most && x[1] == biases,
        "{x:?} is not within {most} of {biases} biases"
    );
    x[0]
}

fn range(k: u64, biases: u64) -> Range {
    assert!(k <= 8 && biases <= 1);
    [k, biases, 1, 0]
}

impl<const PASS_LAYERS: u32> Ring for WorstCase<PASS_LAYERS> {
    type Vector = Range;
    const PASS_LAYERS: u32 = PASS_LAYERS;

    fn vectorize<R>(&self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
    fn splat(&self, _: u64) -> Range {
        range(1, 0)
    }
    fn add(&self, a: Range, b: Range) -> Range {
        range(size(a, 8, a[1]) + size(b, 8, 0), a[1])
    }
    fn sub(&self, a: Range, b: Range) -> Range {
        self.add(a, b)
    }
    fn bias(&self, x: Range) -> Range {
        range(size(x, 8, 0), 1)
    }
    fn fold(&self, x: Range) -> Range {
        size(x, 8, 0);
        range(1, 0)
    }
    fn fold_biased(&self, x: Range) -> Range {
        size(x, 8, 1);
        range(1, 1)
    }
    fn canonical(&self, x: Range) -> Range {
        self.fold(x)
    }
    fn mul(&self, y: Range, _: Factor<Range>) -> Range {
        size(y, 8, 1);
        range(1, 0)
    }
    fn encode(&self, _: Range) -> Range {
        range(2, 0)
    }
    fn decode(&self, x: Range) -> Range {
        x
    }
}

impl<const L: u32> Field for WorstCase<L> {
    fn tables(&self) -> &'static PrimeTables {
        prime_tables(Encoding::Shoup, 0)
    }
    fn factor(&self, x: Range) -> Factor<Range> {
        Factor { value: x, quotient: x }
    }
    fn leaf_products(&self, a: &[Range; 2], b: [Range; 2], _: Factor<Range>) -> [Range; 2] {
        for x in [a[0], a[1], b[0], b[1]] {
            size(x, 4, 1);
        }
        [range(2, 0); 2]
    }
}

struct Largest(usize);

impl<const L: u32> Source<WorstCase<L>> for Largest {
    fn vectors(&self) -> usize {
        self.0
    }
    fn fill(&self, _: &WorstCase<L>, rows: &mut [&mut [Range]], _: usize, _: usize) {
        rows.iter_mut().for_each(|row| row.fill(range(4, 1)));
    }
}

fn blocking(block_log: u32) -> Blocking {
    Blocking { block_log, tile_log: 13 }
}

fn check_every_shape<const L: u32>() {
    // Longer shapes have the same rows, and only more of the same passes under them. They would also
    // generate twiddles, whose ranges pass through plain words, where this type cannot follow.
    let usual =
        (8..=2048).step_by(8).map(|vectors| Shape::holding(vectors, Workers::ONE, blocking(8)));
    let with_long_rows = (5..=8).flat_map(|block_log| {
        [1, 2, 4, 8].map(|rows| Shape::with_rows(2048, rows, 1, blocking(block_log)))
    });
    for shape in usual.chain(with_long_rows) {
        for filled in 1..=shape.rows() {
            let (mut data, mut spare) =
                (vec![[0; 4]; shape.storage()], vec![[0; 4]; shape.spare()]);
            let mut convolver = Convolver { field: &WorstCase::<L>, shape, spare: &mut spare };
            convolver.load(&mut data, &Largest(filled * shape.row_len()));
            convolver.multiply(&mut data, Partner::Itself);
            for index in 0..shape.vectors() {
                size(data[shape.position(index)], 2, 0);
            }
        }
    }
}

#[test]
fn no_input_can_break_a_range() {
    check_every_shape::<2>();
    check_every_shape::<3>();
}

#[test]
fn truncation_wastes_at_most_a_sixteenth() {
    for vectors in (513..1 << 22).step_by(997) {
        let held = Shape::holding(vectors, Workers::ONE, blocking(8)).vectors();
        assert!(held >= vectors && held - vectors <= vectors / 16, "{vectors} in {held}");
    }
}
