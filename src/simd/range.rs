//! The ranges in which residues lie between one operation and the next.

/// A bound on the integer that stands for a residue modulo `p`.
///
/// Kernels do not bring each result back into `[0, p)`. They let values grow by a few multiples of `p`,
/// and state their input and output ranges in these terms.
///
/// ```text
///             -8p        -kp      0 p    kp         8p                 16p
///  centred k   .          [=======+=======]          .                  .
///  canonical   .                  [=)                .                  .
///  biased k    .                  .          [=======+=======]          .   if the bias is 8p
/// ```
///
/// No `k` may pass 8. As `p < 2^48`, a value then fits the 52 bits of an integer multiplier, and stays
/// below 2^51 in size as a double. The sum or difference of centred `j` and centred `k` is centred
/// `j + k`. Biased `j` plus or minus centred `k` is biased `j + k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResidueRange {
    /// *Centred k*: an integer `x` with `|x| <= k p`.
    Centred(u8),
    /// *Biased k*: a value that is centred k, plus the bias. The bias is `8p` where the multiplier is
    /// unsigned, so that no operand is negative. With doubles it is 0.
    Biased(u8),
    /// *Canonical*: an integer in `[0, p)`.
    Canonical,
}

impl ResidueRange {
    /// Whether `x` lies in this range, on a back end with this `bias`.
    pub(super) fn contains(self, x: i64, p: u64, bias: u64) -> bool {
        match self {
            Self::Centred(k) => x.unsigned_abs() <= u64::from(k) * p,
            Self::Biased(k) => x.abs_diff(bias as i64) <= u64::from(k) * p,
            Self::Canonical => (0..p as i64).contains(&x),
        }
    }
}
