//! Division by `m = k 2^n + c`, where `k` and the size of `c` each fit a limb, in time linear in the length. `β` is 2^64.
//!
//! A shift and a division by `k` write `x` as `q k 2^n + rest`, which is `q m + (rest - q c)`. The bracket replaces `x`.
//! It is shorter by about `n - 64` bits, so a few such rounds reduce a product. With a positive `c` it may be negative, and
//! then its size goes on, with the sign kept apart.
//!
//! A long division by `k` would take a fifth of a product's time, so products avoid it as Montgomery's do. With `x` as
//! `high 2^n + low`, and `low'` the complement of `low` in `n` bits, these are both sums of terms that are not negative:
//!
//! ```text
//! c < 0:   k x = k low + |c| high          c > 0:   -k x = k low' + c high + k + c        (mod m)
//! ```
//!
//! So a residue is held divided by that *scale*, `k` or `-k`. What a product then leaves has a quotient of about two limbs. If `k`
//! and `c` have a common factor, there is no scale, and products are divided.

use crate::arith::gcd::words::LimbCofactors;
use crate::limbs::short_division::{halves, joined};
use crate::limbs::{add_assign, add_limb, compare, div_limb_assign, kernels, negate, shift_right};
use crate::limbs::{
    mul_limb_assign, rem_limb, sub_assign, sub_from, sub_limb, without_leading_zeros,
};

#[derive(Clone, Copy)]
pub struct Special {
    k: u64,
    n: u64,
    c_size: u64,
    is_c_negative: bool,
    /// The inverse of the size of `c` modulo `k`.
    inverse: Option<u64>,
}

impl Special {
    /// Recognises an odd modulus whose second limb is all zeros or all ones, as is each above it up to `k`.
    pub fn of(modulus: &[u64]) -> Option<Self> {
        let &[low, filler @ (0 | u64::MAX), ..] = modulus else { return None };
        let is_c_negative = filler != 0;
        let end = 1 + modulus[1..].iter().take_while(|&&limb| limb == filler).count();
        let top = match modulus[end..] {
            [] => 0,
            [limb] => limb.into(),
            [low, high] => joined(high, low),
            _ => return None,
        };
        // A negative `c` has borrowed 1 from the top. That limb is not all ones, so this cannot overflow.
        let top = top + u128::from(is_c_negative);
        let k = (top >> top.trailing_zeros()).try_into().ok()?;
        let c_size = if is_c_negative { low.wrapping_neg() } else { low };
        let LimbCofactors { gcd, sizes: [size, _], is_first_negative } =
            LimbCofactors::of(c_size, k);
        let inverse = (gcd == 1).then_some(if is_first_negative { k - size } else { size });
        Some(Self {
            k,
            n: 64 * end as u64 + u64::from(top.trailing_zeros()),
            c_size,
            is_c_negative,
            inverse,
        })
    }

    /// Divides `x`, which is below the modulus and as long, by the scale. `scratch` has a limb more.
    pub fn scale_down(self, x: &mut [u64], modulus: &[u64], scratch: &mut [u64]) {
        let Some(inverse) = self.inverse else { return };
        if !self.is_c_negative && !without_leading_zeros(x).is_empty() {
            sub_from(x, modulus);
        }
        // The modulus is `c` modulo `k`, so this multiple of it takes `x` to a multiple of `k`, which is below `k m`.
        let rest = rem_limb(x, self.k);
        let owed = if self.is_c_negative { rest } else { self.k - rest };
        let multiple = (u128::from(owed) * u128::from(inverse) % u128::from(self.k)) as u64;
        let sum = &mut scratch[..=x.len()];
        sum[..x.len()].copy_from_slice(x);
        sum[x.len()] = kernels::add_mul_limb(&mut sum[..x.len()], modulus, multiple);
        div_limb_assign(sum, self.k);
        x.copy_from_slice(&sum[..x.len()]);
    }

    /// Writes `product` times the scale, reduced, and spoils `product`. That is twice as long as the modulus, and below its
    /// square. `scratch` has 2 limbs more than the modulus.
    pub fn reduce(
        self,
        out: &mut [u64],
        product: &mut [u64],
        modulus: &[u64],
        scratch: &mut [u64],
    ) {
        let (len, low_len, bits) = (modulus.len(), (self.n / 64) as usize, (self.n % 64) as u32);
        let mut end = 2 * len;
        if self.inverse.is_some() {
            // `high` is below `(k + 1) m`, so the sum is below `β^3 m`, with room to spare.
            let high = &mut scratch[..2 * len - low_len];
            shift_right(high, &product[low_len..], bits);
            let high = without_leading_zeros(high);
            end = len + 3;
            let sum = &mut product[..end];
            if !self.is_c_negative {
                sum[..=low_len].iter_mut().for_each(|limb| *limb = !*limb);
            }
            sum[low_len] &= (1 << bits) - 1;
            sum[low_len + 1..].fill(0);
            if self.k > 1 {
                sum[low_len + 1] = mul_limb_assign(&mut sum[..=low_len], self.k);
            }
            if !self.is_c_negative {
                add_limb(sum, self.k);
                add_limb(sum, self.c_size);
            }
            let (low, above) = sum.split_at_mut(high.len());
            add_limb(above, kernels::add_mul_limb(low, high, self.c_size));
        }
        self.divide(&mut [], &mut product[..end], modulus, scratch);
        out.copy_from_slice(&product[..len]);
    }

    /// Replaces `x`, which is no shorter than the modulus, by its remainder. Adds the quotient to `quotient`, as far as that
    /// reaches, so it may be empty. `scratch` has 2 limbs more than `x` is longer than the modulus.
    pub fn divide(self, quotient: &mut [u64], x: &mut [u64], modulus: &[u64], scratch: &mut [u64]) {
        let (low_len, bits) = ((self.n / 64) as usize, (self.n % 64) as u32);
        let mut is_negative = false;
        let mut len = without_leading_zeros(x).len();
        while len > low_len {
            let (high, q) = (&mut x[low_len..len], &mut scratch[..len - low_len]);
            shift_right(q, high, bits);
            let rest = if self.k == 1 { 0 } else { div_limb_assign(q, self.k) };
            let q = without_leading_zeros(q);
            if q.is_empty() {
                break;
            }
            let (above, lowest) = halves(u128::from(rest) << bits);
            high[0] = high[0] & ((1 << bits) - 1) | lowest;
            if let [_, second, others @ ..] = high {
                *second = above;
                others.fill(0);
            }
            if !quotient.is_empty() {
                let step = if is_negative { sub_assign } else { add_assign };
                step(quotient, &q[..q.len().min(quotient.len())]);
            }
            // The new size is no larger than the old, and `q c` is at most a limb longer than `q`.
            let sum = &mut x[..len.min(modulus.len().max(q.len() + 1) + 1)];
            is_negative ^= self.subtract_multiple(sum, q);
            len = without_leading_zeros(sum).len();
        }
        // The size is now below `k 2^n`, which is above the modulus only if `c` is negative. Only a positive `c` gives a sign.
        if self.is_c_negative && compare(&x[..len], modulus).is_ge() {
            sub_assign(&mut x[..len], modulus);
            add_limb(quotient, 1);
        } else if is_negative && len > 0 {
            sub_from(&mut x[..modulus.len()], modulus);
            sub_limb(quotient, 1);
        }
    }

    /// Replaces `x` by the size of `x - q c`, and returns whether that is negative.
    #[inline]
    fn subtract_multiple(self, x: &mut [u64], q: &[u64]) -> bool {
        let (low, high) = x.split_at_mut(q.len());
        if self.is_c_negative {
            add_limb(high, kernels::add_mul_limb(low, q, self.c_size));
            return false;
        }
        let is_negative = sub_limb(high, kernels::sub_mul_limb(low, q, self.c_size));
        if is_negative {
            negate(x);
        }
        is_negative
    }
}

#[test]
fn the_forms_are_told_from_their_neighbours() {
    let max = u64::MAX;
    let form = |limbs: &[u64]| {
        Special::of(limbs).map(|form| (form.k, form.n, form.c_size, form.is_c_negative))
    };
    assert_eq!(form(&[max, max, max]), Some((1, 192, 1, true)));
    assert_eq!(form(&[1, max, 5]), Some((3, 129, max, true)));
    assert_eq!(form(&[max, 0, 0, 1 << 63, max >> 1]), Some((max, 255, max, false)));
    assert_eq!(form(&[1, 0, 0, 1 << 63, max]), None);
    assert_eq!(form(&[1, 1, 0, 0, 1]), None);
    assert_eq!(form(&[1, 0, 1, 0, 1]), None);
}
