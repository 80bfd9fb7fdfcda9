//! The whole product of two words, also where the target has no instruction for it.

/// On WebAssembly a `u128` product would call a routine for 128-bit operands, which is slower than four products of
/// halves.
#[inline(always)]
pub fn wide_product(a: u64, b: u64) -> u128 {
    if cfg!(target_family = "wasm") { by_halves(a, b) } else { u128::from(a) * u128::from(b) }
}

#[inline(always)]
fn by_halves(a: u64, b: u64) -> u128 {
    const LOW: u64 = u32::MAX as u64;
    // A product of halves leaves room for two more halves, so no sum overflows.
    let low = (a & LOW) * (b & LOW);
    let cross = (a >> 32) * (b & LOW) + (low >> 32);
    let middle = (a & LOW) * (b >> 32) + (cross & LOW);
    let high = (a >> 32) * (b >> 32) + (cross >> 32) + (middle >> 32);
    u128::from(high) << 64 | u128::from(middle << 32 | low & LOW)
}

#[test]
fn halves_give_the_whole_product() {
    let edges =
        [0, 1, (1 << 32) - 1, 1 << 32, u64::MAX << 32, 1 << 63, 0x9e37_79b9_7f4a_7c15, u64::MAX];
    for a in edges {
        for b in edges {
            assert_eq!(by_halves(a, b), u128::from(a) * u128::from(b));
        }
    }
}
