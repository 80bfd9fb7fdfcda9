//! Programs that know nothing of latticemul. `compare` builds them with the patch and without, and times both.

use bigdecimal::{BigDecimal, Context, RoundingMode};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::ffi::{CStr, c_char};
use std::hash::{DefaultHasher, Hash, Hasher};

/// A name, and a program that returns a digest of its result.
type Program = (&'static CStr, fn() -> u64);

const PROGRAMS: [Program; 16] = [
    (c"the harmonic sum of 3,000 fractions", harmonic_sum),
    (c"the sum of 2,000 random fractions", random_fractions),
    (c"the logistic map in rationals, to 260,000 bits", logistic_map),
    (c"the square root of 2 to 300,000 digits", decimal_root),
    (c"a product of 4 million bits, printed", printed_product::<2_000_000>),
    (c"a product of 9 million bits, printed", printed_product::<4_500_000>),
    (c"modpow at 2,048 bits", modular_powers::<2048>),
    (c"modpow at 3,072 bits", modular_powers::<3072>),
    (c"modpow at 4,096 bits", modular_powers::<4096>),
    (c"3,000 digits of pi by a spigot", spigot),
    (c"binomials and a series, by one-limb steps", one_limb_steps),
    (c"Collatz paths, in one limb", collatz),
    (c"a congruential generator, in two limbs", congruential),
    (c"determinants of small signed values", determinants),
    (c"small fractions", small_fractions),
    (c"sums of money", money),
];

/// The name of a program, or null past the last.
#[unsafe(no_mangle)]
pub extern "C" fn name(index: usize) -> *const c_char {
    PROGRAMS.get(index).map_or(std::ptr::null(), |(name, _)| name.as_ptr())
}

/// Runs a program.
#[unsafe(no_mangle)]
pub extern "C" fn run(index: usize) -> u64 {
    PROGRAMS[index].1()
}

/// Whether this build has the stand-in.
#[unsafe(no_mangle)]
pub extern "C" fn is_patched() -> bool {
    std::any::type_name::<BigInt>().starts_with("latticemul")
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn random(rng: &mut fastrand::Rng, bits: usize) -> BigUint {
    BigUint::new((0..bits / 32).map(|_| rng.u32(..)).collect()) | BigUint::one() << (bits - 1)
}

fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn harmonic_sum() -> u64 {
    digest((1..=3000).map(|n| fraction(1, n)).sum::<BigRational>().into_raw())
}

fn random_fractions() -> u64 {
    let mut rng = fastrand::Rng::with_seed(1);
    digest(
        (0..2000)
            .map(|_| fraction(rng.i64(-1000..1000), rng.i64(1..10_000)))
            .sum::<BigRational>()
            .into_raw(),
    )
}

fn logistic_map() -> u64 {
    let rate = fraction(15, 4);
    digest((0..16).fold(fraction(2, 7), |x, _| &rate * &x * (BigRational::one() - &x)).into_raw())
}

fn decimal_root() -> u64 {
    let context = Context::default().with_prec(300_000).expect("it is not zero");
    digest(
        BigDecimal::from(2).sqrt_with_context(&context).map(BigDecimal::into_bigint_and_exponent),
    )
}

fn printed_product<const FACTOR_BITS: usize>() -> u64 {
    let rng = &mut fastrand::Rng::with_seed(2);
    digest((random(rng, FACTOR_BITS) * random(rng, FACTOR_BITS)).to_string())
}

fn modular_powers<const BITS: usize>() -> u64 {
    let rng = &mut fastrand::Rng::with_seed(3);
    let (exponent, modulus) = (random(rng, BITS), random(rng, BITS) | BigUint::one());
    digest((0..4).fold(random(rng, BITS), |base, _| base.modpow(&exponent, &modulus)))
}

/// Gibbons's unbounded spigot, on Gosper's series.
fn spigot() -> u64 {
    let (mut q, mut r, mut t) = (BigInt::from(1), BigInt::from(180), BigInt::from(60));
    let mut digits = Vec::new();
    for i in 2..3002u64 {
        let u = 3 * (3 * i + 1) * (3 * i + 2);
        let digit =
            ((&q * (27 * i - 12) + &r * 5u64) / (&t * 5u64)).to_u64().expect("it is a digit");
        r = (&q * (5 * i - 2) + r - &t * digit) * (10 * u);
        q *= 10 * i * (2 * i - 1);
        t *= u;
        digits.push(digit);
    }
    assert_eq!(digits[..6], [3, 1, 4, 1, 5, 9]);
    digest(digits)
}

/// A row of Pascal's triangle, and then e by Horner's rule.
fn one_limb_steps() -> u64 {
    const N: u64 = 10_000;
    let (mut binomial, mut sum) = (BigUint::one(), BigUint::one());
    for k in 1..=N {
        binomial = binomial * (N - k + 1) / k;
        sum += &binomial;
    }
    let e = (1..1500u64).rev().fold(BigUint::zero(), |e, k| e / k + &sum + 1u64);
    digest((e, sum))
}

fn collatz() -> u64 {
    let mut steps = 0u64;
    for start in 1..10_000u32 {
        let mut n = BigUint::from(start);
        while !n.is_one() {
            n = if n.is_even() { n >> 1 } else { n * 3u32 + 1u32 };
            steps += 1;
        }
    }
    steps
}

fn congruential() -> u64 {
    let modulus = BigUint::from(u64::MAX - 58);
    let factor = BigUint::from(0x9e37_79b9_7f4a_7c15u64);
    let (mut x, mut sum) = (BigUint::one(), BigUint::zero());
    for _ in 0..300_000 {
        x = (&x * &factor + 1u32) % &modulus;
        sum += &x;
    }
    digest(sum)
}

/// Bareiss's elimination, on 6 by 6 matrices.
fn determinants() -> u64 {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut total = BigInt::zero();
    for _ in 0..4000 {
        let mut rows = [(); 6].map(|()| [(); 6].map(|()| BigInt::from(rng.i32(-50..50))));
        let mut pivot = BigInt::one();
        for k in 0..5 {
            if rows[k][k].is_zero() {
                break;
            }
            for (i, j) in (k + 1..6).flat_map(|i| (k + 1..6).map(move |j| (i, j))) {
                rows[i][j] = (&rows[i][j] * &rows[k][k] - &rows[i][k] * &rows[k][j]) / &pivot;
            }
            pivot = rows[k][k].clone();
        }
        total += rows[5][5].abs();
    }
    digest(total)
}

fn small_fractions() -> u64 {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut any = || fraction(rng.i64(-1000..1000), rng.i64(1..1000));
    (0..10_000).filter(|_| any() * any() + any() < any()).count() as u64
}

/// Invoices: prices are parsed, multiplied, taxed, rounded, summed and printed.
fn money() -> u64 {
    let mut rng = fastrand::Rng::with_seed(6);
    let prices: Vec<_> =
        (0..100).map(|_| format!("{}.{:02}", rng.u32(..5000), rng.u32(..100))).collect();
    let tax: BigDecimal = "1.0825".parse().expect("it is a number");
    let (mut total, mut printed) = (BigDecimal::zero(), 0);
    for _ in 0..10_000 {
        let mut line = || {
            rng.choice(&prices)
                .expect("there are prices")
                .parse::<BigDecimal>()
                .expect("it is a number")
        };
        let net: BigDecimal = (1..=5).map(|quantity| line() * BigDecimal::from(quantity)).sum();
        let gross = (net * &tax).with_scale_round(2, RoundingMode::HalfEven);
        printed += gross.to_string().len();
        total += gross;
    }
    digest((total.to_string(), printed))
}
