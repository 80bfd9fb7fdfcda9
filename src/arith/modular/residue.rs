//! Residues of a kept modulus.

use super::modulus::Modulus;
use super::two_adic;
use crate::arith::gcd::invert_into;
use crate::arith::natural::trimmed;
use crate::arith::temporaries::with_temporary;
use crate::base::error::Error;
use crate::limbs::word_montgomery::{SHORT_LIMBS, mul_short};
use crate::limbs::{add_assign, negate, sub_assign, without_leading_zeros};
use crate::product::free_functions::or_panic;
use crate::product::multiplier::Multiplier;
use crate::product::per_thread::with_multiplier;
use crate::runtime::buffer::{Limbs, zeroed};
use crate::runtime::scratch::Aligned;
use alloc::vec::Vec;
use core::{fmt, ops};

/// A number modulo a [`Modulus`], in the form in which its products are fastest.
///
/// The methods work in place, and an error leaves the residue as it was. Residues of two `Modulus` values never mix, even if
/// those are equal: the methods return [`Error::InvalidArgument`], and the operators, `==` among them, panic. The operators and
/// `clone` also panic if memory runs out.
///
/// ```
/// use latticemul::modular::Modulus;
///
/// // Lucas and Lehmer's test of 2^127 - 1.
/// let modulus = Modulus::new(&[u64::MAX, u64::MAX >> 1])?;
/// let (mut x, two) = (modulus.residue(&[4])?, modulus.residue(&[2])?);
/// for _ in 0..125 {
///     x.square()?;
///     x -= &two;
/// }
/// assert!(x.is_zero());
/// # Ok::<(), latticemul::Error>(())
/// ```
pub struct Residue<'m> {
    modulus: &'m Modulus,
    words: Words,
}

/// The residue modulo the odd part, and then that modulo the power of two.
enum Words {
    /// With their count. No residue on vectors is so short, so these need no alignment.
    Few([u64; SHORT_LIMBS], usize),
    Many(Aligned),
}

impl ops::Deref for Words {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        match self {
            Self::Few(words, len) => &words[..*len],
            Self::Many(words) => words,
        }
    }
}

impl ops::DerefMut for Words {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u64] {
        match self {
            Self::Few(words, len) => &mut words[..*len],
            Self::Many(words) => words,
        }
    }
}

impl Modulus {
    /// The residue of `a`, which may have any length.
    pub fn residue(&self, a: &[u64]) -> Result<Residue<'_>, Error> {
        with_multiplier(|multiplier| multiplier.residue(a, self))
    }
}

impl<'m> Residue<'m> {
    /// Its modulus.
    pub fn modulus(&self) -> &'m Modulus {
        self.modulus
    }

    /// The number below the modulus, without leading zeros.
    pub fn to_limbs(&self) -> Result<Vec<u64>, Error> {
        with_multiplier(|multiplier| multiplier.residue_to_limbs(self))
    }

    /// Whether it is zero.
    pub fn is_zero(&self) -> bool {
        let (odd, even) = self.parts();
        self.modulus.ring().is_zero(odd) && without_leading_zeros(even).is_empty()
    }

    /// Adds `other`.
    #[inline]
    pub fn add(&mut self, other: &Self) -> Result<(), Error> {
        let (ring, (other_odd, other_even)) = (self.modulus.ring(), self.checked(other)?.parts());
        ring.add(self.parts_mut().0, other_odd);
        self.change_even_part(|even| _ = add_assign(even, other_even));
        Ok(())
    }

    /// Subtracts `other`.
    #[inline]
    pub fn subtract(&mut self, other: &Self) -> Result<(), Error> {
        let (ring, (other_odd, other_even)) = (self.modulus.ring(), self.checked(other)?.parts());
        ring.subtract(self.parts_mut().0, other_odd);
        self.change_even_part(|even| _ = sub_assign(even, other_even));
        Ok(())
    }

    /// Changes its sign.
    pub fn negate(&mut self) {
        self.modulus.ring().negate(self.parts_mut().0);
        self.change_even_part(negate);
    }

    /// Multiplies by `other`.
    #[inline]
    pub fn multiply(&mut self, other: &Self) -> Result<(), Error> {
        let y = Some(&*self.checked(other)?.words);
        if self.try_multiply_short(y) { Ok(()) } else { self.multiply_on_this_thread(y) }
    }

    /// Squares it.
    #[inline]
    pub fn square(&mut self) -> Result<(), Error> {
        if self.try_multiply_short(None) { Ok(()) } else { self.multiply_on_this_thread(None) }
    }

    /// Raises it to `exponent`. `0^0` is 1, before it is reduced.
    pub fn raise(&mut self, exponent: &[u64]) -> Result<(), Error> {
        with_multiplier(|multiplier| multiplier.raise_residue(self, exponent))
    }

    /// Replaces it by its inverse and returns true, or returns false if it has a factor in common with the modulus.
    pub fn invert(&mut self) -> Result<bool, Error> {
        with_multiplier(|multiplier| multiplier.invert_residue(self))
    }

    pub(crate) fn zero(modulus: &'m Modulus) -> Result<Self, Error> {
        let words = match modulus.ring().words() + modulus.inverse.len() {
            len @ ..=SHORT_LIMBS => Words::Few([0; _], len),
            len => Words::Many(Aligned::new(len as u64)?),
        };
        Ok(Self { modulus, words })
    }

    pub(crate) fn try_clone(&self) -> Result<Self, Error> {
        let mut copy = Self::zero(self.modulus)?;
        copy.words.copy_from_slice(&self.words);
        Ok(copy)
    }

    /// `other`, if it has the same modulus.
    #[inline(always)]
    fn checked<'a>(&self, other: &'a Self) -> Result<&'a Self, Error> {
        let error = Error::InvalidArgument { cause: "the residues have different moduli" };
        core::ptr::eq(self.modulus, other.modulus).then_some(other).ok_or(error)
    }

    #[inline(always)]
    fn parts(&self) -> (&[u64], &[u64]) {
        self.words.split_at(self.words.len() - self.modulus.inverse.len())
    }

    #[inline(always)]
    fn parts_mut(&mut self) -> (&mut [u64], &mut [u64]) {
        let odd_words = self.words.len() - self.modulus.inverse.len();
        self.words.split_at_mut(odd_words)
    }

    #[inline(always)]
    fn change_even_part(&mut self, change: impl FnOnce(&mut [u64])) {
        let twos = self.modulus.twos;
        if twos > 0 {
            let even = self.parts_mut().1;
            change(even);
            two_adic::truncate(even, twos);
        }
    }

    /// The products that need no multiplier, no scratch and no doubles. `y` is the words of a residue, or none for a square.
    #[inline(always)]
    fn try_multiply_short(&mut self, y: Option<&[u64]>) -> bool {
        let ring = self.modulus.ring();
        let (Words::Few(words, _), Some(inverse), 0) =
            (&mut self.words, ring.short_inverse(), self.modulus.twos)
        else {
            return false;
        };
        mul_short(&mut words[..ring.modulus.len()], y, ring.modulus, inverse);
        true
    }

    fn multiply_on_this_thread(&mut self, y: Option<&[u64]>) -> Result<(), Error> {
        with_multiplier(|multiplier| self.multiply_on(multiplier, y))
    }

    fn multiply_on(&mut self, multiplier: &mut Multiplier, y: Option<&[u64]>) -> Result<(), Error> {
        let ring = self.modulus.ring();
        if self.modulus.twos == 0 {
            return ring.with_scratch(multiplier, 0, |multiplier, [_, scratch, _]| {
                ring.multiply(multiplier, &mut self.words, y, scratch)
            });
        }
        let (odd_y, even_y) = y.map(|y| y.split_at(ring.words())).unzip();
        self.replace(
            multiplier,
            |multiplier, new, old, scratch| {
                new.copy_from_slice(old);
                ring.multiply(multiplier, new, odd_y, scratch).map(|()| true)
            },
            |multiplier, new, old| {
                new.copy_from_slice(old);
                match new.len() {
                    ..=2 => two_adic::multiply(multiplier, new, even_y, &mut []),
                    len => with_temporary(multiplier, 2 * len, |multiplier, scratch| {
                        two_adic::multiply(multiplier, new, even_y, scratch)
                    }),
                }
            },
        )
        .map(drop)
    }

    /// Has each closure write the new part from the old, and keeps the two only if both succeed. The first also gets the ring's
    /// scratch, and may decline.
    #[inline(always)]
    fn replace(
        &mut self,
        multiplier: &mut Multiplier,
        odd: impl FnOnce(&mut Multiplier, &mut [u64], &[u64], &mut [u64]) -> Result<bool, Error>,
        even: impl FnOnce(&mut Multiplier, &mut [u64], &[u64]) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        let modulus = self.modulus;
        let (old_odd, old_even) = self.parts_mut();
        modulus.ring().with_scratch(
            multiplier,
            old_even.len(),
            |multiplier, [new_odd, scratch, new_even]| {
                if !odd(multiplier, new_odd, old_odd, scratch)? {
                    return Ok(false);
                } else if modulus.twos > 0 {
                    even(multiplier, new_even, old_even)?;
                    two_adic::truncate(new_even, modulus.twos);
                    old_even.copy_from_slice(new_even);
                }
                old_odd.copy_from_slice(new_odd);
                Ok(true)
            },
        )
    }

    /// As [`Self::try_multiply_short`], by a residue of the same modulus.
    #[cfg(feature = "capi")]
    pub(crate) fn try_multiply_at_once(&mut self, other: Option<&Self>) -> bool {
        self.try_multiply_short(other.map(|other| &*other.words))
    }

    /// Takes the value of any number.
    pub(crate) fn assign(&mut self, multiplier: &mut Multiplier, a: &[u64]) -> Result<(), Error> {
        self.modulus.ring().read(multiplier, self.parts_mut().0, a)?;
        self.change_even_part(|even| {
            even.fill(0);
            even.iter_mut().zip(a).for_each(|(limb, &low)| *limb = low);
        });
        Ok(())
    }

    /// The work of [`Self::to_limbs`].
    pub(crate) fn value(&self, multiplier: &mut Multiplier) -> Result<Limbs, Error> {
        let (Modulus { twos, inverse, .. }, ring) = (self.modulus, self.modulus.ring());
        let ((odd, even), len) = (self.parts(), ring.modulus.len());
        let mut limbs = zeroed(len + even.len())?;
        ring.with_scratch(multiplier, 0, |multiplier, [residue, scratch, _]| {
            if *twos == 0 {
                ring.write(&mut limbs, odd, scratch);
                return Ok(());
            }
            ring.write(&mut residue[..len], odd, scratch);
            limbs[..even.len()].copy_from_slice(even);
            two_adic::join(multiplier, &mut limbs, &residue[..len], [ring.modulus, inverse], *twos)
        })?;
        Ok(trimmed(limbs))
    }
}

impl Multiplier {
    /// As [`Modulus::residue`].
    pub fn residue<'m>(&mut self, a: &[u64], modulus: &'m Modulus) -> Result<Residue<'m>, Error> {
        let mut residue = Residue::zero(modulus)?;
        residue.assign(self, a).map(|()| residue)
    }

    /// As [`Residue::to_limbs`].
    pub fn residue_to_limbs(&mut self, x: &Residue) -> Result<Vec<u64>, Error> {
        x.value(self).map(Limbs::into_vec)
    }

    /// As [`Residue::multiply`].
    #[inline]
    pub fn multiply_residue<'m>(
        &mut self,
        x: &mut Residue<'m>,
        y: &Residue<'m>,
    ) -> Result<(), Error> {
        let y = Some(&*x.checked(y)?.words);
        if x.try_multiply_short(y) { Ok(()) } else { x.multiply_on(self, y) }
    }

    /// As [`Residue::square`].
    #[inline]
    pub fn square_residue(&mut self, x: &mut Residue) -> Result<(), Error> {
        if x.try_multiply_short(None) { Ok(()) } else { x.multiply_on(self, None) }
    }

    /// As [`Residue::raise`].
    pub fn raise_residue(&mut self, x: &mut Residue, exponent: &[u64]) -> Result<(), Error> {
        let (exponent, ring, twos) =
            (without_leading_zeros(exponent), x.modulus.ring(), x.modulus.twos);
        if exponent.is_empty() {
            return x.assign(self, &[1]);
        }
        x.replace(
            self,
            |multiplier, new, old, scratch| {
                new.copy_from_slice(old);
                ring.raise(multiplier, new, exponent, scratch).map(|()| true)
            },
            |multiplier, new, old| {
                new.fill(0);
                two_adic::power(multiplier, new, old, exponent, twos)
            },
        )
        .map(drop)
    }

    /// As [`Residue::invert`].
    pub fn invert_residue(&mut self, x: &mut Residue) -> Result<bool, Error> {
        let ring = x.modulus.ring();
        if x.parts().1.first().is_some_and(|low| low % 2 == 0) {
            return Ok(false);
        }
        let odd =
            |multiplier: &mut Multiplier, new: &mut [u64], old: &[u64], scratch: &mut [u64]| {
                let len = ring.modulus.len();
                ring.write(&mut new[..len], old, scratch);
                let inverse = &mut scratch[..len];
                let exists = invert_into(multiplier, inverse, &new[..len], ring.modulus)?;
                if exists {
                    ring.read(multiplier, new, inverse)?;
                }
                Ok(exists)
            };
        x.replace(self, odd, two_adic::invert)
    }
}

impl Clone for Residue<'_> {
    fn clone(&self) -> Self {
        or_panic(self.try_clone())
    }

    /// Allocates nothing, if both have one modulus.
    fn clone_from(&mut self, source: &Self) {
        match self.checked(source) {
            Ok(_) => self.words.copy_from_slice(&source.words),
            Err(_) => *self = source.clone(),
        }
    }
}

impl PartialEq for Residue<'_> {
    #[track_caller]
    fn eq(&self, other: &Self) -> bool {
        let ((odd, even), (other_odd, other_even)) =
            (self.parts(), or_panic(self.checked(other)).parts());
        self.modulus.ring().are_equal(odd, other_odd) && even == other_even
    }
}

impl Eq for Residue<'_> {}

impl fmt::Debug for Residue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Residue").field(&self.to_limbs().map_err(|_| fmt::Error)?).finish()
    }
}

macro_rules! operator {
    ($Operator:ident::$operator:ident, $Assign:ident::$assign:ident, $method:ident) => {
        impl<'m> ops::$Assign<&Residue<'m>> for Residue<'m> {
            #[inline]
            #[track_caller]
            fn $assign(&mut self, other: &Residue<'m>) {
                or_panic(Residue::$method(self, other));
            }
        }

        impl<'m> ops::$Operator for &Residue<'m> {
            type Output = Residue<'m>;

            #[track_caller]
            fn $operator(self, other: Self) -> Residue<'m> {
                let mut result = self.clone();
                or_panic(Residue::$method(&mut result, other));
                result
            }
        }
    };
}

operator!(Add::add, AddAssign::add_assign, add);
operator!(Sub::sub, SubAssign::sub_assign, subtract);
operator!(Mul::mul, MulAssign::mul_assign, multiply);
