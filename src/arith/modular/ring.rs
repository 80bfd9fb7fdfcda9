//! Residues modulo one number, in the form in which their products are fastest.
//!
//! | modulus | form of `x` | range |
//! | --- | --- | --- |
//! | odd and short | `x R` in limbs, for Montgomery's products | below `m` |
//! | odd, from `vector_power_from` limbs | `x R` in the digits of the vectors | below `2m` |
//! | `k 2^n + c` | `x` over `k` or `-k`; products are reduced by shifts and sums | below `m` |
//! | from `barrett_power_from` limbs, or for few products | `x` itself; products are divided | below `m` |

#[cfg(any(x86_vectors, neon_vectors))]
use super::on_vectors::OnVectors;
use super::special::Special;
use super::windows::{raise, raise_from_below};
use crate::arith::divide::div_rem_into;
use crate::arith::kept_divisor::KeptDivisor;
use crate::arith::temporaries::with_temporary;
use crate::base::error::Error;
use crate::base::modular::word::WordModulus;
use crate::limbs::short_division::{halves, joined};
use crate::limbs::word_montgomery::{SHORT_LIMBS, mul_pair, mul_short, mul_word, reduce};
use crate::limbs::{
    add_assign, compare, is_less, schoolbook, shift_left, sub_assign, sub_from,
    without_leading_zeros, zero_filled,
};
use crate::product::multiplier::Multiplier;
use crate::product::reservation::Reservation;
use crate::runtime::buffer::{Limbs, zeroed};
use crate::runtime::workspace::Purpose;
use core::mem::MaybeUninit;

/// Shorter moduli keep to Montgomery's products whatever their form, since those are then faster than a few passes.
const SPECIAL_FROM: usize = 11;

/// What a modulus keeps for its products.
#[allow(
    clippy::large_enum_variant,
    reason = "a box would be memory that a C caller's jump could corrupt"
)]
pub enum Form {
    /// With `-1 / m` modulo 2^64.
    OnLimbs(u64),
    #[cfg(any(x86_vectors, neon_vectors))]
    OnVectors(OnVectors),
    Special(Special),
    Divided(KeptDivisor<Limbs>),
}

impl Form {
    /// For about `uses` products, modulo an odd number without leading zeros.
    pub fn fastest(
        multiplier: &mut Reservation,
        modulus: &[u64],
        uses: usize,
    ) -> Result<Self, Error> {
        let (len, settings) = (modulus.len(), &multiplier.settings);
        if len >= SPECIAL_FROM
            && let Some(special) = Special::of(modulus)
        {
            return Ok(Self::Special(special));
        } else if len >= settings.parameters.barrett_power_from {
            return Self::divided(multiplier, modulus, uses);
        }
        #[cfg(any(x86_vectors, neon_vectors))]
        if len >= settings.parameters.vector_power_from
            && settings.backend != crate::base::backend::Backend::Scalar
        {
            return OnVectors::new(multiplier, modulus).map(Self::OnVectors);
        }
        Ok(Self::OnLimbs(WordModulus(modulus[0]).two_adic_inverse().wrapping_neg()))
    }

    /// The same by division, for any modulus of two limbs or more.
    pub fn divided(
        multiplier: &mut Reservation,
        modulus: &[u64],
        uses: usize,
    ) -> Result<Self, Error> {
        let len = modulus.len();
        KeptDivisor::new(multiplier, zeroed(len)?, modulus, len, uses).map(Self::Divided)
    }
}

/// A modulus with its form. Residues and scratch are aligned for any vector.
#[derive(Clone, Copy)]
pub struct Ring<'a> {
    pub modulus: &'a [u64],
    pub form: &'a Form,
}

impl Ring<'_> {
    /// The words in a residue.
    #[inline]
    pub fn words(self) -> usize {
        match self.form {
            #[cfg(any(x86_vectors, neon_vectors))]
            Form::OnVectors(vectors) => vectors.layout.words(),
            _ => self.modulus.len(),
        }
    }

    #[inline]
    pub fn scratch_words(self) -> usize {
        let len = self.modulus.len();
        match self.form {
            Form::OnLimbs(_) => 2 * len,
            #[cfg(any(x86_vectors, neon_vectors))]
            Form::OnVectors(vectors) => vectors.scratch_words(),
            Form::Special(_) => 3 * len + 2,
            Form::Divided(_) => 5 * len,
        }
    }

    /// Lends `work` the words of a residue, scratch, and that many `extra` words. Their contents mean nothing.
    #[inline(always)]
    pub fn with_scratch<R>(
        self,
        multiplier: &mut Multiplier,
        extra: usize,
        work: impl FnOnce(&mut Multiplier, [&mut [u64]; 3]) -> Result<R, Error>,
    ) -> Result<R, Error> {
        const STACK_WORDS: usize = 3 * SHORT_LIMBS + 2;
        let (words, scratch_words) = (self.words(), self.scratch_words());
        let len = words + scratch_words + extra;
        let (mut few, mut many) = ([MaybeUninit::uninit(); STACK_WORDS], None);
        // Residues on vectors are too long for the stack, so that needs no alignment.
        let buffer = match few.get_mut(..len) {
            Some(few) => zero_filled(few),
            None => many.insert(multiplier.workspace.take(Purpose::Copies)).get(len as u64)?,
        };
        let (x, rest) = buffer.split_at_mut(words);
        let (scratch, extra) = rest.split_at_mut(scratch_words);
        let outcome = work(multiplier, [x, scratch, extra]);
        if let Some(buffer) = many {
            multiplier.workspace.put_back(Purpose::Copies, buffer);
        }
        outcome
    }

    /// The inverse for [`mul_short`], if that is how products are formed.
    #[inline(always)]
    pub fn short_inverse(self) -> Option<u64> {
        match *self.form {
            Form::OnLimbs(inverse) if self.modulus.len() <= SHORT_LIMBS => Some(inverse),
            _ => None,
        }
    }

    /// Writes the residue of any number.
    pub fn read(self, multiplier: &mut Multiplier, x: &mut [u64], a: &[u64]) -> Result<(), Error> {
        let (a, len) = (without_leading_zeros(a), self.modulus.len());
        let r_bits = match self.form {
            Form::OnLimbs(_) => 64 * len as u64,
            #[cfg(any(x86_vectors, neon_vectors))]
            Form::OnVectors(vectors) => vectors.layout.bits(),
            Form::Divided(_) if compare(a, self.modulus).is_lt() => {
                x[..a.len()].copy_from_slice(a);
                x[a.len()..].fill(0);
                return Ok(());
            }
            _ => 0,
        };
        let (zeros, bits) = ((r_bits / 64) as usize, (r_bits % 64) as u32);
        let scaled_len = (zeros + a.len() + usize::from(bits > 0))
            .max(len + usize::from(matches!(self.form, Form::Special(_))));
        with_temporary(multiplier, 2 * scaled_len + 1, |multiplier, scratch| {
            let (scaled, scratch) = scratch.split_at_mut(scaled_len);
            let (remainder, quotient) = scratch.split_at_mut(len);
            scaled.fill(0);
            let top = shift_left(&mut scaled[zeros..][..a.len()], a, bits);
            if top != 0 {
                scaled[zeros + a.len()] = top;
            }
            self.div_rem(multiplier, quotient, remainder, scaled)?;
            if let Form::Special(special) = self.form {
                special.scale_down(remainder, self.modulus, scaled);
            }
            match self.form {
                #[cfg(any(x86_vectors, neon_vectors))]
                Form::OnVectors(vectors) => vectors.layout.read(x, remainder),
                _ => x.copy_from_slice(remainder),
            }
            Ok(())
        })
    }

    /// Writes the number below the modulus that `x` stands for, in as many limbs.
    pub fn write(self, limbs: &mut [u64], x: &[u64], scratch: &mut [u64]) {
        match self.form {
            Form::OnLimbs(_) | Form::Special(_) => {
                // This is a product by the plain number 1.
                let (product, scratch) = scratch.split_at_mut(2 * x.len());
                product[..x.len()].copy_from_slice(x);
                product[x.len()..].fill(0);
                self.reduce(limbs, product, scratch);
            }
            #[cfg(any(x86_vectors, neon_vectors))]
            Form::OnVectors(vectors) => {
                vectors.write(limbs, x, scratch);
                if limbs == self.modulus {
                    limbs.fill(0);
                }
            }
            Form::Divided(_) => limbs.copy_from_slice(x),
        }
    }

    /// As [`div_rem_into`], by the modulus.
    pub fn div_rem(
        self,
        multiplier: &mut Multiplier,
        quotient: &mut [u64],
        remainder: &mut [u64],
        a: &[u64],
    ) -> Result<(), Error> {
        let len = self.modulus.len();
        if !matches!(self.form, Form::Special(_) | Form::Divided(_)) {
            return div_rem_into(multiplier, quotient, remainder, a, self.modulus);
        }
        with_temporary(multiplier, a.len() + len + 3, |multiplier, scratch| {
            let (rest, scratch) = scratch.split_at_mut(a.len() + 1);
            match self.form {
                Form::Divided(divisor) => {
                    rest[a.len()] = divisor.load(&mut rest[..a.len()], a);
                    return divisor.divide(multiplier, quotient, remainder, rest, scratch);
                }
                Form::Special(special) => {
                    rest[..a.len()].copy_from_slice(a);
                    rest[a.len()] = 0;
                    // A round takes off only the modulus's length, so a long dividend goes a block at a time.
                    let mut end = quotient.len();
                    for block in quotient.rchunks_mut(len) {
                        block.fill(0);
                        special.divide(
                            block,
                            &mut rest[end - block.len()..end + len],
                            self.modulus,
                            scratch,
                        );
                        end -= block.len();
                        multiplier.observer.tick(len)?;
                    }
                }
                _ => unreachable!("the others keep no divisor"),
            }
            remainder.copy_from_slice(&rest[..len]);
            Ok(())
        })
    }

    /// Replaces `x` by `x y`, or with no `y` by its square. An error leaves it as it was.
    #[inline(always)]
    pub fn multiply(
        self,
        multiplier: &mut Multiplier,
        x: &mut [u64],
        y: Option<&[u64]>,
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        #[cfg(any(x86_vectors, neon_vectors))]
        if let Form::OnVectors(vectors) = self.form {
            vectors.multiply(x, y, scratch);
            return Ok(());
        }
        if let Some(inverse) = self.short_inverse() {
            mul_short(x, y, self.modulus, inverse);
            return Ok(());
        }
        self.multiply_and_reduce(multiplier, x, y, scratch)
    }

    fn multiply_and_reduce(
        self,
        multiplier: &mut Multiplier,
        x: &mut [u64],
        y: Option<&[u64]>,
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        let n = self.modulus.len();
        let (product, scratch) = scratch.split_at_mut(2 * n);
        match y {
            // No back end has a faster way, and so short a product would feel the time that it takes to choose.
            _ if n <= 2 * SHORT_LIMBS && matches!(self.form, Form::OnLimbs(_)) => {
                schoolbook::mul(product, x, y.unwrap_or(x))
            }
            Some(y) => multiplier.mul(product, x, y)?,
            None => multiplier.square(product, x)?,
        }
        let Form::Divided(divisor) = self.form else {
            self.reduce(x, product, scratch);
            return Ok(());
        };
        // The product is below the square of the modulus, so it fits `2n` limbs even when it is shifted.
        let len = (without_leading_zeros(product).len() + 1).clamp(n, 2 * n);
        let (shifted, quotient) = scratch.split_at_mut(len);
        divisor.load(shifted, &product[..len]);
        divisor.divide(multiplier, &mut quotient[..len - n], x, shifted, product)
    }

    /// The reductions of a product in limbs that take no long product of their own.
    #[inline(always)]
    fn reduce(self, out: &mut [u64], product: &mut [u64], scratch: &mut [u64]) {
        match *self.form {
            Form::OnLimbs(inverse) => reduce(out, product, self.modulus, inverse),
            Form::Special(special) => special.reduce(out, product, self.modulus, scratch),
            _ => unreachable!("the other forms have their own"),
        }
    }

    /// Raises `x` to `exponent`, which is not zero and has no leading zeros.
    pub fn raise(
        self,
        multiplier: &mut Multiplier,
        x: &mut [u64],
        exponent: &[u64],
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        match (self.modulus, self.short_inverse()) {
            (&[modulus], Some(inverse)) => {
                let multiply = |x, y| mul_word(x, y, modulus, inverse);
                raise_from_below(
                    &mut multiplier.observer,
                    [modulus.wrapping_neg() % modulus, x[0]],
                    exponent,
                    multiply,
                )
                .map(|power| x[0] = power)
            }
            (&[low, high], Some(inverse)) => {
                // A step of Newton's iteration gives the inverse its second limb.
                let (modulus, inverse) = (joined(high, low), u128::from(inverse));
                let inverse = inverse.wrapping_mul(modulus.wrapping_mul(inverse).wrapping_add(2));
                let multiply = |x, y| mul_pair(x, y, modulus, inverse);
                let power = raise_from_below(
                    &mut multiplier.observer,
                    [modulus.wrapping_neg() % modulus, joined(x[1], x[0])],
                    exponent,
                    multiply,
                )?;
                (x[1], x[0]) = halves(power);
                Ok(())
            }
            (modulus, Some(inverse)) => raise(
                multiplier,
                x,
                exponent,
                #[inline(always)]
                |_, x, y| {
                    mul_short(x, y, modulus, inverse);
                    Ok(())
                },
            ),
            _ => raise(multiplier, x, exponent, |multiplier, x, y| {
                self.multiply(multiplier, x, y, scratch)
            }),
        }
    }

    #[inline]
    pub fn add(self, x: &mut [u64], y: &[u64]) {
        match self.form {
            #[cfg(any(x86_vectors, neon_vectors))]
            Form::OnVectors(vectors) => vectors.layout.combine(x, y, [1, 1], vectors.modulus()),
            _ => {
                if add_assign(x, y) | !is_less(x, self.modulus) {
                    sub_assign(x, self.modulus);
                }
            }
        }
    }

    #[inline]
    pub fn subtract(self, x: &mut [u64], y: &[u64]) {
        match self.form {
            #[cfg(any(x86_vectors, neon_vectors))]
            Form::OnVectors(vectors) => vectors.layout.combine(x, y, [1, -1], vectors.modulus()),
            _ => {
                if sub_assign(x, y) {
                    add_assign(x, self.modulus);
                }
            }
        }
    }

    pub fn negate(self, x: &mut [u64]) {
        match self.form {
            #[cfg(any(x86_vectors, neon_vectors))]
            Form::OnVectors(vectors) => {
                vectors.layout.combine(x, vectors.modulus(), [-1, 0], vectors.modulus())
            }
            _ if self.is_zero(x) => {}
            _ => _ = sub_from(x, self.modulus),
        }
    }

    pub fn is_zero(self, x: &[u64]) -> bool {
        match self.form {
            #[cfg(any(x86_vectors, neon_vectors))]
            Form::OnVectors(vectors) => vectors.layout.is_congruent(x, x, 0, vectors.modulus()),
            _ => x.iter().all(|&limb| limb == 0),
        }
    }

    pub fn are_equal(self, x: &[u64], y: &[u64]) -> bool {
        match self.form {
            #[cfg(any(x86_vectors, neon_vectors))]
            Form::OnVectors(vectors) => vectors.layout.is_congruent(x, y, 1, vectors.modulus()),
            _ => x == y,
        }
    }
}
