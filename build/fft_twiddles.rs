//! The FFT's twiddles, from integer arithmetic, so that their accuracy rests on no host's `sin` or `cos`.

/// The depths of the tree whose twiddles are stored. Each depth is two layers, and four times the nodes.
const DEPTHS: u32 = 7;
/// Angles are counted in this many parts of a quarter turn.
const QUARTER_TURN: u64 = 1 << (2 * DEPTHS);
/// Fixed-point numbers have this many bits after the point.
const POINT: u32 = 63;
/// `pi / 4` in fixed point, rounded to nearest.
const QUARTER_PI: u128 = 0x6487_ED51_10B4_611A;

/// Rust source for `FFT_TWIDDLES`, which has `w`, `w^2` and `w^3` for each node, as `[real, imaginary]`.
///
/// A node is the remainder modulo `X^(4m) - w^4`. The root has `w^4 = i`. The children of node `j` are
/// nodes `4j + 1 + k`, for `k` from 0 to 3, which are the remainders modulo `X^m - i^k w`.
pub fn table() -> String {
    let nodes = ((1 << (2 * DEPTHS)) - 1) / 3;
    let mut angles = vec![QUARTER_TURN / 4];
    for child in 1..nodes {
        let (parent, k) = ((child - 1) / 4, (child as u64 - 1) % 4);
        angles.push((angles[parent] + k * QUARTER_TURN) / 4);
    }
    let powers: Vec<_> = angles.iter().map(|angle| [1, 2, 3].map(|k| root(k * angle))).collect();
    format!(
        "#[allow(clippy::approx_constant)]\npub static FFT_TWIDDLES: [[[f64; 2]; 3]; {nodes}] = {powers:?};\n"
    )
}

/// The cosine and sine of `angle`. Each is within `2^-54 + 2^-59` of the truth.
fn root(angle: u64) -> [f64; 2] {
    let within_quarter = angle % QUARTER_TURN;
    let [cos, sin] = if 2 * within_quarter <= QUARTER_TURN {
        in_first_eighth(within_quarter)
    } else {
        let [cos, sin] = in_first_eighth(QUARTER_TURN - within_quarter);
        [sin, cos]
    };
    [[cos, sin], [-sin, cos], [-cos, -sin], [sin, -cos]][(angle / QUARTER_TURN % 4) as usize]
}

/// Taylor's series, which alternate between the cosine and the sine. Each of a sum's ten terms is rounded
/// to nearest, and inherits less than half the error of the one before, so together they are off by less
/// than 10 in the last place. The error in `x` and the terms left out add less than 1 each. So the sum is within
/// 16 in the last place, which is 2^-59.
fn in_first_eighth(angle: u64) -> [f64; 2] {
    let rounded = |numerator: u128, denominator: u128| (numerator + denominator / 2) / denominator;
    let x = rounded(QUARTER_PI * u128::from(2 * angle), QUARTER_TURN.into());
    let mut sums = [0i128; 2];
    let mut term = 1 << POINT;
    for power in 0..20 {
        sums[power % 2] += if power % 4 < 2 { term as i128 } else { -(term as i128) };
        term = rounded(term * x, (power as u128 + 1) << POINT);
    }
    sums.map(|sum| sum as f64 / (1u64 << POINT) as f64)
}
