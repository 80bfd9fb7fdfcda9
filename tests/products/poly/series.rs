//! Inverses of series, and division.

use super::*;

const MODULI: [u128; 6] = [1, 2, 998_244_353, 1 << 32, (1 << 61) - 1, 1 << 64];

/// A unit under each of those moduli.
fn unit(modulus: u128) -> u64 {
    (0x9e37_79b9_7f4a_7c15 % modulus) as u64
}

pub fn inverses(backend: Backend) {
    let [mut multiplier, _] = multipliers(backend);
    for modulus in MODULI {
        let mut a = residues(1100, modulus, 1);
        a[0] = unit(modulus);
        for (a_len, len) in
            [(1, 0), (1, 5), (2, 700), (9, 1), (9, 2), (33, 33), (1100, 1024), (600, 1025)]
        {
            let mut inverse = vec![JUNK; len];
            multiplier.inverse_series(&mut inverse, &a[..a_len], modulus).unwrap();
            let one = Vec::from_iter((0..len).map(|index| u64::from(index == 0 && modulus > 1)));
            assert_limbs(&oracle(&inverse, &a[..a_len], modulus)[..len], &one, (modulus, a_len));
            if modulus <= 1 << 32 {
                let mut narrow = vec![JUNK as u32; len];
                multiplier.inverse_series(&mut narrow, &narrowed(&a[..a_len]), modulus).unwrap();
                assert!(narrow == narrowed(&inverse));
            }
        }
    }
}

pub fn quotients(backend: Backend) {
    let [mut multiplier, _] = multipliers(backend);
    let shapes = [
        (0, 1),
        (0, 4),
        (3, 9),
        (70, 1),
        (300, 2),
        (9, 9),
        (1000, 500),
        (1023, 512),
        (1025, 513),
        (1500, 250),
        (520, 500),
    ];
    for (modulus, (a_len, b_len)) in MODULI.into_iter().flat_map(|m| shapes.map(|shape| (m, shape)))
    {
        let (a, mut b) = (residues(a_len, modulus, 2), residues(b_len, modulus, 3));
        b[b_len - 1] = unit(modulus);
        let (mut quotient, mut remainder) =
            (vec![JUNK; (a_len + 1).saturating_sub(b_len)], vec![JUNK; b_len - 1]);
        multiplier.div_rem_mod(&mut quotient, &mut remainder, &a, &b, modulus).unwrap();
        assert!(quotient.iter().chain(&remainder).all(|&x| u128::from(x) < modulus));
        let product = oracle(&quotient, &b, modulus);
        let at = |x: &[u64], index| u128::from(x.get(index).copied().unwrap_or(0));
        let is_right =
            |index| (at(&product, index) + at(&remainder, index)) % modulus == at(&a, index);
        assert!((0..a_len.max(b_len)).all(is_right), "{a_len} by {b_len} modulo {modulus}");
        if modulus <= 1 << 32 {
            let [mut q, mut r] = [&quotient, &remainder].map(|x| vec![JUNK as u32; x.len()]);
            multiplier.div_rem_mod(&mut q, &mut r, &narrowed(&a), &narrowed(&b), modulus).unwrap();
            assert!(q == narrowed(&quotient) && r == narrowed(&remainder));
        }
    }
}
