//! Inputs whose special form a library can miss, through `arith` and through `FastOps`.

use crate::lead;
use crate::operations::{contender, div_rem, from_radix, pow};
use latticemul::FastOps;
use latticemul_peers::{contenders::biguint, random, timing::Entry};
use num_bigint::BigUint;

pub fn report(rounds: u32) {
    println!("| input | `arith` | `FastOps` |\n| --- | ---: | ---: |");
    let row = |name: String, [arith, gmp]: [Entry; 2], fast: Entry, [_, gmp_again]: [Entry; 2]| {
        let leads = [lead([arith, gmp], rounds), lead([fast, gmp_again], rounds)];
        println!("| {name} | {:.2} | {:.2} |", leads[0], leads[1]);
    };
    for long in [1000, 16_384, 1 << 20] {
        for (long, short) in
            [(long, 1), (long, 2), (long, long), (long + 1, long), (long + 23, long)]
        {
            let mut a = random(long, 1);
            let mut b = random(short, 2);
            // The quotient must not be zero, and the divisor must need a shift.
            a[long - 1] |= 1 << 63;
            b[short - 1] >>= 7;
            let [x, y] = [&a, &b].map(|limbs| biguint(limbs));
            let fast = contender(
                move || x.fast_div_rem(&y).unwrap(),
                |(q, r)| [q.to_u64_digits(), r.to_u64_digits()].concat(),
            );
            let name = format!("{long} limbs divided by {short}");
            row(name, div_rem(None, &a, &b), fast, div_rem(None, &a, &b));
        }
    }
    for radix in [10, 16] {
        let text = "0".repeat(10_000_000) + "7";
        let fast =
            contender(|| BigUint::fast_from_radix(&text, radix).unwrap(), BigUint::to_u64_digits);
        let name = format!("ten million zeros and a 7, in radix {radix}");
        row(name, from_radix(None, &text, radix), fast, from_radix(None, &text, radix));
    }
    let bases: [(&str, &[u64]); 6] = [
        ("2", &[2]),
        ("2^37", &[1 << 37]),
        ("2^200", &[0, 0, 0, 1 << 8]),
        ("10", &[10]),
        ("3 2^60", &[3 << 60]),
        ("5 2^1000", &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 5 << 40]),
    ];
    for (name, base) in bases {
        for exponent in [30, 1001, 100_000] {
            let x = biguint(base);
            let fast = contender(move || x.fast_pow(exponent.into()), BigUint::to_u64_digits);
            let name = format!("{name} to the power {exponent}");
            row(name, pow(None, base, exponent), fast, pow(None, base, exponent));
        }
    }
}
