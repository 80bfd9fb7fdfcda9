//! The inverse of a series by Newton's iteration, and division by blocks of the quotient.
//!
//! Both work in temporaries, and copy their results out last, so that an error leaves the outputs untouched.

use super::part::check_count;
use super::product::{Word, modulus_for};
use crate::base::error::Error;
use crate::product::multiplier::Multiplier;
use crate::runtime::workspace::Purpose;
use crate::word_poly::{Slice, Window, WordModulus};

/// Beside a short divisor, a block of the quotient still has this many coefficients, to repay the calls that it takes.
const MIN_BLOCK_LEN: usize = 32;

impl Multiplier {
    /// As [`poly::inverse_series`](super::inverse_series).
    pub fn inverse_series<T: Word>(
        &mut self,
        out: &mut [T],
        a: &[T],
        modulus: u128,
    ) -> Result<(), Error> {
        let modulus = modulus_for::<T>(modulus)?;
        self.check_reduced(0, Slice::new(a), modulus)?;
        let first = self.invert_word(a.first().map_or(0, |&first| first.into()), modulus)?;
        self.with_temporaries([out.len(), out.len() / 2], |this, [inverse, errors]| {
            this.extend_inverse(inverse, errors, a, first, modulus)?;
            out.copy_from_slice(inverse);
            Ok(())
        })
    }

    /// As [`poly::div_rem_mod`](super::div_rem_mod).
    pub fn div_rem_mod<T: Word>(
        &mut self,
        quotient: &mut [T],
        remainder: &mut [T],
        a: &[T],
        b: &[T],
        modulus: u128,
    ) -> Result<(), Error> {
        let modulus = modulus_for::<T>(modulus)?;
        let (&leading, lower) = b.split_last().ok_or(Error::DivisionByZero)?;
        let (degree, quotient_len) = (lower.len(), a.len().saturating_sub(lower.len()));
        check_count(quotient_len, quotient.len())?;
        check_count(degree, remainder.len())?;
        self.check_operands([Slice::new(a), Slice::new(b)], modulus)?;
        let first = self.invert_word(leading.into(), modulus)?;
        // A quotient about as long as the divisor takes two blocks, since the inverse is then half as long.
        let blocks = quotient_len.div_ceil(degree.max(MIN_BLOCK_LEN));
        let blocks =
            blocks.max(if 3 * quotient_len > 2 * degree.max(2 * MIN_BLOCK_LEN) { 2 } else { 1 });
        let block_len = quotient_len.div_ceil(blocks);
        let lens = [quotient_len + degree, block_len, block_len, (2 * degree).max(block_len)];
        self.with_temporaries(lens, |this, [rest, inverse, block, product]| {
            let top = &mut block[..block_len.min(b.len())];
            top.iter_mut().zip(b.iter().rev()).for_each(|(top, &x)| *top = x);
            this.extend_inverse(inverse, product, top, first, modulus)?;
            inverse.reverse();
            rest[..a.len()].copy_from_slice(a);
            rest[a.len()..].fill(T::zeroed());
            // Each block of the quotient takes the place of the top coefficients that it cancels.
            let mut end = quotient_len;
            while end > 0 {
                let len = block_len.min(end);
                let (partial, block) = (&mut rest[end - len..end + degree], &mut block[..len]);
                this.mul_window(
                    block,
                    &partial[degree..],
                    &inverse[block_len - len..],
                    modulus,
                    Window::From(len - 1),
                )?;
                this.subtract_multiple(partial, product, block, b, modulus)?;
                partial[degree..].copy_from_slice(block);
                end -= len;
            }
            remainder.copy_from_slice(&rest[..degree]);
            quotient.copy_from_slice(&rest[degree..]);
            Ok(())
        })
    }

    /// Takes `block` times `divisor` from the coefficients of `partial` below the divisor's degree. The two are known to be
    /// equal above those. `product` has twice as many coefficients as that degree.
    ///
    /// So a product that wraps around at any length from the degree on serves as well as a low one, and is taken if it is
    /// shorter by a quarter.
    fn subtract_multiple<T: Word>(
        &mut self,
        partial: &mut [T],
        product: &mut [T],
        block: &[T],
        divisor: &[T],
        modulus: WordModulus,
    ) -> Result<(), Error> {
        let degree = divisor.len() - 1;
        let wrap = divisor.len().next_power_of_two();
        let wraps =
            block.len() <= wrap && degree > 4 * MIN_BLOCK_LEN && 4 * wrap <= 3 * partial.len() + 4;
        if wraps {
            let product = &mut product[..wrap];
            self.mul_window(
                product,
                block,
                divisor,
                modulus,
                Window::Wrapped { is_negacyclic: false },
            )?;
            subtract(product, &partial[wrap..], modulus);
        } else {
            self.mul_window(&mut product[..degree], block, divisor, modulus, Window::From(0))?;
        }
        subtract(&mut partial[..degree], product, modulus);
        Ok(())
    }

    /// Fills `inverse` with the series `1 / a`, whose constant coefficient is `first`. `errors` is half as long.
    ///
    /// If `a g = 1 + e x^k`, then `g - g e x^k` is right to twice as many places.
    fn extend_inverse<T: Word>(
        &mut self,
        inverse: &mut [T],
        errors: &mut [T],
        a: &[T],
        first: u64,
        modulus: WordModulus,
    ) -> Result<(), Error> {
        if inverse.len() <= 1 {
            inverse.fill(T::truncated(first));
            return Ok(());
        }
        let (known, next) = inverse.split_at_mut(inverse.len().div_ceil(2));
        self.extend_inverse(known, errors, a, first, modulus)?;
        // A short `a` leaves few errors that are not zero.
        let errors = &mut errors[..next.len().min(a.len())];
        self.mul_window(errors, a, known, modulus, Window::From(known.len()))?;
        errors.iter_mut().for_each(|error| *error = T::truncated(modulus.sub(0, (*error).into())));
        self.mul_window(next, errors, known, modulus, Window::From(0))
    }

    fn invert_word(&mut self, coefficient: u64, modulus: WordModulus) -> Result<u64, Error> {
        let limbs = [modulus.word(), u64::from(modulus.word() == 0)];
        let inverse = self
            .inverse_mod(&[coefficient], &limbs)?
            .ok_or(Error::NotInvertible { coefficient })?;
        Ok(inverse.first().copied().unwrap_or(0))
    }

    /// Lends `work` slices of these lengths, whose contents mean nothing.
    fn with_temporaries<T: Word, const COUNT: usize>(
        &mut self,
        lens: [usize; COUNT],
        work: impl FnOnce(&mut Self, [&mut [T]; COUNT]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let words = lens.iter().sum::<usize>().div_ceil(8 / size_of::<T>());
        self.with_buffer(Purpose::Temporaries, words, |this, buffer| {
            let mut rest = bytemuck::cast_slice_mut(buffer);
            work(this, lens.map(|len| rest.split_off_mut(..len).expect("it was counted")))
        })
    }
}

/// Takes `y` from `x`, as far as both go.
fn subtract<T: Word>(x: &mut [T], y: &[T], modulus: WordModulus) {
    x.iter_mut().zip(y).for_each(|(x, &y)| *x = T::truncated(modulus.sub((*x).into(), y.into())));
}
