//! The products and the fold, for one vector of elements. The [parent module](super) has their method and bounds.

use super::{Constants, MAX_DIGITS};
use crate::simd::{DIGIT_SUM_TERMS, Isa, inlined, load, store};
use crate::theta::BUNDLE;

/// Calls `step` with each index below `end`, which is at most one more than the digits. The steps differ in length, so
/// the compiler would not unroll a loop of them.
#[cfg_attr(optimised, inline(always))]
fn each_step<const N: usize>(end: usize, mut step: impl FnMut(usize)) {
    if const { N == MAX_DIGITS } {
        for index in 0..end {
            step(index);
        }
        return;
    }
    macro_rules! steps {
        ($($index:literal)*) => { $(if const { $index < N + 1 } && $index < end { step($index) })* };
    }
    steps!(0 1 2 3 4 5 6 7 8 9);
}

/// What the columns of a product by a scalar pass on to the next.
struct Reduction<V> {
    /// The multiple of `q` that clears column 0, as an operand.
    multiple: V,
    carry: V,
}

/// Arithmetic on `N` digits. Where `N` is [`MAX_DIGITS`], the count is that of `q` instead, and the loops do not
/// unroll.
///
/// A vector of elements is an array with a vector for each digit.
#[derive(Clone, Copy)]
pub struct Digits<'a, I, const N: usize> {
    pub isa: I,
    pub constants: &'a Constants,
    /// The digits of `q`. A copy here need not be read again after each store.
    count: usize,
}

impl<'a, I: Isa, const N: usize> Digits<'a, I, N> {
    #[inline]
    pub fn new(isa: I, constants: &'a Constants) -> Self {
        Self { isa, constants, count: constants.q.len() }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn count(self) -> usize {
        if N == MAX_DIGITS { self.count.min(N) } else { N }
    }

    /// The limbs of `q`. The clamp changes nothing, but tells the compiler that there are only two or three cases.
    #[cfg_attr(optimised, inline(always))]
    pub fn limbs(self) -> usize {
        let limbs = self.constants.limbs.len();
        let bits = I::DIGIT_BITS as usize;
        if N == MAX_DIGITS {
            limbs
        } else {
            limbs.clamp(((N - 1) * bits - 6).div_ceil(64), (N * bits).div_ceil(64))
        }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn load(self, x: &mut [I::Vector; N], bundle: &[u64], lane: usize) {
        let rows = &bundle.as_chunks::<BUNDLE>().0[..self.count()];
        for k in 0..self.count() {
            x[k] = load(&rows[k][lane..]);
        }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn store(self, bundle: &mut [u64], lane: usize, x: &[I::Vector; N]) {
        let rows = &mut bundle.as_chunks_mut::<BUNDLE>().0[..self.count()];
        for k in 0..self.count() {
            store(&mut rows[k][lane..], x[k]);
        }
    }

    /// Carries, so that each digit is below the radix. What passes the top is dropped.
    #[cfg_attr(optimised, inline(always))]
    fn carry(self, x: &mut [I::Vector; N]) {
        let isa = self.isa;
        let mut carry = isa.splat(0);
        for k in 0..self.count() {
            let sum = isa.add(x[k], carry);
            x[k] = isa.low_digit(sum);
            carry = isa.shr(sum, isa.splat(I::DIGIT_BITS.into()));
        }
    }

    /// As [`Self::carry`], but writes the digits as operands of products.
    #[cfg_attr(optimised, inline(always))]
    pub fn encode(self, out: &mut [I::Vector; N], x: &[I::Vector; N]) {
        let isa = self.isa;
        let mut carry = isa.splat(0);
        for k in 0..self.count() {
            let sum = isa.add(x[k], carry);
            out[k] = isa.digit_operand(sum);
            carry = isa.shr(sum, isa.splat(I::DIGIT_BITS.into()));
        }
    }

    /// The low and high parts of the sum of the `count` products that `term` gives the operands of.
    #[cfg_attr(optimised, inline(always))]
    fn dot(self, count: usize, term: impl Fn(usize) -> [I::Vector; 2]) -> [I::Vector; 2] {
        let isa = self.isa;
        let mut sum = isa.no_digit_products();
        for i in 0..count.min(DIGIT_SUM_TERMS) {
            let [a, b] = term(i);
            sum = isa.plus_digit_product(sum, a, b);
        }
        let [low, high] = isa.digit_parts(sum);
        if const { N <= DIGIT_SUM_TERMS } || count <= DIGIT_SUM_TERMS {
            return [low, high];
        }
        const { assert!(MAX_DIGITS < 2 * DIGIT_SUM_TERMS) };
        let mut sum = isa.no_digit_products();
        for i in DIGIT_SUM_TERMS..count {
            let [a, b] = term(i);
            sum = isa.plus_digit_product(sum, a, b);
        }
        let rest = isa.digit_parts(sum);
        [isa.add(low, rest[0]), isa.add(high, rest[1])]
    }

    /// Replaces `x` by `x w`, where `scalar` has the rows of `w`. Input range: slack. Output range: tight.
    #[cfg_attr(optimised, inline(always))]
    pub fn mul_by_scalar(
        self,
        x: &mut [I::Vector; N],
        scalar: &[u64],
        scratch: &mut [I::Vector; N],
    ) {
        let isa = self.isa;
        let n = self.count();
        let scalar = &scalar[..n * n];
        self.encode(scratch, x);
        let mut reduction = Reduction { multiple: isa.splat(0), carry: isa.splat(0) };
        // The columns are summed a few at a time, so that their sums fill the registers.
        if const { N <= I::DIGIT_SUMS } {
            self.columns::<N>(x, scratch, scalar, 0, &mut reduction);
        } else {
            // Blocks of 3 and 4 make up any count but 1, 2 and 5.
            debug_assert!(n >= 3 && n != 5);
            let mut first = 0;
            for _ in 0..n.wrapping_neg() % 4 {
                self.columns::<3>(x, scratch, scalar, first, &mut reduction);
                first += 3;
            }
            while first < n {
                self.columns::<4>(x, scratch, scalar, first, &mut reduction);
                first += 4;
            }
        }
        x[n - 1] = reduction.carry;
    }

    /// Sums `COLUMNS` columns of the rows of `scalar` times the operands `x`, from column `first` on, and adds the
    /// multiple of `q` that clears column 0. Each other column becomes the digit of `out` below it.
    #[cfg_attr(optimised, inline(always))]
    fn columns<const COLUMNS: usize>(
        self,
        out: &mut [I::Vector; N],
        x: &[I::Vector; N],
        scalar: &[u64],
        first: usize,
        reduction: &mut Reduction<I::Vector>,
    ) {
        let isa = self.isa;
        let n = self.count();
        let mut sums = [isa.no_digit_products(); COLUMNS];
        // The parts of the first rows' sums, if there are too many rows for one sum.
        let mut earlier = [[isa.splat(0); 2]; COLUMNS];
        for i in 0..n {
            if const { N >= DIGIT_SUM_TERMS } && i == DIGIT_SUM_TERMS - 1 {
                for k in 0..COLUMNS {
                    earlier[k] = isa.digit_parts(sums[k]);
                    sums[k] = isa.no_digit_products();
                }
            }
            let row = &scalar[i * n + first..][..COLUMNS];
            for k in 0..COLUMNS {
                sums[k] = isa.plus_digit_product(sums[k], x[i], isa.splat(row[k]));
            }
        }
        if first == 0 {
            let low = isa.add(isa.digit_parts(sums[0])[0], earlier[0][0]);
            reduction.multiple =
                isa.low_digit_product(low, isa.splat(self.constants.minus_inverse[0]));
        }
        let q = &self.constants.q[first..][..COLUMNS];
        for k in 0..COLUMNS {
            let sum = isa.plus_digit_product(sums[k], reduction.multiple, isa.splat(q[k]));
            let [low, high] = isa.digit_parts(sum);
            let [low, high] = [isa.add(low, earlier[k][0]), isa.add(high, earlier[k][1])];
            if first + k == 0 {
                reduction.carry = isa.add(high, isa.shr(low, isa.splat(I::DIGIT_BITS.into())));
            } else {
                out[first + k - 1] = isa.add(low, reduction.carry);
                reduction.carry = high;
            }
        }
    }

    /// Writes the operands of `x w` modulo `R` to `out`. `x` is operands, and so is each digit `w(i)`.
    #[cfg_attr(optimised, inline(always))]
    pub fn low_product(
        self,
        out: &mut [I::Vector; N],
        x: &[I::Vector; N],
        w: impl Fn(usize) -> I::Vector,
    ) {
        let isa = self.isa;
        let mut carry = isa.splat(0);
        each_step::<N>(
            self.count(),
            inlined!(|k| {
                let [low, high] = self.dot(k + 1, inlined!(|i| [x[i], w(k - i)]));
                let sum = isa.add(low, carry);
                out[k] = isa.digit_operand(sum);
                carry = isa.add(high, isa.shr(sum, isa.splat(I::DIGIT_BITS.into())));
            }),
        );
    }

    /// Replaces `x` by `x w / R`. `multiplier(i)` is operand `i` of `w`, or from `n` on one of `-w / q` modulo `R`.
    /// Input range: `x` slack, `w` of width 2. Output range: width 3.
    ///
    /// The low half of `x w + m q` is zero, so only its carry is needed. Its top two columns leave that short of a
    /// whole number by less than 2^8 of their last place, so rounding up gives it.
    #[cfg_attr(optimised, inline(always))]
    pub fn mul_over_r(
        self,
        x: &mut [I::Vector; N],
        multiplier: impl Fn(usize) -> I::Vector,
        [operands, multiple]: &mut [[I::Vector; N]; 2],
    ) {
        let isa = self.isa;
        let n = self.count();
        let q = &self.constants.q[..n];
        self.encode(operands, x);
        self.low_product(multiple, operands, inlined!(|i| multiplier(n + i)));
        let mut carry = isa.splat(1 << 20);
        each_step::<N>(
            n + 1,
            inlined!(|step| {
                let column = n - 2 + step;
                let first = step.saturating_sub(1);
                let count = (column + 1).min(n) - first;
                let product = self.dot(
                    count,
                    inlined!(|i| [operands[first + i], multiplier(column - first - i)]),
                );
                let added = self.dot(
                    count,
                    inlined!(|i| [multiple[first + i], isa.splat(q[column - first - i])]),
                );
                let low = isa.add(isa.add(product[0], added[0]), carry);
                let high = isa.add(product[1], added[1]);
                carry = match step {
                    0 => isa.add(high, carry),
                    1 => isa.add(high, isa.shr(low, isa.splat(I::DIGIT_BITS.into()))),
                    _ => {
                        x[step - 2] = low;
                        high
                    }
                };
            }),
        );
        x[n - 1] = carry;
    }

    /// Subtracts a multiple of `q`, and carries. Input range: slack. Output range: width 2, and nearly always 1.
    ///
    /// The multiple comes from the top two digits. Every rounding before the last errs downward or is covered by the
    /// reciprocal's margin, and together they lose less than 2^-30. Rounding half less then gives at most the true
    /// quotient. It also gives at least 0, since -1/2 ties to the even neighbour.
    #[cfg_attr(optimised, inline(always))]
    pub fn fold(self, x: &mut [I::Vector; N]) {
        let isa = self.isa;
        let n = self.count();
        let minus_q = &self.constants.minus_q[..n];
        let real = |value: f64| value.to_bits();
        self.carry(x);
        let radix = isa.splat(real((1u64 << I::DIGIT_BITS) as f64));
        let top =
            isa.plus_product(isa.real_of_unsigned(x[n - 2]), isa.real_of_unsigned(x[n - 1]), radix);
        let estimate = isa.plus_product(
            isa.splat(real(-0.5)),
            top,
            isa.splat(real(self.constants.reciprocal)),
        );
        let multiple = isa.digit_operand(isa.nearest_word(estimate));
        let mut carry = isa.splat(0);
        for k in 0..n {
            let [low, high] = self.dot(1, inlined!(|_| [multiple, isa.splat(minus_q[k])]));
            x[k] = isa.add(x[k], isa.add(low, carry));
            carry = high;
        }
        self.carry(x);
    }
}
