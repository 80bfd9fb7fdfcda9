//! Bad arguments, memory limits, and stopping.

use super::*;
use latticemul::Error;
use latticemul::poly::Wide;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Checks that `call` fails with `cause` in its message, and writes nothing to an output of `len` words.
#[track_caller]
fn refuses(len: usize, cause: &str, call: impl FnOnce(&mut [u64]) -> Result<(), Error>) {
    let mut out = vec![JUNK; len];
    let message = call(&mut out).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
    assert!(out.iter().all(|&x| x == JUNK));
}

pub fn bad_arguments_leave_the_output_untouched(backend: Backend) {
    let [mut m, _] = multipliers(backend);
    refuses(1, "modulus is zero", |out| m.mul_mod(out, &[0], &[0], 0));
    refuses(1, "above 2^64", |out| m.mul_part(out, &[0], &[0], (1 << 64) + 1, Part::Whole));
    refuses(0, "above 2^32", |_| m.mul_part(&mut [0u32], &[0], &[0], (1 << 32) + 1, Part::Whole));
    refuses(3, "has 3 coefficients, but the result takes 2", |out| {
        m.mul_mod(out, &[1, 2], &[3], 7)
    });
    refuses(1, "takes 0", |out| m.mul_mod(out, &[1, 2], &[], 7));
    refuses(0, "length 0", |out| m.mul_part(out, &[1], &[1], 7, Part::Cyclic(0)));
    for (modulus, word) in [
        (7, 7),
        (7, u64::MAX),
        (1 << 63, 1 << 63),
        ((1 << 63) + 9, (1 << 63) + 9),
        (u64::MAX, u64::MAX),
    ] {
        for index in [0, 77, 99] {
            let mut a = vec![modulus - 1; 100];
            a[index] = word;
            refuses(100, &format!("coefficient {index} of operand 1"), |out| {
                m.mul_mod(out, &[0], &a, modulus)
            });
        }
    }
    refuses(0, "coefficient 1 of operand 0", |_| m.mul_mod_u32(&mut [0; 2], &[6, 7], &[1], 7));

    refuses(4, "coefficient 6 has no inverse", |out| m.inverse_series(out, &[6, 1], 9));
    refuses(4, "coefficient 0 has no inverse", |out| m.inverse_series(out, &[], 9));
    refuses(2, "coefficient 2 has no inverse", |out| {
        m.div_rem_mod(out, &mut [0], &[1, 1, 1], &[1, 2], 1 << 64)
    });
    refuses(2, "division by zero", |out| m.div_rem_mod(out, &mut [], &[1, 1], &[], 7));
    refuses(2, "has 0 coefficients, but the result takes 1", |out| {
        m.div_rem_mod(out, &mut [], &[1, 1, 1], &[1, 2], 7)
    });

    let domains = [7, 1 << 40].map(|modulus| m.domain([3, 2], 1, modulus, Part::Whole).unwrap());
    let [a, b] = domains.each_ref().map(|domain| m.spectrum(domain, &[1u64, 2, 3]).unwrap());
    let short = m.spectrum(&domains[1], &[1u32]).unwrap();
    refuses(0, "longer than its domain", |_| m.spectrum(&domains[0], &[0u64; 4]).map(drop));
    refuses(0, "coefficient 0 of operand 0", |_| m.spectrum(&domains[0], &[7u64]).map(drop));
    refuses(0, "limit of", |_| m.domain([usize::MAX, 1], 1, 7, Part::Whole).map(drop));
    refuses(4, "different domains", |out| m.sum_of_products(out, &[[&b, &short], [&a, &short]]));
    refuses(4, "shorter length", |out| m.sum_of_products(out, &[[&a, &a]]));
    refuses(3, "takes 4", |out| m.sum_of_products(out, &[[&b, &short]]));
    refuses(0, "above 2^32", |_| m.sum_of_products(&mut [0u32; 4], &[[&b, &short]]));

    refuses(0, "takes 1", |_| m.mul_exact(&mut [], &[1i32], &[1]));
    refuses(0, "whole coefficients", |_| Wide::new(&[1, 2, 3], 2).map(drop));
    refuses(0, "whole coefficients", |_| Wide::new(&[], 0).map(drop));
    let wide = Wide::new(&[1 << 40, 1], 1).unwrap();
    refuses(3, "has 3 limbs, but the product takes 6", |out| m.mul_wide(out, wide, wide));
    refuses(7, "takes 6", |out| m.mul_wide(out, wide, wide));
    refuses(2, "modulus is zero", |out| m.mul_mod_wide(out, &[0, 0], &[0, 0], &[0, 0]));
    refuses(4, "coefficient 1 of operand 1", |out| {
        m.mul_mod_wide(out, &[0, 0], &[0, 1, 1, 1], &[1, 1])
    });
    refuses(3, "takes 2", |out| m.mul_mod_wide(out, &[0, 0], &[0, 0], &[1, 1]));
}

pub fn memory_limits(backend: Backend) {
    let limited = |bytes| Multiplier::new().with_backend(backend).unwrap().with_memory_limit(bytes);
    for modulus in [3, 998_244_353, 1_000_000_007, 1 << 64] {
        let (a, b) = (residues(3000, modulus, 1), residues(1800, modulus, 2));
        for part in [Part::Whole, Part::Middle, Part::Negacyclic(2048)] {
            check(&mut [limited(4 * 4800), limited(12 * 4800)], &a, &b, modulus, part);
        }
        refuses(4799, "memory limit", |out| {
            limited(100).mul_part(out, &a, &b, modulus, Part::Whole)
        });
        refuses(3000, "memory limit", |out| {
            limited(100).inverse_series(out, &vec![1; 3000], modulus)
        });
    }
}

pub fn observers_stop_the_work(backend: Backend) {
    for (modulus, short) in [(3, 3000), (998_244_353, 3000), (1 << 64, 3000), (1 << 64, 3)] {
        let (a, b) = (residues(20_000, modulus, 1), residues(short, modulus, 2));
        let calls = AtomicUsize::new(0);
        let observer =
            move |_| if calls.fetch_add(1, Relaxed) == 0 { Break(()) } else { Continue(()) };
        let mut multiplier =
            Multiplier::new().with_backend(backend).unwrap().with_observer(observer);
        let mut out = vec![0; a.len() + b.len() - 1];
        assert_eq!(
            multiplier.mul_part(&mut out, &a, &b, modulus, Part::Whole),
            Err(Error::Stopped)
        );
        check(&mut [multiplier], &a, &b, modulus, Part::Whole);
    }
}
