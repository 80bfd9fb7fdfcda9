//! Every operation of the stand-in for num-bigint, against the real one.
#![no_main]

#[path = "../../crates/bigint/tests/twins/mod.rs"]
mod twins;

use latticemul_fuzz::{Result, Unstructured, operand};
use twins::{Case, Cost, assert_same};

fn check(input: &mut Unstructured) -> Result<()> {
    // Longer operands leave out the operations that num-bigint would take too long over.
    let (max_len, most_cost) = match input.arbitrary::<u8>()? {
        ..160 => (6, Cost::Cubic),
        160..230 => (24, Cost::Cubic),
        230..255 => (400, Cost::Quadratic),
        255 => (8000, Cost::Product),
    };
    let case = Case {
        limbs: [operand(input, max_len)?, operand(input, max_len)?, operand(input, max_len)?],
        is_negative: input.arbitrary()?,
        primitive: (input.arbitrary::<i128>()? >> input.int_in_range(0..=127)?) as u128,
        count: input.int_in_range(0..=2000)?,
        radix: input.int_in_range(2..=256)?,
    };
    assert_same(&case, most_cost);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = check(&mut Unstructured::new(bytes));
});
