//! Equality, order and hashes.

use super::{BigUint, Storage, joined};
use crate::operators::Buffered;
use core::cmp::Ordering;
use core::hash::{Hash, Hasher};

/// Compares numbers that have no leading zeros.
#[inline]
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    /// The length that is left when equal limbs are taken off the top, eight at a time with one branch for all.
    fn unequal_len(a: &[u64], b: &[u64]) -> usize {
        let pairs = a.as_rchunks::<8>().1.iter().zip(b.as_rchunks::<8>().1).rev();
        a.len()
            - 8 * pairs
                .take_while(|(a, b)| a.iter().zip(*b).fold(0, |any, (a, b)| any | a ^ b) == 0)
                .count()
    }
    a.len().cmp(&b.len()).then_with(|| {
        let len = if a.len() > 16 && a.last() == b.last() { unequal_len(a, b) } else { a.len() };
        let mut pairs = a[..len].iter().zip(&b[..len]).rev();
        pairs.find(|(a, b)| a != b).map_or(Ordering::Equal, |(a, b)| a.cmp(b))
    })
}

/// It is not derived, since that would let the constants be patterns, which num-bigint's cannot be.
impl PartialEq for BigUint {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for BigUint {}

impl Ord for BigUint {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (&Storage::Small(a), &Storage::Small(b)) => joined(a).cmp(&joined(b)),
            (Storage::Small(_), Storage::Large(_)) => Ordering::Less,
            (Storage::Large(_), Storage::Small(_)) => Ordering::Greater,
            (Storage::Large(a), Storage::Large(b)) => compare(a, b),
        }
    }
}

impl PartialOrd for BigUint {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A hasher gets the bytes that num-bigint would give it, so that a map with a fixed hasher keeps its order.
impl Hash for BigUint {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        // The tests compare hashes, so this checks the form of every result.
        debug_assert!(self.is_small() || matches!(self.limbs(), [_, _, .., top] if *top != 0));
        if cfg!(target_pointer_width = "64") {
            self.limbs().hash(state);
        } else if cfg!(target_endian = "little") {
            bytemuck::cast_slice::<_, u32>(self.limbs())[..self.iter_u32_digits().len()]
                .hash(state);
        } else {
            self.to_u32_digits().hash(state);
        }
    }
}
