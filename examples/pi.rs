//! Prints pi by the Chudnovskys' series: `cargo run --release --example pi -- 10000000`.

use latticemul::{Error, FastOps};
use num_bigint::BigInt;
use std::io::Write;

/// Binary splitting of terms `from..to`: their sum is `t / q`, and `p / q` is the ratio across them.
struct Terms {
    p: BigInt,
    q: BigInt,
    t: BigInt,
}

fn terms(from: u64, to: u64) -> Terms {
    if to - from == 1 {
        let k = i128::from(from);
        let p = BigInt::from(-(6 * k - 5) * (2 * k - 1) * (6 * k - 1));
        return Terms {
            t: &p * (13_591_409 + 545_140_134 * k),
            p,
            q: BigInt::from(k.pow(3)) * (640_320u64.pow(3) / 24),
        };
    }
    let (low, high) = (terms(from, from.midpoint(to)), terms(from.midpoint(to), to));
    Terms {
        p: low.p.fast_mul(&high.p),
        q: low.q.fast_mul(&high.q),
        t: low.t.fast_mul(&high.q) + low.p.fast_mul(&high.t),
    }
}

/// Pi to this many decimals, cut off and not rounded.
fn pi(decimals: u64) -> Result<String, Error> {
    const GUARD_DIGITS: u64 = 20;
    // Each term gives more than 14 digits.
    let Terms { q, t, .. } = terms(1, (decimals + GUARD_DIGITS) / 14 + 2);
    let (root, _) =
        (BigInt::from(100).fast_pow(decimals + GUARD_DIGITS) * 10_005u32).fast_sqrt_rem()?;
    let (scaled, _) = (root.fast_mul(&q) * 426_880u32).fast_div_rem(&(q * 13_591_409u32 + t))?;
    Ok(format!("3.{}", &scaled.fast_to_radix(10)?[1..=decimals as usize]))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let decimals = std::env::args().nth(1).map_or(Ok(10_000_000), |text| text.parse())?;
    match writeln!(std::io::stdout(), "{}", pi(decimals)?) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

#[test]
fn a_million_decimals_end_as_published() {
    let text = pi(1_000_000).unwrap();
    assert!(
        text.len() == 1_000_002
            && text.starts_with("3.14159265358979")
            && text.ends_with("5779458151")
    );
}
