//! `div_rem_into` by 4 to 40 limbs, against GMP's `mpn_tdiv_qr`. Neither allocates.

use clap::Parser;
use gmp_mpfr_sys::gmp;
use latticemul::arith::div_rem_into;
use latticemul_peers::timing::{entry, race};
use latticemul_peers::{Options, random, report::Report};

/// The quotient, the remainder, the dividend and the divisor.
type Limbs<'a> = (Vec<u64>, Vec<u64>, &'a [u64], &'a [u64]);

fn main() {
    latticemul_peers::tuned_gmp::require();
    let options = Options::parse();
    options.require_built_in_choices();
    for (name, halves) in [("1.5", 3), ("2", 4), ("4", 8)] {
        let title =
            format!("A dividend of {name} times the divisor's limbs, {}", options.machine());
        let mut report = Report::new(&title, &["latticemul", "GMP"], &[1]);
        let lens = (4..=12).chain([14, 16, 19, 22, 26, 30, 33, 36, 40]);
        for len in lens.filter(|&len| options.includes(len)) {
            // GMP skips its shifts if the divisor's top bit is set, so both kinds are timed.
            for (kind, top) in [("", u64::MAX >> 7), (", top bit set", u64::MAX)] {
                let (a, mut b) = (random(halves * len / 2, 1), random(len, 2));
                b[len - 1] = (b[len - 1] & top) | (top / 2 + 1);
                let state = || (vec![0; a.len() - len + 1], vec![0; len], &a[..], &b[..]);
                let read = |(q, r, ..): &Limbs| [&r[..], q].concat();
                let ours = |(q, r, a, b): &mut Limbs| div_rem_into(q, r, a, b).unwrap();
                // SAFETY: the outputs have the lengths that GMP writes, and the divisor's top limb is not zero.
                let gmps = |(q, r, a, b): &mut Limbs| unsafe {
                    let (q, r) = (q.as_mut_ptr(), r.as_mut_ptr());
                    gmp::mpn_tdiv_qr(q, r, 0, a.as_ptr(), a.len() as _, b.as_ptr(), b.len() as _)
                };
                let mut entries =
                    [entry(state(), ours, read), entry(state(), gmps, read)].map(Some);
                let label = format!("{} / {len}{kind}", a.len());
                report.push(&label, len, race(&mut entries, options.rounds));
            }
        }
        report.summarise();
    }
}
