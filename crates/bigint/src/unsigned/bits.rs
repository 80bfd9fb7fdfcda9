//! Counting, reading and setting single bits.

use super::{BigUint, shifts::limbs_and_bits};

impl BigUint {
    /// The length in bits, up to the highest that is set. Zero has none.
    #[inline]
    pub fn bits(&self) -> u64 {
        let (below, top) = match *self.padded_limbs() {
            [low, 0] => (0, low),
            [ref rest @ .., top] => (rest.len(), top),
            [] => unreachable!("there are two limbs"),
        };
        64 * below as u64 + u64::from(64 - top.leading_zeros())
    }

    /// The place of the lowest set bit. Zero has none.
    #[inline]
    pub fn trailing_zeros(&self) -> Option<u64> {
        if let Some(value) = self.small() {
            return (value != 0).then(|| value.trailing_zeros().into());
        }
        let limbs = self.limbs();
        let index = limbs.iter().position(|&limb| limb != 0)?;
        Some(64 * index as u64 + u64::from(limbs[index].trailing_zeros()))
    }

    /// The place of the lowest clear bit.
    #[inline]
    pub fn trailing_ones(&self) -> u64 {
        if let Some(value) = self.small() {
            return value.trailing_ones().into();
        }
        let limbs = self.limbs();
        let full = limbs.iter().take_while(|&&limb| limb == u64::MAX).count();
        64 * full as u64 + limbs.get(full).map_or(0, |limb| limb.trailing_ones().into())
    }

    /// How many bits are set.
    #[inline]
    pub fn count_ones(&self) -> u64 {
        self.limbs().iter().map(|limb| u64::from(limb.count_ones())).sum()
    }

    /// Whether the bit that is worth `2^bit` is set.
    #[inline]
    pub fn bit(&self, bit: u64) -> bool {
        let (index, place) = limbs_and_bits(bit);
        self.padded_limbs().get(index).is_some_and(|limb| limb >> place & 1 == 1)
    }

    /// Sets or clears the bit that is worth `2^bit`. The number grows if it must.
    #[inline]
    pub fn set_bit(&mut self, bit: u64, value: bool) {
        let change = |small: u128| match (bit < 128, value) {
            (true, _) => Some(small & !(1 << bit) | u128::from(value) << bit),
            (false, true) => None,
            (false, false) => Some(small),
        };
        if !self.change_small(change) {
            self.set_large_bit(bit, value);
        }
    }

    fn set_large_bit(&mut self, bit: u64, value: bool) {
        let (index, place) = limbs_and_bits(bit);
        let len = index.saturating_add(1);
        self.edit(len, |limbs| {
            if value && limbs.len() < len {
                limbs.resize(len, 0);
            }
            if let Some(limb) = limbs.get_mut(index) {
                *limb = *limb & !(1 << place) | u64::from(value) << place;
            }
        });
    }
}
