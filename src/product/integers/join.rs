//! From the FFT's residues modulo a few numbers `β^k + 1` to limbs, by the CRT. `β` is 2^64.
//!
//! The output holds the product modulo all the moduli so far, and each further one adds a multiple of their product.
//! That is cheap, because each `k` divides half of every earlier one. Modulo a later modulus, an earlier power of `β` is
//! then an even power of -1, so each earlier modulus is 2, and the CRT needs only sums and a shift.

use crate::convolution::{FftPlan, Modulus};
use crate::limbs::{add_assign, fermat, sub_assign};

/// Takes one more residue into `out`. `write_residue` writes its limbs, and returns its [addend](fermat). It may be
/// given fewer limbs than the modulus has, if those hold the whole product.
pub fn add_residue(
    out: &mut [u64],
    plan: &FftPlan,
    modulus: Modulus,
    scratch: &mut [u64],
    write_residue: &dyn Fn(&mut [u64]) -> i64,
) {
    let k = modulus.len;
    let earlier_moduli = modulus.earlier_vectors.count_ones();
    if earlier_moduli > 0 {
        let step = &mut scratch[..=k];
        let residue = &mut step[..k];
        let known = &out[..=plan.len_of(modulus.earlier_vectors)];
        let addend = write_residue(residue) + fermat::subtract(residue, known);
        step[k] = fermat::normalise(residue, addend);
        fermat::divide_by_power_of_two(step, earlier_moduli);
        add_multiple(out, plan, step, earlier_moduli as usize);
    } else if let Some((residue, rest)) = out.split_at_mut_checked(k) {
        let addend = write_residue(residue);
        let top = fermat::normalise(residue, addend);
        rest.fill(0);
        add_assign(rest, &[top][..rest.len().min(1)]);
    } else {
        write_residue(out);
    }
}

/// The last step of the CRT, whose modulus is `β^e` for the `e` limbs of `out` that the others leave over. `low` has the
/// product's lowest `e` limbs, and is spoilt.
pub fn add_low_limbs(out: &mut [u64], plan: &FftPlan, low: &mut [u64]) {
    let e = low.len();
    sub_assign(low, &out[..e]);
    for Modulus { len: k, .. } in plan.moduli() {
        // Divide by `β^k + 1` from the lowest limbs up: each `k` of the quotient come off all above.
        for start in (k..e).step_by(k) {
            let (quotient, rest) = low[start - k..].split_at_mut(k);
            sub_assign(rest, &quotient[..k.min(rest.len())]);
        }
    }
    add_multiple(out, plan, low, plan.moduli().count());
}

/// Adds `step` times the product of the first `count` moduli to `out`. That product is a sum of powers of `β`, one for
/// each subset of those moduli. What passes the end of `out` is zero.
fn add_multiple(out: &mut [u64], plan: &FftPlan, step: &[u64], count: usize) {
    for subset in 0..1usize << count {
        let chosen = plan.moduli().enumerate().filter(|(j, _)| subset >> j & 1 == 1);
        let rest = &mut out[chosen.map(|(_, modulus)| modulus.len).sum()..];
        add_assign(rest, &step[..step.len().min(rest.len())]);
    }
}
