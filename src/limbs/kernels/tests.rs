//! Each kernel in assembly against its fallback, with every array touching a page that faults.

use super::{BAND_LIMBS, Source, columns, portable, rows};
use crate::common::{big, edge_limbs, padded};
use std::{vec, vec::Vec};

/// Past the rows that have no loop, by every remainder of the unrolled loops.
const LONGEST: usize = super::ROW_LIMBS + 16;

/// Operands `[out, a, b]` of each length. With two limbs, they also take every mix of three values.
fn cases() -> impl Iterator<Item = [Vec<u64>; 3]> {
    let mixed = (0..=LONGEST).flat_map(|len| {
        (0..200)
            .map(move |seed| [0, 8, 16].map(|other| edge_limbs(len, 24 * seed + other + seed % 8)))
    });
    let exhaustive = (0..3usize.pow(6)).map(|code| {
        let limb = |place: u32| [0, 1, u64::MAX][code / 3usize.pow(place) % 3];
        [0, 2, 4].map(|place| vec![limb(place), limb(place + 1)])
    });
    mixed.chain(exhaustive)
}

#[test]
fn the_fallbacks_agree_with_num_bigint() {
    for [out, a, b] in cases() {
        let len = a.len();
        let limb = b.first().copied().unwrap_or(7);
        let [x, y, z] = [&out, &a, &b].map(|limbs| big(limbs));
        // The output of `kernel`, and what it returns, at that weight.
        let run = |kernel: &dyn Fn(&mut [u64]) -> u64| {
            let mut out = out.clone();
            let top = big(&[kernel(&mut out)]) << (64 * len);
            (big(&out), top)
        };
        let [a_source, b_source] = [&a, &b].map(|limbs| Source::Limbs(limbs));
        let (low, carry) = run(&|out| portable::sum(out, a_source, b_source).into());
        assert_eq!(low + carry, &y + &z);
        let (low, borrow) = run(&|out| portable::difference(out, a_source, Source::Output).into());
        assert_eq!(low + &x, &y + borrow);
        let (low, carry) = run(&|out| portable::mul_limb(out, Source::Output, limb));
        assert_eq!(low + carry, &x * limb);
        let (low, carry) = run(&|out| portable::add_mul_limb(out, &a, limb));
        assert_eq!(low + carry, &x + &y * limb);
        let (low, borrow) = run(&|out| portable::sub_mul_limb(out, &a, limb));
        assert_eq!(low + &y * limb, &x + borrow);

        let add_bands = [columns::add_band, rows::add_band];
        for (add_band, mul_fixed) in
            add_bands.into_iter().zip([columns::mul_fixed, rows::mul_fixed])
        {
            for width in 1..=len.min(BAND_LIMBS) {
                let band = &b[..width];
                let mut product = [&out, band].concat();
                if let Ok(band) = band.try_into() {
                    add_band(&mut product, &a, band);
                    assert_eq!(big(&product), &x + &y * big(band));
                }
                mul_fixed(&mut product, &a, band);
                assert_eq!(big(&product), &y * big(band));
                mul_fixed(&mut product[..2 * width], band, band);
                assert_eq!(product[..2 * width], padded(&big(band).pow(2), 2 * width));
            }
        }
    }
}

#[cfg(all(assembly_kernels, feature = "std", target_os = "linux"))]
mod guarded {
    use super::super::assembly::{self, Assembly};
    use super::super::{REDUCTION_LIMBS, ROW_LIMBS, UNROLLED_SQUARE_LIMBS, clear_by_rows};
    use super::*;

    /// Three arrays, each between two pages that cannot be read or written.
    struct Fenced([&'static mut [u64]; 3]);

    impl Fenced {
        fn new() -> Self {
            /// A multiple of every size of page.
            const BYTES: usize = 1 << 16;
            // SAFETY: the mapping is new and never unmapped, and the slice is the part that is opened.
            Self([(); 3].map(|()| unsafe {
                let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
                let start =
                    libc::mmap(core::ptr::null_mut(), 3 * BYTES, libc::PROT_NONE, flags, -1, 0);
                assert_ne!(start, libc::MAP_FAILED);
                let open = start.byte_add(BYTES);
                assert_eq!(libc::mprotect(open, BYTES, libc::PROT_READ | libc::PROT_WRITE), 0);
                core::slice::from_raw_parts_mut(open.cast(), BYTES / 8)
            }))
        }

        /// Checks that `kernel` gives what `fallback` does, with its arrays against either fence.
        #[track_caller]
        fn compare<R: PartialEq + core::fmt::Debug>(
            &mut self,
            [out, a, b]: [&[u64]; 3],
            kernel: impl Fn(&mut [u64], &[u64], &[u64]) -> R,
            fallback: impl Fn(&mut [u64], &[u64], &[u64]) -> R,
        ) {
            let mut expected = out.to_vec();
            let returned = fallback(&mut expected, a, b);
            for is_at_top in [false, true] {
                let mut contents = [out, a, b].into_iter();
                let [found, x, y] = self.0.each_mut().map(|array| {
                    let limbs = contents.next().unwrap();
                    let start = if is_at_top { array.len() - limbs.len() } else { 0 };
                    let array = &mut array[start..start + limbs.len()];
                    array.copy_from_slice(limbs);
                    array
                });
                assert_eq!(kernel(found, x, y), returned, "{out:x?}, {a:x?}, {b:x?}");
                assert_eq!([&*found, x, y], [&expected, a, b], "{out:x?}");
            }
        }
    }

    /// Runs `compare` on the kernel `$name` in `$assembly` and in `$fallback`.
    macro_rules! compare {
        ($fenced:ident, $arrays:expr, |$out:pat, $a:pat, $b:pat_param| $assembly:ident.$name:ident $arguments:tt, $fallback:ident) => {
            $fenced.compare($arrays, |$out, $a, $b| $assembly.$name $arguments, |$out, $a, $b| $fallback::$name $arguments)
        };
    }

    /// At each limb, a sum starts a carry, passes one on, or stops one. These operands take every pattern
    /// of the three up to ten limbs, and every single run of carries beyond.
    fn carry_patterns() -> impl Iterator<Item = [Vec<u64>; 2]> {
        const STOP: [u64; 2] = [5, 2];
        const PASS: [u64; 2] = [9, !9];
        const START: [u64; 2] = [!3, !6];
        let operands =
            |kinds: Vec<[u64; 2]>| [0, 1].map(|i| kinds.iter().map(|kind| kind[i]).collect());
        let every = (0..=10).flat_map(|len| {
            let kind = |code: usize, place| [STOP, PASS, START][code / 3usize.pow(place) % 3];
            (0..3usize.pow(len)).map(move |code| (0..len).map(|place| kind(code, place)).collect())
        });
        let runs = (11..=LONGEST).flat_map(|len| {
            (0..len).flat_map(move |start| {
                (start + 1..=len).map(move |end| {
                    let mut kinds = vec![STOP; len];
                    kinds[start..end].fill(PASS);
                    kinds[start] = START;
                    kinds
                })
            })
        });
        every.chain(runs).map(operands)
    }

    #[test]
    fn sums_and_differences_match_the_fallback() {
        type SumKernel = fn(&mut [u64], Source, Source) -> bool;
        let mut fenced = Fenced::new();
        for [a, b] in carry_patterns() {
            // Complementing the first operand gives a difference the same pattern of borrows.
            let complement: Vec<_> = a.iter().map(|limb| !limb).collect();
            let pairs: [(&[u64], SumKernel, SumKernel); 2] = [
                (&a, assembly::sum, portable::sum),
                (&complement, assembly::difference, portable::difference),
            ];
            for (a, kernel, fallback) in pairs {
                for (out, is_output) in
                    [(a, [false, false]), (a, [true, false]), (&b, [false, true])]
                {
                    let run = |kernel: SumKernel| {
                        move |out: &mut [u64], a: &[u64], b: &[u64]| {
                            let source = |i: usize| match is_output[i] {
                                true => Source::Output,
                                false => Source::Limbs([a, b][i]),
                            };
                            kernel(out, source(0), source(1))
                        }
                    };
                    fenced.compare([out, a, &b], run(kernel), run(fallback));
                }
            }
        }
    }

    /// Moduli of all ones, with the largest operands, carry out of every sum.
    #[test]
    fn montgomerys_products_are_right_and_match_the_fallback() {
        use crate::base::modular::word::WordModulus;
        use crate::limbs::word_montgomery::mul_without_assembly;

        let Some(assembly) = Assembly::detect() else {
            return std::eprintln!("skipped: this CPU lacks ADX");
        };
        let mut fenced = Fenced::new();
        for [a, b, mut modulus] in
            cases().filter(|[a, ..]| (2..=REDUCTION_LIMBS).contains(&a.len()))
        {
            let len = modulus.len();
            modulus[0] |= 1;
            let (m, inverse) =
                (big(&modulus), WordModulus(modulus[0]).two_adic_inverse().wrapping_neg());
            if len > BAND_LIMBS {
                // The product stands against a fence in one run, and the output in the other.
                let product = [&a[..], &b].concat();
                fenced.compare(
                    [&a, &product, &modulus],
                    |out, product, m| {
                        assembly.clear_low_half(out, &mut product.to_vec(), m, inverse)
                    },
                    |out, product, m| Some(clear_by_rows(out, &mut product.to_vec(), m, inverse)),
                );
                fenced.compare(
                    [&product, &[], &modulus],
                    |product, _, m| assembly.clear_low_half(&mut a.clone(), product, m, inverse),
                    |product, _, m| Some(clear_by_rows(&mut a.clone(), product, m, inverse)),
                );
                continue;
            }
            let largest = || &m - 1u8;
            let pairs =
                [[big(&a) % &m, big(&b) % &m], [largest(), big(&b) % &m], [largest(), largest()]];
            for ([x, y], is_square) in pairs.iter().flat_map(|pair| [(pair, false), (pair, true)]) {
                fenced.compare(
                    [&padded(x, len), &padded(y, len), &modulus],
                    |x, y, m| assembly.mul_montgomery(x, (!is_square).then_some(y), m, inverse),
                    |out, limbs, modulus| {
                        mul_without_assembly(out, (!is_square).then_some(limbs), modulus, inverse);
                        assert!(big(out) < m);
                        assert_eq!(
                            (big(out) << (64 * len)) % &m,
                            x * if is_square { x } else { y } % &m
                        );
                    },
                );
            }
        }
    }

    #[test]
    fn products_match_the_fallback() {
        let Some(assembly) = Assembly::detect() else {
            return std::eprintln!("skipped: this CPU lacks ADX");
        };
        let mut fenced = Fenced::new();
        // With a multiplier of 1, the patterns steer the chain that carries the addend.
        let patterns = carry_patterns().map(|[out, a]| [out, a, vec![1]]);
        for [out, a, b] in cases().chain(patterns) {
            let limb = b.first().copied().unwrap_or(7);
            let arrays = [&out[..], &a, &[]];
            compare!(
                fenced,
                arrays,
                |out, a, _| assembly.mul_limb(out, Source::Limbs(a), limb),
                portable
            );
            compare!(
                fenced,
                arrays,
                |out, _, _| assembly.mul_limb(out, Source::Output, limb),
                portable
            );
            compare!(fenced, arrays, |out, a, _| assembly.add_mul_limb(out, a, limb), portable);
            compare!(fenced, arrays, |out, a, _| assembly.sub_mul_limb(out, a, limb), portable);
        }
        for [out, long, short] in cases() {
            if (1..=UNROLLED_SQUARE_LIMBS).contains(&long.len()) {
                fenced.compare(
                    [&out.repeat(2), &long, &[]],
                    |out, a, _| assert!(assembly.try_square(out, a)),
                    |out, a, _| out.copy_from_slice(&padded(&big(a).pow(2), out.len())),
                );
            }
            if (BAND_LIMBS + 1..=ROW_LIMBS).contains(&long.len()) {
                for rows in [1, 2, 3, long.len()] {
                    fenced.compare(
                        [&[&out, &short[..rows]].concat(), &short[..rows], &long],
                        |out, a, b| assert!(assembly.try_mul_by_rows(out, a, b)),
                        |out, a, b| {
                            out.fill(0);
                            for (index, &limb) in a.iter().enumerate() {
                                let row = &mut out[index..][..b.len()];
                                out[index + b.len()] = portable::add_mul_limb(row, b, limb);
                            }
                        },
                    );
                }
            }
            for band in (1..=long.len().min(BAND_LIMBS)).map(|width| &short[..width]) {
                let arrays = [&[&out, band].concat()[..], &long, band];
                if band.len() > 1 {
                    compare!(fenced, arrays, |out, a, b| assembly.mul_band(out, a, b), columns);
                }
                if band.len() == BAND_LIMBS {
                    compare!(
                        fenced,
                        arrays,
                        |out, a, b| assembly.add_band(out, a, b.try_into().unwrap()),
                        columns
                    );
                }
                if long.len() <= BAND_LIMBS {
                    compare!(fenced, arrays, |out, a, b| assembly.mul_fixed(out, a, b), columns);
                }
                if long.len() <= BAND_LIMBS {
                    compare!(fenced, arrays, |out, a, b| assembly.mul_fixed(out, b, a), columns);
                }
                if long.len() == band.len() {
                    compare!(fenced, arrays, |out, a, _| assembly.mul_fixed(out, a, a), columns);
                }
            }
        }
    }
}
