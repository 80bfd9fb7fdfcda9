//! The second operand of a product, as it goes down the NTT's tree beside the first.

use bytemuck::Pod;

/// What a polynomial is multiplied by.
pub enum Partner<'a, V> {
    /// Nothing. The polynomial stops at the leaves, to serve later as a [`Partner::Spectrum`].
    None,
    /// The polynomial is squared.
    Itself,
    /// Another polynomial that has come equally far down the tree, and goes the rest of the way with it.
    Alongside(&'a mut [V]),
    /// Another polynomial that is already at the leaves.
    Spectrum(&'a [V]),
    /// There is no first polynomial. The leaves are overwritten with a sum of products of spectra.
    Sum(Terms<'a>),
}

/// The products that a [`Partner::Sum`] adds up. There is at least one.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    /// The two spectra of each product, aligned for any vector.
    pub spectra: &'a [[&'a [u64]; 2]],
    /// The vectors that come before this node's, in each spectrum.
    pub start: usize,
}

impl<'a> Terms<'a> {
    /// The node's `len` leaves in the two spectra of each product.
    #[cfg_attr(optimised, inline(always))]
    pub fn leaves<V: Pod>(self, len: usize) -> impl Iterator<Item = [&'a [V]; 2]> {
        let cut = move |words| &bytemuck::cast_slice(words)[self.start..][..len];
        self.spectra.iter().map(move |pair| pair.map(cut))
    }
}

impl<V> Partner<'_, V> {
    /// The other polynomial, if there is one.
    pub fn vectors(&self) -> Option<&[V]> {
        match self {
            Self::None | Self::Itself | Self::Sum(_) => None,
            Self::Alongside(other) => Some(other),
            Self::Spectrum(other) => Some(other),
        }
    }

    /// Whether there is a first polynomial to take down the tree.
    #[cfg_attr(optimised, inline(always))]
    pub fn has_first(&self) -> bool {
        !matches!(self, Self::Sum(_))
    }

    /// The partners of the first polynomial's rows or children: parts that start every `pitch` vectors,
    /// each of up to `len`. Without vectors of its own, a partner repeats for ever.
    pub fn parts(&mut self, pitch: usize, len: usize) -> impl Iterator<Item = Partner<'_, V>> {
        let mut rest = match self {
            Self::None => Partner::None,
            Self::Itself => Partner::Itself,
            Self::Alongside(other) => Partner::Alongside(other),
            Self::Spectrum(other) => Partner::Spectrum(other),
            Self::Sum(terms) => Partner::Sum(*terms),
        };
        core::iter::from_fn(move || {
            Some(match &mut rest {
                Partner::None => Partner::None,
                Partner::Itself => Partner::Itself,
                Partner::Alongside(rest) => {
                    let left = rest.len();
                    Partner::Alongside(&mut rest.split_off_mut(..pitch.min(left))?[..len.min(left)])
                }
                Partner::Spectrum(rest) => {
                    let left = rest.len();
                    Partner::Spectrum(&rest.split_off(..pitch.min(left))?[..len.min(left)])
                }
                Partner::Sum(rest) => {
                    let part = *rest;
                    rest.start += pitch;
                    Partner::Sum(part)
                }
            })
        })
    }
}
