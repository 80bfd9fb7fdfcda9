//! Products of polynomials, against schoolbook.

use latticemul_bigint::{BigInt, BigUint, poly};
use num_integer::Integer;

/// Coefficients of both signs, next to the powers of two at which a width changes.
fn coefficients(len: usize, most_bits: u32, seed: usize) -> Vec<BigInt> {
    let coefficient = |k: usize| {
        let size = (BigInt::from(1) << (most_bits - [0, 0, 1, most_bits][k % 4])) - k % 3 % 2;
        if k % 5 < 3 { -size } else { size }
    };
    (seed..seed + len).map(coefficient).collect()
}

#[test]
fn products_match_schoolbook() {
    for (a_bits, b_bits) in [(1, 1), (63, 63), (64, 20), (127, 128), (700, 63)] {
        let (a, b) = (coefficients(23, a_bits, 0), coefficients(9, b_bits, 7));
        for (a, b) in [(&a, &b), (&b, &b)] {
            let sum = |k: usize| {
                (0..a.len()).filter_map(|i| Some(&a[i] * b.get(k.checked_sub(i)?)?)).sum()
            };
            let expected: Vec<BigInt> = (0..a.len() + b.len() - 1).map(sum).collect();
            assert_eq!(poly::mul(a, b), expected);
            for modulus in
                [BigInt::from(1), 1000.into(), BigInt::from(1) << 64, BigInt::from(3).pow(200)]
            {
                let residues = expected.iter().map(|x| x.mod_floor(&modulus).into_parts().1);
                assert_eq!(poly::mul_mod(a, b, modulus.magnitude()), Vec::from_iter(residues));
            }
        }
    }
}

#[test]
fn a_product_by_nothing_is_empty() {
    let one = [BigInt::from(1)];
    assert!(poly::mul(&one, &[]).is_empty() && poly::mul_mod(&[], &one, &BigUint::ONE).is_empty());
}

#[test]
#[should_panic = "modulo zero"]
fn a_modulus_of_zero_panics() {
    poly::mul_mod(&[], &[], &BigUint::ZERO);
}
