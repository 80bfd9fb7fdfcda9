//! Gcds, symbols, modular arithmetic and roots, against num-bigint and by identities.
#![no_main]

use latticemul_fuzz::common::big;
use latticemul_fuzz::{Result, Unstructured, multiplier, operand};

fn check(input: &mut Unstructured) -> Result<()> {
    let way = input.int_in_range(0..=4)?;
    let mut multiplier = multiplier(input)?;
    let [a, b, c] = [operand(input, 400)?, operand(input, 400)?, operand(input, 100)?];
    match way {
        0 => {
            // A common factor, and a near miss of one.
            let x = big(&a) * big(&c) + u8::from(input.ratio(1, 4)?);
            let y = big(&b) * big(&c);
            let [a, b] = [&x, &y].map(|number| number.to_u64_digits());
            let found = multiplier.extended_gcd(&a, &b).unwrap();
            assert!(multiplier.gcd(&a, &b).unwrap() == found.gcd);
            let gcd = big(&found.gcd);
            let [s, t] = [&found.a_cofactor, &found.b_cofactor].map(|size| big(size));
            match [found.a_cofactor_is_negative, found.b_cofactor_is_negative] {
                [true, false] => assert!(&y * &t == &x * &s + &gcd),
                [false, true] => assert!(&x * &s == &y * &t + &gcd),
                signs => assert!(signs == [false; 2] && &x * &s + &y * &t == gcd),
            }
            if !b.is_empty() {
                assert!((&x % &gcd).bits() == 0 && (&y % &gcd).bits() == 0 && s * gcd * 2u8 <= y);
                let inverse = multiplier.inverse_mod(&a, &b).unwrap();
                assert!(inverse.is_some() == (found.gcd == [1]));
                assert!(
                    inverse.is_none_or(|inverse| (big(&inverse) * x + &y - 1u8) % y == 0u8.into())
                );
            }
        }
        1 => {
            let exponent = &c[..c.len().min(1 + 20 / (b.len() + 1))];
            let expected = (big(&b).bits() > 0).then(|| big(&a).modpow(&big(exponent), &big(&b)));
            let found = multiplier.pow_mod(&a, exponent, &b).ok();
            assert!(found == expected.map(|power| power.to_u64_digits()));
        }
        3 => {
            // Runs of zeros and of ones make many of the moduli special.
            let Ok(modulus) = multiplier.modulus(&c) else { return Ok(()) };
            let (m, mut value) = (big(&c), big(&a));
            let [mut x, y] = [&a, &b].map(|limbs| multiplier.residue(limbs, &modulus).unwrap());
            let (quotient, remainder) = multiplier.div_rem_by(&a, &modulus).unwrap();
            assert!(big(&quotient) == &value / &m && big(&remainder) == &value % &m);
            for _ in 0..input.int_in_range(1..=8)? {
                let (outcome, next) = match input.int_in_range(0..=4)? {
                    0 => (x.add(&y), value + big(&b)),
                    1 => (x.subtract(&y), value + &m - big(&b) % &m),
                    2 => (multiplier.multiply_residue(&mut x, &y), value * big(&b)),
                    3 => (multiplier.raise_residue(&mut x, &[11]), value.modpow(&11u8.into(), &m)),
                    _ => (
                        multiplier.invert_residue(&mut x).map(drop),
                        value.modinv(&m).unwrap_or(value),
                    ),
                };
                value = next % &m;
                assert!(outcome.is_ok() && x.to_limbs() == Ok(value.to_u64_digits()));
            }
        }
        4 => {
            // The symbol is multiplicative, and is zero just where there is a common factor.
            let product = (big(&a) * big(&b)).to_u64_digits();
            let [of_a, of_b, of_product] =
                [&a, &b, &product].map(|top| multiplier.kronecker(top, false, &c, false).unwrap());
            assert!(
                of_a * of_b == of_product
                    && (of_a != 0) == (multiplier.gcd(&a, &c).unwrap() == [1])
            );
        }
        _ => {
            let degree = input.int_in_range(1..=2000 / (c.len() as u32 + 1))?;
            let power = big(&c).pow(degree);
            let offset = big(&a);
            let x =
                if input.arbitrary()? && offset <= power { power - offset } else { power + offset };
            let (root, remainder) = multiplier.root_rem(&x.to_u64_digits(), degree).unwrap();
            if degree > 1 && remainder.is_empty() {
                assert!(multiplier.is_perfect_power(&x.to_u64_digits(), degree % 2 == 1).unwrap());
            }
            assert!(
                big(&root).pow(degree) + big(&remainder) == x && (big(&root) + 1u8).pow(degree) > x
            );
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = check(&mut Unstructured::new(bytes));
});
