//! Residues modulo `β^k + 1`, where `β` is 2^64.
//!
//! A residue is `k` limbs and a small signed *addend*, and stands for their sum. As `β^k` is -1, a carry out
//! of the limbs lowers the addend, and a borrow raises it.

use super::linear::{add_assign, add_limb, add_signed_limb, shift_right_assign};
use super::linear::{sub, sub_assign, sub_limb};
use crate::runtime::workers::Workers;

/// Writes the residue of `a`, which has more limbs than `out`. Returns its addend, which is at most
/// `a.len() / out.len()` in size.
pub fn reduce(out: &mut [u64], a: &[u64], workers: Workers) -> i64 {
    let k = out.len();
    -in_columns(out, a.len(), workers, |out, start| {
        let mut rows = rows(&a[start..], k, out.len());
        let (first, second) = (rows.next().unwrap_or_default(), rows.next().unwrap_or_default());
        -i64::from(sub(out, first, second)) + accumulate(out, rows, false)
    })
}

/// Adds `a`, of any length, to `residue`. Returns what that adds to the addend.
pub fn add(residue: &mut [u64], a: &[u64], workers: Workers) -> i64 {
    add_signed(residue, a, false, workers)
}

/// Subtracts `a`, of any length, from `residue`. Returns what that adds to the addend.
pub fn subtract(residue: &mut [u64], a: &[u64], workers: Workers) -> i64 {
    add_signed(residue, a, true, workers)
}

fn add_signed(residue: &mut [u64], a: &[u64], is_subtracted: bool, workers: Workers) -> i64 {
    let k = residue.len();
    -in_columns(residue, a.len(), workers, |out, start| {
        accumulate(out, rows(a.get(start..).unwrap_or_default(), k, out.len()), is_subtracted)
    })
}

/// The first `len` of every `k` limbs.
#[inline]
fn rows(mut a: &[u64], k: usize, len: usize) -> impl Iterator<Item = &[u64]> {
    core::iter::from_fn(move || {
        let row = a.split_off(..k.min(a.len())).filter(|row| !row.is_empty())?;
        Some(&row[..len.min(row.len())])
    })
}

/// Adds and subtracts the `rows` in turn. Returns the carry.
#[inline]
fn accumulate<'a>(
    out: &mut [u64],
    rows: impl Iterator<Item = &'a [u64]>,
    mut is_subtracted: bool,
) -> i64 {
    let mut carry = 0;
    for row in rows {
        if is_subtracted {
            carry -= i64::from(sub_assign(out, row));
        } else {
            carry += i64::from(add_assign(out, row));
        }
        is_subtracted = !is_subtracted;
    }
    carry
}

/// Shares the limbs of `out` among threads, for a sum of `work_len` limbs in all. `sum` is given a range and where that
/// starts, and returns its carry. Returns the carry of the whole.
#[inline]
fn in_columns(
    out: &mut [u64],
    work_len: usize,
    workers: Workers,
    sum: impl Fn(&mut [u64], usize) -> i64 + Sync,
) -> i64 {
    const MAX_WORKERS: usize = 4;
    const LIMBS_PER_WORKER: usize = 4096;
    let workers = workers.at_most((work_len / LIMBS_PER_WORKER).min(MAX_WORKERS));
    if workers.count() == 1 {
        return sum(out, 0);
    }
    let len = out.len().div_ceil(workers.count());
    let mut carries = [0; MAX_WORKERS];
    let ranges = out.chunks_mut(len).zip(&mut carries).enumerate();
    workers.for_each(core::iter::repeat(()), ranges, |(), (index, (out, carry))| {
        *carry = sum(out, index * len)
    });
    out.chunks_mut(len).zip(carries).fold(0, |carry, (out, own)| add_signed_limb(out, carry) + own)
}

/// Takes the addend into the limbs, to make the least residue that is not negative. Returns limb `k` of
/// that, which is 1 for `β^k` alone.
pub fn normalise(residue: &mut [u64], addend: i64) -> u64 {
    if addend < 0 {
        return (sub_limb(residue, addend.unsigned_abs()) && add_limb(residue, 1)).into();
    }
    // If the carry's -1 borrows in turn, the limbs are `β^k - 1`, and the residue is one more.
    (add_limb(residue, addend as u64) && sub_limb(residue, 1) && add_limb(residue, 1)).into()
}

/// Halves a least residue, of `k + 1` limbs.
pub fn halve(residue: &mut [u64]) {
    // The modulus is odd, so adding it makes an odd residue even.
    let multiple = residue[0] % 2;
    residue[residue.len() - 1] += multiple;
    add_limb(residue, multiple);
    // With a constant count, LLVM takes x86's `shrd` in the place of vectors, which is four times as slow.
    shift_right_assign(residue, core::hint::black_box(1));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::{big, edge_limbs};
    use num_bigint::BigUint;
    use std::vec;

    #[test]
    fn residues_match_num_bigint_where_carries_run_through() {
        for (k, seed) in (1..5).flat_map(|k| (0..400).map(move |seed| (k, seed))) {
            let modulus = (BigUint::from(1u8) << (64 * k)) + 1u8;
            let a = edge_limbs(k + 1 + seed as usize / 8 % 9, seed);
            let b = edge_limbs(seed as usize / 5 % 11, seed + 1);
            let mut least = vec![7; k + 1];
            let addend = reduce(&mut least[..k], &a, Workers::ONE);
            assert!(addend.unsigned_abs() as usize <= a.len() / k);
            let addend = addend + subtract(&mut least[..k], &b, Workers::ONE);
            least[k] = normalise(&mut least[..k], addend);
            let expected = (big(&a) + big(&b) * (&modulus - 1u8)) % &modulus;
            assert_eq!(big(&least), expected);
            halve(&mut least);
            assert!(big(&least) < modulus && (big(&least) << 1) % &modulus == expected);
        }
    }

    #[test]
    #[cfg(feature = "rayon")]
    fn threads_give_the_same_residues() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
        for (k, seed) in
            [1001, 6000, 15_000].into_iter().flat_map(|k| (0..24).map(move |seed| (k, seed)))
        {
            let (a, b) = (edge_limbs(17_000, seed), edge_limbs(9000, seed + 1));
            let [alone, shared] = [1, 2 + seed as usize % 3].map(|threads| {
                pool.install(|| {
                    let (mut residue, workers) = (vec![7; k], Workers::in_current_pool(threads));
                    let addend = reduce(&mut residue, &a, workers);
                    (addend + subtract(&mut residue, &b, workers), residue)
                })
            });
            assert!(alone == shared, "{k} limbs, seed {seed}");
        }
    }
}
