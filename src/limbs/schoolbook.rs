//! The quadratic product.

/// `out = long * short`, where `out` is as long as both.
pub fn mul(out: &mut [u64], long: &[u64], short: &[u64]) {
    out[..long.len()].fill(0);
    for (i, &factor) in short.iter().enumerate() {
        out[i + long.len()] = add_row(&mut out[i..], long, factor);
    }
}

/// Adds `row * factor` to the first `row.len()` limbs of `sum`, and returns the limb above them.
#[inline(always)]
fn add_row(sum: &mut [u64], row: &[u64], factor: u64) -> u64 {
    let mut carry = 0;
    for (sum, &limb) in sum.iter_mut().zip(row) {
        let wide = u128::from(limb) * u128::from(factor) + u128::from(*sum) + u128::from(carry);
        (*sum, carry) = (wide as u64, (wide >> 64) as u64);
    }
    carry
}
