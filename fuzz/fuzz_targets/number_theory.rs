//! Gcds, inverses, modular powers and roots, against num-bigint and by identities.
#![no_main]

use latticemul_fuzz::common::big;
use latticemul_fuzz::{Result, Unstructured, multiplier, operand};

fn check(input: &mut Unstructured) -> Result<()> {
    let way = input.int_in_range(0..=2)?;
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
        _ => {
            let degree = input.int_in_range(1..=2000 / (c.len() as u32 + 1))?;
            let power = big(&c).pow(degree);
            let offset = big(&a);
            let x =
                if input.arbitrary()? && offset <= power { power - offset } else { power + offset };
            let (root, remainder) = multiplier.root_rem(&x.to_u64_digits(), degree).unwrap();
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
