//! The stand-in for num-bigint, and then the real one.

use super::cases::{Case, Operation};
use crate::operations::contender;
use latticemul_peers::timing::Entry;
use num_integer::Integer;
use rug::integer::Order;

/// One library's contender. The two have the same names, but share no trait for most of them.
macro_rules! contender_of {
    ($library:ident, $case:expr) => {{
        use $library::{BigInt, BigUint};
        let read = BigUint::to_u64_digits;
        let [a, b, c] = $case.operands.each_ref().map(|x| BigUint::new(x.to_digits(Order::Lsf)));
        match $case.operation {
            Operation::Mul => contender(move || &a * &b, read),
            Operation::DivRem => contender(
                move || a.div_rem(&b),
                |(q, r)| [q, r].map(BigUint::to_u64_digits).concat(),
            ),
            Operation::Sqrt => contender(move || a.sqrt(), read),
            Operation::Root(degree) => contender(move || a.nth_root(degree), read),
            Operation::Pow(exponent) => contender(move || a.pow(exponent), read),
            Operation::Write => {
                contender(move || a.to_string(), |text| text.bytes().map(u64::from).collect())
            }
            Operation::Read => {
                let text = a.to_string();
                contender(move || text.parse::<BigUint>().unwrap(), read)
            }
            Operation::Gcd => contender(move || a.gcd(&b), read),
            Operation::ExtendedGcd => {
                let [a, b] = [a, b].map(BigInt::from);
                contender(move || a.extended_gcd(&b).x, |x| x.to_u64_digits().1)
            }
            Operation::Inverse => contender(move || a.modinv(&b).unwrap_or_default(), read),
            Operation::PowMod => contender(move || a.modpow(&b, &c), read),
            Operation::Factorial(n) => contender(move || (1..=n).product::<BigUint>(), read),
        }
    }};
}

pub fn contenders(case: &Case) -> Option<[Entry<'_>; 2]> {
    Some([contender_of!(latticemul_bigint, case), contender_of!(num_bigint, case)])
}

/// `Iterator::product` of big integers, against `arith::product`.
pub fn products(count: u32) -> [Entry<'static>; 2] {
    use latticemul_bigint::BigUint;
    let by_arith = move || {
        latticemul::arith::product(&Vec::from_iter((1..=count).map(|k| [u64::from(k)]))).unwrap()
    };
    [
        contender(move || (1..=count).map(BigUint::from).product(), BigUint::to_u64_digits),
        contender(by_arith, Vec::clone),
    ]
}
