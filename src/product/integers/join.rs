//! From the FFT's residues modulo a few numbers `M = β^k + 1` to limbs, by Garner's form of the CRT. `β` is 2^64.
//!
//! The output first takes the result's *digits* in mixed radix, end to end: `s_0 + M_0 (s_1 + M_1 (s_2 + ...))`. Each has
//! the `k` limbs of its modulus, and the last, from the low product, has all that are left.
//!
//! Each `k` divides half of every earlier one. Modulo a later modulus, an earlier power of `β` is then an even power of
//! -1, so each earlier modulus is 2, and a digit needs only sums and shifts.

use crate::convolution::{FftPlan, Modulus};
use crate::limbs::{add_limb, fermat, sub_assign, sub_limb};

/// Bit `j` is set if digit `j` is `β^k`, the one residue that its limbs cannot hold. They are then zero.
pub type TopBits = u64;

/// Where the limbs of the residue for `modulus` go. There may be fewer than the modulus has, if they are as many as both
/// operands have. The polynomials' product then does not wrap, so the residue is the result, and has no addend.
pub fn place_of_residue<'a>(
    out: &'a mut [u64],
    modulus: Modulus,
    scratch: &'a mut [u64],
) -> &'a mut [u64] {
    let place = if modulus.earlier_vectors == 0 { out } else { scratch };
    let len = modulus.len.min(place.len());
    &mut place[..len]
}

/// Turns the residue at [`place_of_residue`], with its [addend](fermat), into its digit in `out`. What passes the end of
/// `out` is zero.
pub fn write_digit(
    out: &mut [u64],
    tops: &mut TopBits,
    plan: &FftPlan,
    modulus: Modulus,
    scratch: &mut [u64],
    mut addend: i64,
) {
    let k = modulus.len;
    let index = modulus.earlier_vectors.count_ones() as usize;
    if index == 0 {
        *tops = out.get_mut(..k).map_or(0, |residue| fermat::normalise(residue, addend));
        return;
    }
    let (digit, mut rest) = (&mut scratch[..=k], out);
    for (j, earlier) in plan.moduli().enumerate().take(index) {
        let limbs;
        (limbs, rest) = rest.split_at_mut(earlier.len);
        addend += fermat::subtract(&mut digit[..k], limbs, plan.workers) - (*tops >> j & 1) as i64;
        digit[k] = fermat::normalise(&mut digit[..k], addend);
        fermat::halve(digit);
        addend = -(digit[k] as i64);
    }
    let len = k.min(rest.len());
    rest[..len].copy_from_slice(&digit[..len]);
    *tops |= digit[k] << index;
}

/// Writes the last digit, whose modulus is `β^e` for the `e` limbs of `out` that the others leave over. `low` has the
/// result's lowest `e` limbs, and is spoilt.
pub fn write_low_digit(out: &mut [u64], tops: TopBits, plan: &FftPlan, low: &mut [u64]) {
    let (e, mut rest) = (low.len(), out);
    for (j, Modulus { len: k, .. }) in plan.moduli().enumerate() {
        let limbs;
        (limbs, rest) = rest.split_at_mut(k);
        sub_assign(low, &limbs[..k.min(e)]);
        sub_limb(&mut low[k.min(e)..], tops >> j & 1);
        // Divide by `β^k + 1` from the lowest limbs up: each `k` of the quotient come off all above.
        for start in (k..e).step_by(k) {
            let (quotient, above) = low[start - k..].split_at_mut(k);
            sub_assign(above, &quotient[..k.min(above.len())]);
        }
    }
    rest.copy_from_slice(low);
}

/// Turns the digits that fill `out` into their value, by Horner's rule. The value above a digit already stands at `β^k`
/// times its place, so a product by `β^k + 1` adds it in once more.
pub fn add_up(out: &mut [u64], tops: TopBits, plan: &FftPlan) {
    for j in (0..plan.moduli().count()).rev() {
        let Modulus { len: k, earlier_vectors, .. } = plan.moduli().nth(j).expect("it was counted");
        let Some(value) = out.get_mut(plan.len_of(earlier_vectors)..) else { continue };
        // The value above may be longer than `k`, so each part is read before a carry can reach it.
        let mut carry = false;
        for start in (0..value.len()).step_by(k) {
            let rest = &mut value[start..];
            let (part, above) = rest.split_at_mut(k.min(rest.len()));
            let row = &above[..k.min(above.len())];
            carry = add_limb(part, carry.into()) | (fermat::add(part, row, plan.workers) != 0);
        }
        add_limb(value.get_mut(k..).unwrap_or_default(), tops >> j & 1);
    }
}

#[cfg(all(test, any(x86_vectors, neon_vectors)))]
mod tests {
    use super::*;
    use crate::base::backend::Backend;
    use crate::common::{big, padded, random};
    use crate::convolution::{Lengths, Norms, Request, Wrapping};
    use crate::runtime::workers::Workers;
    use num_bigint::BigUint;
    use std::{vec, vec::Vec};

    #[test]
    fn every_mix_of_extreme_digits_is_joined() {
        let mut shapes = std::collections::BTreeSet::new();
        for len in 100..2500 {
            let request = &Request::for_limbs(Lengths::ordered(len, len));
            let (wrapping, norms) = (Wrapping::None, Norms::Largest);
            let cap = request.lengths.scratch_cap();
            let plan = FftPlan::choose(request, wrapping, Backend::Avx2, Workers::ONE, norms, cap);
            let Some(plan) = &plan else { continue };
            let moduli = Vec::from_iter(plan.moduli());
            let last_len = moduli[moduli.len() - 1].len;
            if !shapes.insert((moduli.len(), plan.low_limbs().div_ceil(last_len))) {
                continue;
            }
            let value_of = |modulus: &Modulus| (big(&[1]) << (64 * modulus.len)) + 1u8;
            let out_len = plan.capacity() + plan.low_limbs() + 1;
            for mix in 0..4usize.pow(moduli.len() as u32) {
                let low_digit = big(&vec![[0, u64::MAX][mix % 2]; plan.low_limbs()]);
                let value = moduli.iter().enumerate().rfold(low_digit, |above, (j, modulus)| {
                    let m = value_of(modulus);
                    let digits = [BigUint::ZERO, &m - 1u8, &m - 2u8, big(&random(modulus.len, 1))];
                    above * m + &digits[(mix >> (2 * j)) % 4]
                });
                let (mut out, mut tops, mut scratch) = (vec![7; out_len], 0, vec![7; out_len]);
                for modulus in &moduli {
                    let residue = padded(&(&value % value_of(modulus)), modulus.len + 1);
                    let (top, limbs) = residue.split_last().unwrap();
                    place_of_residue(&mut out, *modulus, &mut scratch).copy_from_slice(limbs);
                    write_digit(&mut out, &mut tops, plan, *modulus, &mut scratch, -(*top as i64));
                }
                let low = &mut padded(&value, out_len)[..out_len - plan.capacity()];
                write_low_digit(&mut out, tops, plan, low);
                add_up(&mut out, tops, plan);
                assert!(big(&out) == value, "mix {mix} in {plan:?}");
            }
        }
        assert!(shapes.len() >= 6 && shapes.last().unwrap().0 == 4, "{shapes:?}");
    }
}
