//! The trivial operands of each operation.

use rug::{Complete, Integer, ops::Pow};

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Mul,
    DivRem,
    Sqrt,
    Root(u32),
    Pow(u32),
    Write,
    Read,
    Gcd,
    ExtendedGcd,
    Inverse,
    PowMod,
    Factorial(u32),
}

pub struct Case {
    pub name: String,
    pub operation: Operation,
    /// Those that the operation does not take are zero.
    pub operands: [Integer; 3],
}

/// Lists cases as `name: operation(operands)`.
macro_rules! cases {
    ($($name:literal: $operation:expr, [$($operand:expr),*];)*) => {
        vec![$({
            let mut operands = [$(Integer::from($operand)),*].into_iter();
            let operands = std::array::from_fn(|_| operands.next().unwrap_or_default());
            Case { name: $name.into(), operation: $operation, operands }
        }),*]
    };
}

fn power(base: u32, exponent: u32) -> Integer {
    Integer::from(base).pow(exponent)
}

/// The cases whose operands have sizes of their own.
pub fn fixed() -> Vec<Case> {
    use Operation::*;
    let (odd, even) = (&(power(2, 2048) - 1u8), &(power(2, 2048) - 2u8));
    cases! {
        "0^m mod m = 2^2048 - 1": PowMod, [0, odd, odd];
        "(m + 1)^(m + 1) mod m = 2^2048 - 2": PowMod, [odd, odd, even];
        "3^100 mod 10^20000": PowMod, [3, 100, power(10, 20_000)];
        "1 / 1 mod 3^200000": Inverse, [1, power(3, 200_000)];
        "gcd(2^64 - 1, 3)": Gcd, [u64::MAX, 3];
        "gcd(2^64 - 59, 2^64 - 61)": Gcd, [u64::MAX - 58, u64::MAX - 60];
        "gcd(3^80, 3^80 + 2)": Gcd, [power(3, 80), power(3, 80) + 2u8];
        "gcd(5 3^78, 7 3^78)": Gcd, [power(3, 78) * 5u8, power(3, 78) * 7u8];
        "sqrt 1": Sqrt, [1];
        "cube root of 1": Root(3), [1];
        "0^(10^9)": Pow(1_000_000_000), [0];
        "1^(10^9)": Pow(1_000_000_000), [1];
        "0 in decimal": Write, [0];
        "1 from decimal": Read, [1];
        "1!": Factorial(1), [0];
        "20!": Factorial(20), [0];
    }
}

/// The cases around `x = 3^exponent`. `e` has 256 bits, `t` is a power of two, and `d` of ten, both about as long as `x`.
pub fn around(exponent: u32) -> Vec<Case> {
    use Operation::*;
    let x = &power(3, exponent);
    let e = &(power(3, 161) + 2u8);
    let bits = x.significant_bits();
    let (t, d) = (&power(2, bits), &power(10, bits * 3 / 10));
    let (even, square) = (&(x + 1u8).complete(), &(x * x).complete());
    let mut cases = cases! {
        "x 0": Mul, [x, 0];
        "x 1": Mul, [x, 1];
        "x t": Mul, [x, t];
        "0 / x": DivRem, [0, x];
        "x / 1": DivRem, [x, 1];
        "x / x": DivRem, [x, x];
        "x / (x + 1)": DivRem, [x, even];
        "(x + 1) / x": DivRem, [even, x];
        "x^2 / t": DivRem, [square, t];
        "t^2 / t": DivRem, [t * t, t];
        "t x / x": DivRem, [t * x, x];
        "sqrt t^2": Sqrt, [t * t];
        "root of x of degree 1": Root(1), [x];
        "root of x of degree 10^9": Root(1_000_000_000), [x];
        "root of x that is 2": Root(bits - 1), [x];
        "cube root of t^3": Root(3), [t.pow(3)];
        "x^0": Pow(0), [x];
        "x^1": Pow(1), [x];
        "t^5": Pow(5), [t];
        "d in decimal": Write, [d];
        "d from decimal": Read, [d];
        "0^e mod x": PowMod, [0, e, x];
        "1^e mod x": PowMod, [1, e, x];
        "x^e mod x": PowMod, [x, e, x];
        "(x - 1)^e mod x": PowMod, [x - 1u8, e, x];
        "x^e mod x + 1": PowMod, [x, e, even];
        "(x + 1)^e mod 2x": PowMod, [even, e, x * 2u8];
        "(2x + 1)^e mod 4x": PowMod, [(x * 2u8).complete() + 1u8, e, x * 4u8];
        "(t + 1)^e mod t": PowMod, [t + 1u8, e, t];
        "(t + 1)^e mod 2t": PowMod, [t + 1u8, e, t * 2u8];
        "2^e mod t": PowMod, [2, e, t];
        "10^e mod d": PowMod, [10, e, d];
        "x^e mod 1": PowMod, [x, e, 1];
        "x^e mod 2": PowMod, [x, e, 2];
        "5^0 mod x": PowMod, [5, 0, x];
        "5^1 mod x": PowMod, [5, 1, x];
        "5^2 mod x": PowMod, [5, 2, x];
        "2^100 mod x": PowMod, [2, 100, x];
        "3^(4 lg x) mod d": PowMod, [3, 4 * bits, d];
        "1 / 0 mod x": Inverse, [0, x];
        "1 / 1 mod x": Inverse, [1, x];
        "1 / 2 mod x": Inverse, [2, x];
        "1 / 2 mod t": Inverse, [2, t];
        "1 / x mod x": Inverse, [x, x];
        "1 / (x - 1) mod x": Inverse, [x - 1u8, x];
        "1 / (x + 1) mod x": Inverse, [even, x];
        "1 / x mod 2": Inverse, [x, 2];
    };
    for (operation, name) in [(Gcd, "gcd"), (ExtendedGcd, "cofactors")] {
        let pairs = cases! {
            "(x, 0)": operation, [x, 0];
            "(x, 1)": operation, [x, 1];
            "(x, x)": operation, [x, x];
            "(x, x + 1)": operation, [x, even];
            "(x, x + 2)": operation, [x, x + 2u8];
            "(x, 2x)": operation, [x, x * 2u8];
            "(5x, 7x)": operation, [x * 5u8, x * 7u8];
            "(x, 3x + 1)": operation, [x, (x * 3u8).complete() + 1u8];
            "(x, x^2)": operation, [x, square];
            "(x, x^2 + 1)": operation, [x, square + 1u8];
            "(x, t)": operation, [x, t];
            "(t, 2t)": operation, [t, t * 2u8];
        };
        cases.extend(
            pairs.into_iter().map(|case| Case { name: name.to_owned() + &case.name, ..case }),
        );
    }
    cases.iter_mut().for_each(|case| case.name += &format!(", x = 3^{exponent}"));
    cases
}
