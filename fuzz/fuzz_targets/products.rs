//! Products against num-bigint, on every back end and by every kind of plan.
#![no_main]

use latticemul::{Algorithm, Error};
use latticemul_fuzz::common::{assert_limbs, big, padded};
use latticemul_fuzz::{Result, Unstructured, multiplier, operand};

fn check(input: &mut Unstructured) -> Result<()> {
    let (way, mut multiplier) = (input.int_in_range(0..=31)?, multiplier(input)?);
    // The rarer ways are the slow ones.
    let max_len = match way {
        31 => 4,
        30 => 200,
        29 => 14_000,
        _ => 2500,
    };
    let (a, other) = (operand(input, max_len)?, operand(input, max_len)?);
    let b = if input.ratio(1, 4)? { &a } else { &other };
    let mut out = vec![0xA5A5_5A5A_DEAD_BEEF; a.len() + b.len()];
    match way {
        31 => multiplier.with_algorithm(Algorithm::Paper).mul(&mut out, &a, b),
        30 => {
            let (variables, levels) =
                *input.choose(&[(1, 1), (1, 2), (2, 1), (2, 2), (3, 1), (4, 1)])?;
            let multiplier =
                multiplier.with_variables(variables).unwrap().with_levels(levels).unwrap();
            multiplier.with_algorithm(Algorithm::Lattice).mul(&mut out, &a, b)
        }
        29 => multiplier.with_threads(input.int_in_range(0..=3)?).mul(&mut out, &a, b),
        22.. => {
            let limit = input.int_in_range(0..=40 * out.len())?;
            match multiplier.with_memory_limit(limit).mul(&mut out, &a, b) {
                Err(Error::MemoryLimit { needed_bytes, .. }) if needed_bytes > limit as u64 => {
                    return Ok(());
                }
                outcome => outcome,
            }
        }
        15.. => {
            let prepared = multiplier.prepare(&a, input.int_in_range(0..=2 * b.len())?).unwrap();
            multiplier.mul_prepared(&mut out, &prepared, b)
        }
        10.. => {
            let needed = multiplier.plan(a.len(), b.len()).unwrap().scratch_limbs();
            let skip = input.int_in_range(0..=7)?;
            multiplier.mul_with_scratch(&mut out, &a, b, &mut vec![u64::MAX; skip + needed][skip..])
        }
        _ => multiplier.mul(&mut out, &a, b),
    }
    .unwrap();
    assert_limbs(&out, &padded(&(big(&a) * big(b)), out.len()), (way, a.len(), b.len()));
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = check(&mut Unstructured::new(bytes));
});
