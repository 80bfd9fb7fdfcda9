//! The loops that take a butterfly along arrays of vectors. Each of its inputs comes from one *part*.

use super::butterfly::{Direction, Heap};
use crate::simd::{Ring, inlined};

/// Applies `op` to the vectors at each place in `RADIX` parts of equal length.
#[cfg_attr(optimised, inline(always))]
pub fn sweep<V: Copy, const RADIX: usize>(
    mut parts: [&mut [V]; RADIX],
    op: impl Fn(&mut [V; RADIX]),
) {
    for place in 0..common_len(&parts) {
        let mut x = column(&parts, place);
        op(&mut x);
        set_column(&mut parts, place, x);
    }
}

/// The length that all the parts have. Checking it lets the compiler drop the bounds checks from a loop.
#[cfg_attr(optimised, inline(always))]
fn common_len<V, const RADIX: usize>(parts: &[&mut [V]; RADIX]) -> usize {
    for k in 1..RADIX {
        assert!(parts[k].len() == parts[0].len());
    }
    parts[0].len()
}

#[cfg_attr(optimised, inline(always))]
fn column<V: Copy, const RADIX: usize>(parts: &[&mut [V]; RADIX], place: usize) -> [V; RADIX] {
    let mut x = [parts[0][place]; RADIX];
    for k in 1..RADIX {
        x[k] = parts[k][place];
    }
    x
}

#[cfg_attr(optimised, inline(always))]
fn set_column<V: Copy, const RADIX: usize>(
    parts: &mut [&mut [V]; RADIX],
    place: usize,
    x: [V; RADIX],
) {
    for k in 0..RADIX {
        parts[k][place] = x[k];
    }
}

/// Applies a butterfly to the vectors at each place in `RADIX` parts of equal length, which is not 0.
#[cfg_attr(optimised, inline(always))]
pub fn sweep_butterflies<F: Ring, D: Direction, const RADIX: usize>(
    f: &F,
    mut parts: [&mut [F::Vector]; RADIX],
    w: &Heap<F, RADIX>,
) {
    let len = common_len(&parts);
    each_butterfly::<F, D, _, RADIX>(
        f,
        &mut parts,
        len,
        inlined!(|parts, place| (column(parts, place), *w)),
        set_column,
    );
}

/// As [`sweep_butterflies`], but the first `OUTPUTS` of each go to `targets`, and the others are not computed.
#[cfg_attr(optimised, inline(always))]
pub fn sweep_butterflies_into<F: Ring, D: Direction, const RADIX: usize, const OUTPUTS: usize>(
    f: &F,
    mut targets: [&mut [F::Vector]; OUTPUTS],
    parts: &[&mut [F::Vector]; RADIX],
    w: &Heap<F, RADIX>,
) {
    let len = common_len(parts);
    assert!(common_len(&targets) == len);
    each_butterfly::<F, D, _, RADIX>(
        f,
        &mut targets,
        len,
        inlined!(|_, place| (column(parts, place), *w)),
        inlined!(|targets, place, x| {
            set_column(targets, place, *x.first_chunk().expect("a butterfly has so many"))
        }),
    );
}

/// Runs `count >= 1` butterflies that share no value. `read` gives the inputs and twiddles of each, and `write`
/// takes its outputs.
#[cfg_attr(optimised, inline(always))]
pub fn each_butterfly<F: Ring, D: Direction, Memory: ?Sized, const RADIX: usize>(
    f: &F,
    memory: &mut Memory,
    count: usize,
    read: impl Fn(&Memory, usize) -> ([F::Vector; RADIX], Heap<F, RADIX>),
    write: impl Fn(&mut Memory, usize, [F::Vector; RADIX]),
) {
    if !F::STARTS_AHEAD {
        for index in 0..count {
            let (mut x, w) = read(memory, index);
            D::butterfly(f, &mut x, &w);
            write(memory, index, x);
        }
        return;
    }
    let (x, w) = read(memory, 0);
    let mut started = D::start(f, x, &w);
    for index in 0..count - 1 {
        let (x, w) = read(memory, index + 1);
        let next = D::start(f, x, &w);
        let (x, w) = read(memory, index);
        write(memory, index, D::finish(f, x, started, &w));
        started = next;
    }
    let (x, w) = read(memory, count - 1);
    write(memory, count - 1, D::finish(f, x, started, &w));
}

/// Takes the next `RADIX` parts from an iterator, as the array that [`sweep`] needs.
#[cfg_attr(optimised, inline(always))]
pub fn next_parts<'a, V, const RADIX: usize>(
    mut parts: impl Iterator<Item = &'a mut [V]>,
) -> [&'a mut [V]; RADIX] {
    let mut taken: [&mut [V]; RADIX] = core::array::from_fn(|_| Default::default());
    for k in 0..RADIX {
        taken[k] = parts.next().expect("a butterfly has all its parts");
    }
    taken
}
