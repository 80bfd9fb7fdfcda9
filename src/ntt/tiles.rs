//! Cutting a polynomial into [tiles](super::shape), and sharing those among threads.

use super::shape::{MAX_ROWS, Shape, USUAL_MAX_ROWS};
use crate::base::error::Error;
use crate::runtime::observer::Watch;

/// The work on one tile, given its rows and the index of its first column. It is dynamic, so that all callers share the
/// code below.
type Visit<'a, V> = dyn Fn(&mut [&mut [V]], usize) + Sync + 'a;

/// Calls `visit` for each tile of `data`. Rows from `spare`, whose contents are arbitrary, bring the number of rows up
/// to a power of two.
#[inline(never)]
pub fn for_each<V: Send>(
    shape: Shape,
    data: &mut [V],
    spare: &mut [V],
    watch: &Watch,
    visit: &Visit<V>,
) -> Result<(), Error> {
    if shape.workers().count() > 1 || shape.rows() > USUAL_MAX_ROWS {
        return on_threads(shape, data, spare, watch, visit);
    }
    let tile_len = shape.tile_len();
    for column in (0..shape.row_len() >> tile_len.trailing_zeros()).map(|index| index * tile_len) {
        let mut tile: [&mut [V]; USUAL_MAX_ROWS] = Default::default();
        let mut rest = &mut *data;
        for row in &mut tile[..shape.rows()] {
            let stored = rest.split_off_mut(..shape.pitch()).expect("the data has every row");
            *row = &mut stored[column..column + tile_len];
        }
        visit(padded(shape, &mut tile, spare), column);
        watch.poll()?;
    }
    Ok(())
}

/// Each tile is cut from the front of what is left of every row, and moved to the thread that takes it. Such moves would
/// slow a short NTT.
#[inline(never)]
fn on_threads<V: Send>(
    shape: Shape,
    data: &mut [V],
    mut spare: &mut [V],
    watch: &Watch,
    visit: &Visit<V>,
) -> Result<(), Error> {
    let tile_len = shape.tile_len();
    let no_rows = || -> [&mut [V]; MAX_ROWS] { core::array::from_fn(|_| Default::default()) };
    let mut rests = no_rows();
    rests.iter_mut().zip(data.chunks_exact_mut(shape.pitch())).for_each(|(rest, row)| *rest = row);
    let tiles = (0..shape.row_len()).step_by(tile_len).map(|column| {
        let mut tile = no_rows();
        for (row, rest) in tile.iter_mut().zip(&mut rests[..shape.rows()]) {
            *row = rest.split_off_mut(..tile_len).expect("a row is whole tiles");
        }
        (tile, column)
    });
    let spares = core::iter::from_fn(move || spare.split_off_mut(..shape.spare_per_worker()));
    shape.workers().try_for_each(spares, tiles, |spare, (mut tile, column)| {
        visit(padded(shape, &mut tile, spare), column);
        watch.poll()
    })
}

/// The stored rows at the front of `tile`, followed by rows from `spare`.
#[inline]
fn padded<'t, 'v, V>(
    shape: Shape,
    tile: &'t mut [&'v mut [V]],
    mut spare: &'v mut [V],
) -> &'t mut [&'v mut [V]] {
    let tile = &mut tile[..shape.rows().next_power_of_two()];
    for row in &mut tile[shape.rows()..] {
        *row = spare.split_off_mut(..shape.tile_len()).expect("the spare rows are all there");
    }
    tile
}
