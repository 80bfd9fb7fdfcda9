//! Quotients, and the roots and digits that are built on them, against num-bigint.
#![no_main]

use latticemul::Error;
use latticemul_fuzz::common::big;
use latticemul_fuzz::{Result, Unstructured, multiplier, operand};

fn check(input: &mut Unstructured) -> Result<()> {
    let (way, mut multiplier) = (input.int_in_range(0..=7)?, multiplier(input)?);
    let (b, q) = (operand(input, 900)?, operand(input, 900)?);
    // Next to a multiple of the divisor, or to a square, is where an estimate goes wrong.
    let multiple = big(&b) * big(if way == 6 { &b } else { &q });
    let offset = big(&operand(input, 900)?);
    let a = if input.arbitrary()? && offset <= multiple {
        multiple - offset
    } else {
        multiple + offset
    };
    let limbs = a.to_u64_digits();
    match way {
        7 => {
            let radix = input.int_in_range(2..=36)?;
            let text = multiplier.to_radix(&limbs, radix).unwrap();
            assert!(text == a.to_str_radix(radix));
            assert!(multiplier.from_radix(text, radix) == Ok(limbs));
        }
        6 => {
            let (root, remainder) = multiplier.sqrt_rem(&limbs).unwrap();
            let (root, remainder) = (big(&root), big(&remainder));
            assert!(remainder <= &root * 2u8 && &root * &root + remainder == a);
        }
        _ if big(&b).bits() == 0 => {
            assert_eq!(multiplier.div_rem(&limbs, &b), Err(Error::DivisionByZero))
        }
        _ => {
            let expected = ((&a / big(&b)).to_u64_digits(), (&a % big(&b)).to_u64_digits());
            assert!(multiplier.div_rem(&limbs, &b) == Ok(expected));
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = check(&mut Unstructured::new(bytes));
});
