//! Two numbers that change together: those whose gcd is sought, or a row of the matrix of their steps.

use super::words::{self, LimbMatrix, Tally};
use crate::limbs::short_division::{halves, joined};
use crate::limbs::{shifted_pair, without_leading_zeros};

/// Two numbers in buffers of one length, whose limbs from `len` on are zero.
pub struct Pair<'a> {
    pub limbs: [&'a mut [u64]; 2],
    /// The length of the longer, without leading zeros.
    pub len: usize,
}

impl<'a> Pair<'a> {
    /// The numbers in the two halves of `buffer`.
    #[inline]
    pub fn new(buffer: &'a mut [u64]) -> Self {
        let (a, b) = buffer.split_at_mut(buffer.len() / 2);
        let mut pair = Self { len: a.len(), limbs: [a, b] };
        pair.trim();
        pair
    }

    /// Row `index` of the identity matrix, in `buffer` that is all zeros.
    #[inline]
    pub fn unit_row(buffer: &'a mut [u64], index: usize) -> Self {
        let (a, b) = buffer.split_at_mut(buffer.len() / 2);
        let limbs = [a, b];
        limbs[index][0] = 1;
        Self { limbs, len: 1 }
    }

    /// The two numbers without their lowest `cut` limbs.
    pub fn top(&mut self, cut: usize) -> Pair<'_> {
        let len = self.len;
        Pair { limbs: self.limbs.each_mut().map(|limbs| &mut limbs[cut..len]), len: len - cut }
    }

    /// One of the numbers, without leading zeros.
    #[inline]
    pub fn number(&self, index: usize) -> &[u64] {
        without_leading_zeros(&self.limbs[index][..self.len])
    }

    /// The first `len` limbs of the number at `index`, and then those of the other.
    #[inline]
    pub fn starting_with(&mut self, index: usize) -> [&mut [u64]; 2] {
        let [a, b] = &mut self.limbs;
        let (a, b) = (&mut a[..self.len], &mut b[..self.len]);
        if index == 0 { [a, b] } else { [b, a] }
    }

    /// The index of a number that has just one limb.
    #[inline]
    pub fn single_limb(&self) -> Option<usize> {
        (0..2).find(|&index| self.number(index).len() == 1)
    }

    /// Lowers `len` past the limbs that are zero in both numbers.
    #[inline(always)]
    pub fn trim(&mut self) {
        while self.len > 0 && self.limbs[0][self.len - 1] | self.limbs[1][self.len - 1] == 0 {
            self.len -= 1;
        }
    }

    /// Steps that Lehmer's method finds from the top limbs, and that leave both numbers at least `β^floor`.
    /// The longer has more than `floor` limbs.
    #[inline(always)]
    pub fn limb_steps(&self, floor: usize, tally: &mut impl Tally) -> LimbMatrix {
        let top = |index: usize| match self.limbs[index][..self.len] {
            [.., low, middle, high] => [high, middle, low],
            [middle, high] => [high, middle, 0],
            [high] => [high, 0, 0],
            [] => unreachable!("the numbers are above the floor"),
        };
        let (a, b) = (top(0), top(1));
        let zeros = (a[0] | b[0]).leading_zeros();
        if self.len == 1 && zeros > 0 {
            return words::steps([a[0], b[0]], 1, tally);
        }
        // The steps leave more than 2^64 times the weight of the lowest bit taken, so that bit must not lie
        // below limb `floor - 1`.
        let shift = if self.len > floor + 1 { zeros } else { 0 };
        words::double_limb_steps(
            [a, b].map(|[high, middle, low]| {
                joined(shifted_pair(high, middle, shift), shifted_pair(middle, low, shift))
            }),
            tally,
        )
    }

    /// Takes the steps, which must leave neither number negative.
    ///
    /// Modulo `β^len`, minus a number is its complement plus 1. So every term is positive, and each limb's sum
    /// is below `2^64 β`.
    #[inline(always)]
    pub fn take_steps(&mut self, [[m00, m01], [m10, m11]]: LimbMatrix) {
        let [a, b] = &mut self.limbs;
        let mut carries = [m01, m10];
        for (a, b) in a[..self.len].iter_mut().zip(&mut b[..self.len]) {
            let [x, y] = [*a, *b];
            (carries[0], *a) = dot([x, !y], [m11, m01], carries[0]);
            (carries[1], *b) = dot([y, !x], [m00, m10], carries[1]);
        }
        self.trim();
    }

    /// Multiplies this row by the matrix. The buffers have a limb to spare.
    #[inline(always)]
    pub fn record_steps(&mut self, [[m00, m01], [m10, m11]]: LimbMatrix) {
        let [u, v] = &mut self.limbs;
        let mut carries = [0, 0];
        for (u, v) in u[..self.len].iter_mut().zip(&mut v[..self.len]) {
            let row = [*u, *v];
            (carries[0], *u) = dot(row, [m00, m10], carries[0]);
            (carries[1], *v) = dot(row, [m01, m11], carries[1]);
        }
        [u[self.len], v[self.len]] = carries;
        self.len += usize::from(carries != [0, 0]);
    }
}

/// The high and the low limb of `limbs · entries + carry`, for entries below 2^63.
#[inline(always)]
fn dot(limbs: [u64; 2], entries: [u64; 2], carry: u64) -> (u64, u64) {
    let product = |k: usize| u128::from(limbs[k]) * u128::from(entries[k]);
    halves(product(0) + product(1) + u128::from(carry))
}
