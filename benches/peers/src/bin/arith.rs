//! Division, square roots and decimal conversion, against GMP, FLINT and malachite.
//!
//! At size `n`, `2n` limbs are divided by `n`, and the other operations take `n` limbs.

use clap::Parser;
use flint3_sys as flint;
use latticemul::arith;
use latticemul_peers::timing::{Entry, entry, race};
use latticemul_peers::{Options, random, report::Report};
use malachite_base::num::arithmetic::traits::{DivRem, SqrtRem};
use malachite_nz::natural::Natural;
use rug::{Complete, Integer, integer::Order};
use std::ffi::{CStr, CString};

/// FLINT's integer.
#[derive(Default)]
struct Fmpz(flint::fmpz);

impl Fmpz {
    fn new(limbs: &[u64]) -> Self {
        let mut value = Self::default();
        // SAFETY: zero is an initialised `fmpz`, and the slice has that many limbs.
        unsafe { flint::fmpz_set_ui_array(&mut value.0, limbs.as_ptr(), limbs.len() as _) };
        value
    }

    fn limbs(&self) -> Vec<u64> {
        // SAFETY: the value is not negative, and the vector has room for it.
        unsafe {
            let mut limbs = vec![0; flint::fmpz_size(&self.0) as usize];
            flint::fmpz_get_ui_array(limbs.as_mut_ptr(), limbs.len() as _, &self.0);
            limbs
        }
    }
}

impl Drop for Fmpz {
    fn drop(&mut self) {
        // SAFETY: it is initialised, and not used again.
        unsafe { flint::fmpz_clear(&mut self.0) };
    }
}

fn contender<'a, T: Default + 'a>(
    work: impl Fn() -> T + 'a,
    read: fn(&T) -> Vec<u64>,
) -> Option<Entry<'a>> {
    Some(entry(T::default(), move |result| *result = work(), read))
}

fn main() {
    latticemul_peers::tuned_gmp::require();
    let options = Options::parse();
    options.require_built_in_choices();
    for operation in ["Division", "Square root", "To decimal", "From decimal"] {
        let title = format!("{operation}, {}", options.machine());
        let mut report =
            Report::new(&title, &["latticemul", "GMP", "FLINT", "malachite"], &[1, 2, 3]);
        let sizes = [1 << 14, 40_000, 1 << 17, 370_000, 1 << 20, 1 << 21];
        for len in sizes.into_iter().filter(|&len| options.includes(len)) {
            let (wide, a) = (random(2 * len, 1), random(len, 2));
            let [g_wide, g] = [&wide, &a].map(|limbs| Integer::from_digits(limbs, Order::Lsf));
            let [f_wide, f] = [&wide, &a].map(|limbs| Fmpz::new(limbs));
            let [m_wide, m] = [&wide, &a].map(|limbs| Natural::from_limbs_asc(limbs));
            let text = arith::to_radix(&a, 10).unwrap();
            let c_text = CString::new(&*text).unwrap();

            let ours: fn(&(Vec<u64>, Vec<u64>)) -> _ = |(x, y)| [&x[..], y].concat();
            let gmps: fn(&(Integer, Integer)) -> _ = |(x, y)| [x.as_limbs(), y.as_limbs()].concat();
            let flints: fn(&(Fmpz, Fmpz)) -> _ = |(x, y)| [x.limbs(), y.limbs()].concat();
            let malachites: fn(&(Natural, Natural)) -> _ =
                |(x, y)| [x.as_limbs_asc(), y.as_limbs_asc()].concat();
            let bytes: fn(&String) -> Vec<u64> = |text| text.bytes().map(u64::from).collect();
            // SAFETY, for each call to FLINT: every `fmpz` is initialised, and every string ends in NUL.
            let flint_pair = |work: &dyn Fn(*mut flint::fmpz, *mut flint::fmpz)| {
                let mut pair = (Fmpz::default(), Fmpz::default());
                work(&mut pair.0.0, &mut pair.1.0);
                pair
            };
            let mut entries = match operation {
                "Division" => [
                    contender(|| arith::div_rem(&wide, &a).unwrap(), ours),
                    contender(|| g_wide.div_rem_ref(&g).complete(), gmps),
                    contender(
                        || {
                            flint_pair(&|q, r| unsafe {
                                flint::fmpz_tdiv_qr(q, r, &f_wide.0, &f.0)
                            })
                        },
                        flints,
                    ),
                    contender(|| (&m_wide).div_rem(&m), malachites),
                ],
                "Square root" => [
                    contender(|| arith::sqrt_rem(&a).unwrap(), ours),
                    contender(|| g.sqrt_rem_ref().complete(), gmps),
                    contender(
                        || flint_pair(&|s, r| unsafe { flint::fmpz_sqrtrem(s, r, &f.0) }),
                        flints,
                    ),
                    contender(|| (&m).sqrt_rem(), malachites),
                ],
                "To decimal" => [
                    contender(|| arith::to_radix(&a, 10).unwrap(), bytes),
                    contender(|| g.to_string_radix(10), bytes),
                    contender(
                        || unsafe {
                            let digits = flint::fmpz_get_str(std::ptr::null_mut(), 10, &f.0);
                            let text = CStr::from_ptr(digits).to_string_lossy().into_owned();
                            flint::flint_free(digits.cast());
                            text
                        },
                        bytes,
                    ),
                    contender(|| m.to_string(), bytes),
                ],
                _ => [
                    contender(|| arith::from_radix(&text, 10).unwrap(), Vec::clone),
                    contender(|| text.parse::<Integer>().unwrap(), |x| x.as_limbs().to_vec()),
                    contender(
                        || {
                            flint_pair(&|x, _| {
                                assert_eq!(
                                    unsafe { flint::fmpz_set_str(x, c_text.as_ptr(), 10) },
                                    0
                                )
                            })
                            .0
                        },
                        Fmpz::limbs,
                    ),
                    contender(|| text.parse::<Natural>().unwrap(), Natural::to_limbs_asc),
                ],
            };
            report.push(&len.to_string(), len, race(&mut entries, options.rounds));
        }
        report.summarise();
    }
}
