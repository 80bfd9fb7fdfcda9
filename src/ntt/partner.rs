//! The second operand of a product, as it goes down the NTT's tree beside the first.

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
}

impl<V> Partner<'_, V> {
    /// The other polynomial, if there is one.
    pub(super) fn vectors(&self) -> Option<&[V]> {
        match self {
            Self::None | Self::Itself => None,
            Self::Alongside(other) => Some(other),
            Self::Spectrum(other) => Some(other),
        }
    }

    /// The partners of the first polynomial's rows or children: parts that start every `pitch` vectors,
    /// each of up to `len`. Without vectors of its own, a partner repeats for ever.
    pub fn parts(&mut self, pitch: usize, len: usize) -> impl Iterator<Item = Partner<'_, V>> {
        let mut rest = match self {
            Self::None => Partner::None,
            Self::Itself => Partner::Itself,
            Self::Alongside(other) => Partner::Alongside(other),
            Self::Spectrum(other) => Partner::Spectrum(other),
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
            })
        })
    }
}
