//! Tuning files: one that opens is written back the same and multiplies right; an error has a line.
#![no_main]

use latticemul::{Backend, Error, Multiplier, Tuning};
use latticemul_fuzz::common::{assert_product_modulo_primes, random};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Tuning::from_bytes(bytes) {
        Ok(tuning) => {
            assert_eq!(tuning.to_string().parse().as_ref(), Ok(&tuning));
            let (a, b) =
                (random(bytes.len() % 512, 1), random(usize::from(bytes[bytes.len() / 2]), 2));
            for backend in Backend::available() {
                let mut multiplier =
                    Multiplier::new().with_tuning(&tuning).with_backend(backend).unwrap();
                let mut out = vec![7; a.len() + b.len()];
                multiplier.mul(&mut out, &a, &b).unwrap();
                assert_product_modulo_primes(&out, &a, &b);
            }
        }
        Err(Error::BadTuning { line, .. }) => {
            assert!((1..=bytes.split(|byte| b"\r\n".contains(byte)).count()).contains(&line));
        }
        Err(error) => panic!("{error}"),
    }
});
