//! The instructions in each kernel and in whole operations, which `ci/counts` compares.
//!
//! Valgrind has no AVX-512, so they run on `avx2`, or on arm64 `neon`, and on `scalar`.
//! It runs ADX but hides it. So on x86-64, `avx2` is told to use the assembly, and `scalar` counts the
//! fallbacks.

#[path = "../tests/common/mod.rs"]
mod common;

use common::{assert_product_modulo_primes, big, modulus_with_root, random};
use iai_callgrind::{library_benchmark, library_benchmark_group, main};
use latticemul::internals::kernels::{limb_kernels, product_kernels, theta_kernels};
use latticemul::poly::Wide;
use latticemul::transform::{Schedule, Transform};
use latticemul::{Algorithm, Backend, Multiplier};
use std::hint::black_box;

/// It is leaked, so that freeing it is not counted.
type Work = &'static mut dyn FnMut();

/// Runs `work` once, since a first call also detects the CPU and allocates scratch.
fn warmed(mut work: impl FnMut() + 'static) -> Work {
    work();
    Box::leak(Box::new(work))
}

fn prepared_backend(name: &str) -> Backend {
    #[cfg(target_arch = "x86_64")]
    if name == "avx2" {
        // SAFETY: this runs only under valgrind, which emulates ADX wherever it has AVX2.
        unsafe { latticemul::internals::assume_adx() };
    }
    name.parse().unwrap()
}

fn kernel(backend: &str, name: &str) -> Work {
    let backend = prepared_backend(backend);
    let kernels = if name.starts_with("theta") {
        let (q, theta) = modulus_with_root(255, 4, 1);
        theta_kernels(backend, q, theta, 8)
    } else {
        let random = |len| random(len, 1);
        product_kernels(backend, random).into_iter().chain(limb_kernels(random)).collect()
    };
    warmed(kernels.into_iter().find(|kernel| kernel.name == name).unwrap().run)
}

fn multiplier(backend: &str) -> Multiplier {
    Multiplier::new().with_backend(prepared_backend(backend)).unwrap()
}

/// With no `b`, a square.
fn product_of(mut multiplier: Multiplier, a: Vec<u64>, b: Option<Vec<u64>>) -> Work {
    let mut out = vec![0; a.len() + b.as_ref().unwrap_or(&a).len()];
    multiplier.mul(&mut out, &a, b.as_ref().unwrap_or(&a)).unwrap();
    assert_product_modulo_primes(&out, &a, b.as_ref().unwrap_or(&a));
    warmed(move || multiplier.mul(&mut out, &a, b.as_ref().unwrap_or(&a)).unwrap())
}

fn product(multiplier: Multiplier, long: usize, short: Option<usize>) -> Work {
    product_of(multiplier, random(long, 1), short.map(|short| random(short, 2)))
}

fn quotient(mut multiplier: Multiplier, long: usize, short: usize) -> Work {
    let a = random(long, 1);
    let b = random(short, 2);
    assert!(big(&multiplier.div_rem(&a, &b).unwrap().0) == big(&a) / big(&b));
    warmed(move || drop(black_box(multiplier.div_rem(&a, &b))))
}

fn modular_power(mut multiplier: Multiplier, len: usize) -> Work {
    let [base, exponent, mut modulus] = [random(len, 1), random(2, 2), random(len, 3)];
    modulus[0] |= 1;
    let expected = big(&base).modpow(&big(&exponent), &big(&modulus));
    assert!(big(&multiplier.pow_mod(&base, &exponent, &modulus).unwrap()) == expected);
    warmed(move || drop(black_box(multiplier.pow_mod(&base, &exponent, &modulus))))
}

fn transform(backend: &str, bits: u64, schedule: Schedule) -> Work {
    const LOG: u32 = 10;
    let (q, root) = modulus_with_root(bits, LOG, 1);
    let (q, root, schedule) =
        (q.to_u64_digits(), root.to_u64_digits(), schedule.with_backend(backend.parse().unwrap()));
    let transform = Transform::with_schedule(&q, 1 << LOG, &root, schedule).unwrap();
    let input: Vec<_> =
        random(q.len() << LOG, 3).iter().map(|limb| limb % q[q.len() - 1]).collect();
    let mut data = input.clone();
    transform.forward(&mut data).and_then(|()| transform.inverse(&mut data)).unwrap();
    assert!(data == input);
    warmed(move || transform.forward(&mut data).unwrap())
}

fn operation(backend: &str, name: &str) -> Work {
    let mut multiplier = multiplier(backend);
    let b = random(2000, 2);
    match name {
        "tiny_product" => product(multiplier, 4, Some(4)),
        "short_product" => product(multiplier, 14, Some(14)),
        "short_square" => product(multiplier, 14, None),
        // A power of two is cheap only if its zeros are skipped.
        "shifted_product" => {
            product_of(multiplier, [&[0; 15][..], &[2]].concat(), Some(random(16, 2)))
        }
        "thin_product" => product(multiplier, 1000, Some(3)),
        "medium_square" => product(multiplier, 64, None),
        "split_product" => product(multiplier, 120, Some(120)),
        "medium_product" => product(multiplier, 64, Some(64)),
        "fft_product" => product(multiplier, 1500, Some(1500)),
        "fft_square" => product(multiplier, 5000, None),
        "ntt_product" => product(multiplier.with_algorithm(Algorithm::Ntt), 20_000, Some(20_000)),
        "unbalanced_product" => product(multiplier, 20_000, Some(500)),
        "ntt_square" => product(multiplier.with_algorithm(Algorithm::Ntt), 5000, None),
        "recursive_product" => {
            product(multiplier.with_algorithm(Algorithm::Lattice), 1000, Some(1000))
        }
        "recursive_transform" => transform(backend, 48, Schedule::recursive(2)),
        "wide_transform" => transform(backend, 255, Schedule::default()),
        "theta_transform" => transform(backend, 255, Schedule::theta()),
        "word_transform" => transform(backend, 48, Schedule::default()),
        "division" => quotient(multiplier, 4000, 2000),
        "division_by_limb" => quotient(multiplier, 1000, 1),
        "division_by_pair" => quotient(multiplier, 1000, 2),
        "short_division" => quotient(multiplier, 128, 64),
        "short_quotient" => quotient(multiplier, 1002, 1000),
        "short_root" => {
            assert!(big(&multiplier.sqrt_rem(&b[..64]).unwrap().0) == big(&b[..64]).sqrt());
            warmed(move || drop(black_box(multiplier.sqrt_rem(&b[..64]))))
        }
        "short_gcd" | "gcd" => {
            let len = if name == "gcd" { 2000 } else { 20 };
            let a = random(len, 1);
            let gcd = big(&multiplier.gcd(&a, &b[..len]).unwrap());
            assert!((big(&a) % &gcd + big(&b[..len]) % &gcd).bits() == 0);
            warmed(move || drop(black_box(multiplier.gcd(&a, &b[..len]))))
        }
        "short_modular_power" => modular_power(multiplier, 4),
        "modular_power" => modular_power(multiplier, 48),
        "special_power" => {
            let mersenne = [u64::MAX; 100];
            assert!(multiplier.pow_mod(&[2], &[6400 * 1001], &mersenne) == Ok(vec![1]));
            warmed(move || drop(black_box(multiplier.pow_mod(&b[..100], &b[..2], &mersenne))))
        }
        "jacobi" => {
            let n = [&[1], &random(200, 1)[..]].concat();
            let square = multiplier.pow(&b[..100], 2).unwrap();
            assert!(multiplier.jacobi(&square, &n).unwrap() >= 0);
            warmed(move || _ = black_box(multiplier.jacobi(&square, &n)))
        }
        "next_prime" => {
            assert!(multiplier.next_prime(&[0, 0, 0, 0, 1]) == Ok(vec![297, 0, 0, 0, 1]));
            warmed(move || drop(black_box(multiplier.next_prime(&[0, 0, 0, 0, 1]))))
        }
        "binomial" => {
            let [n, k] = [20_000, 10_000].map(|n| big(&multiplier.factorial(n).unwrap()));
            assert!(big(&multiplier.binomial(&[20_000], 10_000).unwrap()) * k.pow(2) == n);
            warmed(move || drop(black_box(multiplier.binomial(&[20_000], 10_000))))
        }
        "cube_root" => {
            assert!(big(&multiplier.root_rem(&b, 3).unwrap().0) == big(&b).cbrt());
            warmed(move || drop(black_box(multiplier.root_rem(&b, 3))))
        }
        "to_decimal" => {
            assert!(multiplier.to_radix(&b, 10) == Ok(big(&b).to_string()));
            warmed(move || drop(black_box(multiplier.to_radix(&b, 10))))
        }
        "from_decimal" => {
            let digits = big(&b).to_string();
            assert!(multiplier.from_radix(&digits, 10) == Ok(b));
            warmed(move || drop(black_box(multiplier.from_radix(&digits, 10))))
        }
        _ => unreachable!("{name} is no operation"),
    }
}

/// The value of a polynomial at 1, modulo `modulus`.
fn sum_modulo(coefficients: &[u64], modulus: u64) -> u128 {
    coefficients.iter().map(|&x| u128::from(x)).sum::<u128>() % u128::from(modulus)
}

fn polynomial(backend: &str, name: &str) -> Work {
    let mut multiplier = multiplier(backend);
    let (len, modulus) = match name {
        "poly_schoolbook" => (32, 1_000_000_007),
        "poly_word_schoolbook" => (32, u64::MAX - 58),
        "poly_fft" => (4096, 65521),
        "poly_two_digits" => (4096, 1_000_000_007),
        "poly_half_prime" | "poly_inverse" => (4096, 998_244_353),
        "poly_double_prime" => (4096, 1_125_899_903_827_969),
        "poly_word_prime" => (4096, 4_611_686_018_425_815_041),
        "poly_small_primes" => (4096, (1 << 50) - 27),
        "poly_three_primes" | "poly_wide" => (4096, u64::MAX - 58),
        _ => unreachable!("{name} is no operation on polynomials"),
    };
    let [a, b] = [1, 2].map(|seed| Vec::from_iter(random(len, seed).iter().map(|x| x % modulus)));
    let mut out = vec![0; 2 * len - 1];
    multiplier.mul_mod(&mut out, &a, &b, modulus).unwrap();
    assert!(
        sum_modulo(&out, modulus)
            == sum_modulo(&a, modulus) * sum_modulo(&b, modulus) % u128::from(modulus)
    );
    match name {
        "poly_inverse" => {
            warmed(move || multiplier.inverse_series(&mut out[..len], &a, modulus.into()).unwrap())
        }
        "poly_wide" => {
            let mut out = vec![0; (len / 2 - 1) * 9];
            warmed(move || {
                multiplier
                    .mul_wide(&mut out, Wide::new(&a, 4).unwrap(), Wide::new(&b, 4).unwrap())
                    .unwrap()
            })
        }
        _ => warmed(move || multiplier.mul_mod(&mut out, &a, &b, modulus).unwrap()),
    }
}

/// A group with a benchmark for each name, on each back end.
macro_rules! group {
    ($group:ident, $setup:ident: $($name:ident)*) => {
        #[cfg(target_arch = "aarch64")]
        group!(neon, $group, $setup: $($name)*);
        #[cfg(not(target_arch = "aarch64"))]
        group!(avx2, $group, $setup: $($name)*);
    };
    ($vector:ident, $group:ident, $setup:ident: $($name:ident)*) => {
        $(
            #[library_benchmark]
            #[bench::$vector($setup(stringify!($vector), stringify!($name)))]
            #[bench::scalar($setup("scalar", stringify!($name)))]
            fn $name(work: Work) {
                black_box(work)()
            }
        )*
        library_benchmark_group!(name = $group; benchmarks = $($name),*);
    };
}

group!(kernels, kernel:
    split forward_butterflies leaf_products inverse_butterflies twiddles crt_and_packing
    sum difference shift mul_limb add_mul_limb sub_mul_limb add_band
    theta_reduction theta_product theta_unpacking theta_packing);
group!(operations, operation:
    tiny_product short_product short_square shifted_product thin_product medium_product medium_square
    split_product fft_product fft_square ntt_product unbalanced_product ntt_square recursive_product
    recursive_transform wide_transform theta_transform word_transform
    division division_by_limb division_by_pair short_division
    short_quotient short_root short_gcd gcd short_modular_power modular_power special_power jacobi next_prime binomial
    cube_root to_decimal from_decimal);
group!(polynomials, polynomial:
    poly_schoolbook poly_word_schoolbook poly_fft poly_two_digits poly_half_prime poly_double_prime poly_word_prime
    poly_small_primes poly_three_primes poly_inverse poly_wide);
main!(library_benchmark_groups = kernels, operations, polynomials);
