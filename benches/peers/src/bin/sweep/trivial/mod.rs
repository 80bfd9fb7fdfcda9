//! Trivial operands, through each way into the library, against the library that it replaces.
//!
//! The C library and the stand-ins for GMP are looked for in the process: `benches/trivial` preloads both.

mod cases;
mod foreign;
mod stand_in;

use crate::operations::{self, contender};
use cases::{Case, Operation};
use latticemul::arith;
use latticemul_peers::timing::{Entry, race};
use rug::Complete;

/// We may take this many times the peer's time, and so many seconds more.
const MAX_RATIO: f64 = 1.5;
const ALLOWANCE: f64 = 30e-9;

/// Prints the table, and returns how many of its cells pass the limit.
pub fn report(rounds: u32) -> usize {
    println!("Each cell has our time and the peer's, in ns. Bold ones pass the limit.\n");
    println!("| input | `arith` | C | preload | stand-in |\n| --- |{}", " ---: |".repeat(4));
    let mut too_slow = 0;
    let mut row = |name: &str, ways: [Option<[Entry; 2]>; 4]| {
        print!("| {name} |");
        for way in ways {
            if let Some(entries) = way {
                let times = race(&mut entries.map(Some), rounds);
                let [ours, peer] = [0, 1].map(|index| times[index].expect("both ran"));
                let is_too_slow = ours > MAX_RATIO * peer + ALLOWANCE;
                too_slow += usize::from(is_too_slow);
                let mark = if is_too_slow { "**" } else { "" };
                print!(" {mark}{:.0} : {:.0}{mark}", ours * 1e9, peer * 1e9);
            }
            print!(" |");
        }
        println!();
    };
    for case in
        cases::fixed().into_iter().chain([200, 1300, 20_000].into_iter().flat_map(cases::around))
    {
        let ways =
            [through_arith, foreign::through_c, foreign::through_preload, stand_in::contenders];
        row(&case.name, ways.map(|way| way(&case)));
    }
    row("the product of 1 to 20,000", [None, None, None, Some(stand_in::products(20_000))]);
    too_slow
}

fn through_arith(case: &Case) -> Option<[Entry<'_>; 2]> {
    let [x, y, _] = &case.operands;
    let [a, b, c] = case.operands.each_ref().map(|operand| operand.as_limbs());
    let limbs = |integer: &rug::Integer| integer.as_limbs().to_vec();
    Some(match case.operation {
        Operation::Mul => [
            contender(move || arith::product(&[a, b]).unwrap(), Vec::clone),
            contender(move || (x * y).complete(), limbs),
        ],
        Operation::DivRem => operations::div_rem(None, a, b),
        Operation::Sqrt => operations::sqrt_rem(None, a),
        Operation::Root(degree) => operations::root_rem(None, a, degree),
        Operation::Pow(exponent) => operations::pow(None, a, exponent),
        Operation::Write => operations::to_radix(None, a, 10),
        Operation::Read => operations::from_radix(None, &x.to_string(), 10),
        Operation::Gcd => operations::gcd(None, a, b),
        Operation::ExtendedGcd => operations::extended_gcd(None, a, b),
        Operation::Inverse => [
            contender(move || arith::inverse_mod(a, b).unwrap().unwrap_or_default(), Vec::clone),
            contender(move || foreign::gmp_inverse(x, y), limbs),
        ],
        Operation::PowMod => operations::pow_mod(None, [a, b, c]),
        Operation::Factorial(n) => operations::factorial(None, n),
    })
}
