//! Taking steps down to a floor: by Lehmer's method, and on long numbers by half-gcd.
//!
//! Half-gcd reduces the top limbs of a pair to half their length, and then gives the matrix of those steps to
//! the other limbs. The top is itself reduced in two such rounds, so the work is that of a few products at each
//! of `log n` depths.
//!
//! ```text
//!  low                                  high
//!  ├─────── cut ───────┼──────── top ────────┤    the pair
//!  ├─────── cut ───────┼─ reduced ─┤              the top, after its steps
//!  ├─────── cut ───────┴─ matrix ─┤               what those steps make of the low limbs, to be added
//! ```

use super::matrix::Matrix;
use super::pair::Pair;
use super::words::{IDENTITY, Tally};
use crate::arith::divide::div_rem_into;
use crate::arith::temporaries::with_zeros;
use crate::base::error::Error;
use crate::limbs::{add_assign, compare, sub_assign, sub_limb, without_leading_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::reservation::Reservation;
use crate::runtime::workspace::Purpose;

/// One run of Euclid's algorithm. Its methods take steps on a `pair`, and multiply each of `rows` by them.
pub struct Reducer<'m, T> {
    pub multiplier: &'m mut Multiplier,
    pub tally: T,
}

impl<T: Tally> Reducer<'_, T> {
    /// Takes steps until the two numbers, which are not zero, are equal, or have at most `final_len` limbs. If that is
    /// not zero, it may also stop where just one of them has a single limb.
    pub fn finish(
        &mut self,
        pair: &mut Pair,
        rows: &mut [Pair],
        final_len: usize,
    ) -> Result<(), Error> {
        let least_top = self.multiplier.settings.parameters.half_gcd_from;
        while pair.len > final_len {
            // Reduce the top third, which is cheapest for the pair alone. With rows, take the top half: each round also
            // costs a product of every row, so fewer rounds are better.
            let top_len = pair.len / if rows.is_empty() { 3 } else { 2 };
            if top_len >= least_top {
                self.reduce_top(pair, rows, top_len)?;
            }
            self.tick(pair, rows)?;
            if !limb_step(pair, rows, 0, &mut self.tally)
                && (final_len > 0 && pair.single_limb().is_some()
                    || !self.division_step(pair, rows, 0)?)
            {
                break;
            }
        }
        Ok(())
    }

    /// Takes steps that leave both numbers at least `β^floor`, until few or none are left.
    fn reduce(&mut self, pair: &mut Pair, rows: &mut [Pair], floor: usize) -> Result<(), Error> {
        let least_top = self.multiplier.settings.parameters.half_gcd_from;
        // The first round takes off half of the excess, and the second, which may be a little longer, the rest.
        let longest_top = pair.len - floor + 8;
        while pair.len > floor {
            // By the lemma, a top of twice the excess cannot take the pair below the floor.
            let excess = pair.len - floor;
            let top_len = if 2 * excess > longest_top { excess + 2 } else { 2 * excess };
            if top_len >= least_top && top_len < pair.len {
                self.reduce_top(pair, rows, top_len)?;
            }
            self.tick(pair, rows)?;
            // Within a limb of the floor, no division is tried, because it would take off too few bits for its cost.
            if !(limb_step(pair, rows, floor, &mut self.tally)
                || pair.len > floor + 1 && self.division_step(pair, rows, floor)?)
            {
                break;
            }
        }
        Ok(())
    }

    /// Counts one pass over the pair and the rows, for the observer.
    #[inline]
    fn tick(&mut self, pair: &Pair, rows: &[Pair]) -> Result<(), Error> {
        if !self.multiplier.observer.is_set() {
            return Ok(());
        }
        self.multiplier.observer.tick(rows.iter().fold(pair.len, |sum, row| sum + row.len))
    }

    /// Takes the steps that halve the top `top_len` limbs, which are fewer than the pair's.
    fn reduce_top(
        &mut self,
        pair: &mut Pair,
        rows: &mut [Pair],
        top_len: usize,
    ) -> Result<(), Error> {
        let cut = pair.len - top_len;
        let floor = top_len / 2 + 1;
        let row_words = 2 * (top_len - floor + 1);
        with_zeros(2 * row_words, |scratch| {
            let (first, second) = scratch.split_at_mut(row_words);
            let mut steps = [Pair::unit_row(first, 0), Pair::unit_row(second, 1)];
            self.reduce(&mut pair.top(cut), &mut steps, floor)?;
            if steps[0].number(1).is_empty() && steps[1].number(0).is_empty() {
                return Ok(());
            }
            let longest = rows.iter().fold(cut, |longest, row| longest.max(row.len));
            let multiplier = &mut Reservation::new(self.multiplier);
            let mut buffer = multiplier.workspace.take(Purpose::Temporaries);
            let mut matrix = Matrix::new(multiplier, &steps, longest, &mut buffer)?;
            matrix.take_steps(multiplier, pair, cut)?;
            rows.iter_mut().try_for_each(|row| matrix.record_steps(multiplier, row))?;
            multiplier.workspace.put_back(Purpose::Temporaries, buffer);
            Ok(())
        })
    }

    /// Takes the smaller number off the larger as often as the floor allows. Returns whether it did so at all.
    /// This serves where the top limbs show no step: the numbers are close, or far apart.
    #[inline(never)]
    fn division_step(
        &mut self,
        pair: &mut Pair,
        rows: &mut [Pair],
        floor: usize,
    ) -> Result<bool, Error> {
        let order = compare(pair.number(0), pair.number(1));
        let larger = usize::from(order.is_lt());
        let divisor_len = pair.number(1 - larger).len();
        if order.is_eq() || divisor_len <= floor {
            return Ok(false);
        }
        let len = pair.len;
        if pair.limbs[larger][len - 1] / 2 < pair.limbs[1 - larger][len - 1] {
            let is_taken = subtraction_step(pair, rows, larger, floor);
            self.tally.step(larger, is_taken.into());
            return Ok(is_taken);
        }
        let quotient_len = len - divisor_len + 1;
        let product_len = rows.iter().map(|row| row.len + quotient_len).max().unwrap_or(0);
        with_zeros(len + 1 + product_len, |scratch| {
            let (quotient, scratch) = scratch.split_at_mut(quotient_len);
            let (remainder, product) = scratch.split_at_mut(divisor_len);
            let [reduced, divisor] = pair.starting_with(larger);
            div_rem_into(self.multiplier, quotient, remainder, reduced, &divisor[..divisor_len])?;
            let is_too_far = without_leading_zeros(remainder).len() <= floor;
            sub_limb(quotient, is_too_far.into());
            let quotient = without_leading_zeros(quotient);
            if quotient.is_empty() {
                return Ok(false);
            }
            self.tally.step(larger, quotient[0]);
            reduced[..divisor_len].copy_from_slice(remainder);
            reduced[divisor_len..].fill(0);
            if is_too_far {
                add_assign(reduced, &divisor[..divisor_len]);
            }
            pair.trim();
            for row in rows {
                let entry = row.number(larger);
                let product = &mut product[..quotient.len() + entry.len()];
                self.multiplier.mul(product, quotient, entry)?;
                let product = without_leading_zeros(product);
                add_assign(row.limbs[1 - larger], product);
                row.len = row.len.max(product.len()) + 1;
                row.trim();
            }
            Ok(true)
        })
    }
}

/// A division step whose quotient is 1, on the number at the index `larger`.
#[inline]
fn subtraction_step(pair: &mut Pair, rows: &mut [Pair], larger: usize, floor: usize) -> bool {
    let [reduced, smaller] = pair.starting_with(larger);
    sub_assign(reduced, smaller);
    if floor > 0 && without_leading_zeros(reduced).len() <= floor {
        add_assign(reduced, smaller);
        return false;
    }
    for row in rows {
        row.len += 1;
        let [addend, sum] = row.starting_with(larger);
        add_assign(sum, addend);
        row.trim();
    }
    true
}

/// Takes the steps that the top two limbs show, and returns whether there were any.
#[inline(never)]
fn limb_step(pair: &mut Pair, rows: &mut [Pair], floor: usize, tally: &mut impl Tally) -> bool {
    let steps = pair.limb_steps(floor, tally);
    if steps[0][1] == IDENTITY[0][1] && steps[1][0] == IDENTITY[1][0] {
        return false;
    }
    pair.take_steps(steps);
    rows.iter_mut().for_each(|row| row.record_steps(steps));
    true
}
