//! Threads, memory limits and preparation change the cost of a product, and never its value.

use super::Subject;
use super::common::{all_ones_product, assert_limbs, assert_product_modulo_primes, random};
use latticemul::{Algorithm, Backend, Error, Multiplier};

#[cfg(feature = "rayon")]
pub fn any_number_of_threads(backend: Backend) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(64).build().unwrap();
    for (long, short, threads) in
        [(14_000, 13_000, 2), (30_000, 30_000, 3), (100_000, 700, 0), (190_000, 150_000, 64)]
    {
        let (a, b) = (random(long, 1), random(short, 2));
        let expected = Subject::new(backend, Algorithm::Auto).mul(&a, &b);
        let mut subject = Subject(Subject::new(backend, Algorithm::Auto).0.with_threads(threads));
        pool.install(|| {
            assert!(subject.0.plan(long, short).unwrap().to_string().contains(" threads"));
            assert_limbs(&subject.mul(&a, &b), &expected, (long, threads));
            let ones = vec![u64::MAX; long];
            assert_limbs(
                &subject.mul(&ones, &ones),
                &all_ones_product(long, long),
                (long, threads),
            );
        });
        // Outside a pool, the global one serves.
        assert_limbs(&subject.mul(&a, &b), &expected, (long, threads));
    }
}

/// All ones make the carry from each strand's hem run on into the next strand.
#[cfg(feature = "rayon")]
pub fn threads_share_a_long_operand(backend: Backend) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(64).build().unwrap();
    for (long, short) in [(400_001, 1), (150_000, 3), (100_003, 30), (99_999, 85), (60_000, 300)] {
        let (a, b) = (random(long, 1), random(short, 2));
        let expected = Subject::new(backend, Algorithm::Auto).mul(&a, &b);
        for threads in [2, 3, 64] {
            let mut subject =
                Subject(Subject::new(backend, Algorithm::Auto).0.with_threads(threads));
            pool.install(|| {
                assert!(subject.0.plan(long, short).unwrap().to_string().contains("threads, each"));
                assert_limbs(&subject.mul(&a, &b), &expected, (long, threads));
                let ones = vec![u64::MAX; long];
                let product = subject.mul(&ones, &ones[..short]);
                assert_limbs(&product, &all_ones_product(long, short), (long, threads));
            });
        }
    }
}

pub fn scratch_stays_within_its_share(backend: Backend) {
    check_scratch_bounds(|| Subject::new(backend, Algorithm::Auto).0, 97);
    #[cfg(feature = "rayon")]
    rayon::ThreadPoolBuilder::new().num_threads(64).build().unwrap().install(|| {
        for threads in [2, 3, 8, 64] {
            check_scratch_bounds(
                || Subject::new(backend, Algorithm::Auto).0.with_threads(threads),
                23,
            );
        }
    });
}

/// At lengths that rise by one part in `steps`.
pub fn check_scratch_bounds(multiplier: impl Fn() -> Multiplier, steps: usize) {
    let lengths = core::iter::successors(Some(1usize), |len| Some(len + 1 + len / steps))
        .take_while(|&len| len < 1 << 26);
    for (long, short) in lengths.flat_map(|len| [(len, len), (len + len / 2, len), (3 * len, len)])
    {
        let product_bytes = 8 * (long + short) as u64;
        let scratch = multiplier().plan(long, short).unwrap().scratch_bytes();
        assert!(2 * scratch <= 9 * product_bytes, "{scratch} bytes for {long} x {short}");
        let limit = 3 * product_bytes / 2;
        let plan = multiplier()
            .with_memory_limit(limit.try_into().unwrap_or(usize::MAX))
            .plan(long, short);
        assert!(
            plan.as_ref().is_ok_and(|plan| plan.scratch_bytes() <= limit),
            "{long} x {short}: {plan:?}"
        );
    }
}

pub fn products_within_a_memory_limit(backend: Backend) {
    for (long, short) in [(90, 88), (401, 333), (3001, 2999), (20_000, 20_000), (30_000, 2000)] {
        let (a, b) = (random(long, 3), random(short, 4));
        for halves in [3, 5, 7] {
            let limited = Subject::new(backend, Algorithm::Auto)
                .0
                .with_memory_limit(4 * halves * (long + short));
            let mut subject = Subject(limited);
            assert_product_modulo_primes(&subject.mul(&a, &b), &a, &b);
            assert_product_modulo_primes(&subject.mul(&a, &a[..short]), &a, &a[..short]);
            assert_limbs(
                &subject.mul(&vec![u64::MAX; long], &vec![u64::MAX; short]),
                &all_ones_product(long, short),
                long,
            );
        }
    }
    let (a, mut out) = (random(20_000, 5), vec![7; 40_000]);
    let starved = |bytes| Subject::new(backend, Algorithm::Auto).0.with_memory_limit(bytes);
    let Err(Error::MemoryLimit { needed_bytes, .. }) = starved(1000).square(&mut out, &a) else {
        panic!("no error")
    };
    assert!(out.iter().all(|&limb| limb == 7));
    assert!(starved(needed_bytes as usize - 8).square(&mut out, &a).is_err());
    starved(needed_bytes as usize).square(&mut out, &a).unwrap();
    assert_product_modulo_primes(&out, &a, &a);
}

pub fn prepared_operands(backend: Backend) {
    for subject in &mut Subject::both(backend) {
        for (len, expected_len) in [(0, 5), (3, 3), (300, 300), (2000, 900), (900, 30_000)] {
            for a in [random(len, 6), vec![u64::MAX; len]] {
                let prepared = subject.0.prepare(&a, expected_len).unwrap();
                for b in [0, 1, expected_len / 2, expected_len, 3 * expected_len + 1]
                    .map(|len| vec![u64::MAX; len])
                {
                    let mut out = vec![7; a.len() + b.len()];
                    subject.0.mul_prepared(&mut out, &prepared, &b).unwrap();
                    assert_product_modulo_primes(&out, &a, &b);
                }
                assert!(matches!(
                    subject.0.mul_prepared(&mut [], &prepared, &[1]),
                    Err(Error::OutputLength { .. })
                ));
            }
        }
    }
}

pub fn supplied_scratch(backend: Backend) {
    let multiplier = Subject::new(backend, Algorithm::Auto).0;
    for len in (1..1500).step_by(13) {
        let (mut a, mut out) = (random(len, 7), vec![7; 2 * len]);
        let needed = multiplier.plan(len, len).unwrap().scratch_limbs();
        let mut scratch = vec![u64::MAX; needed + len % 8];
        for zeros in [0, 1, len / 9, len / 2] {
            a[..zeros].fill(0);
            for b in [&random(len, 8), &a] {
                multiplier.mul_with_scratch(&mut out, &a, b, &mut scratch[len % 8..]).unwrap();
                assert_product_modulo_primes(&out, &a, b);
            }
        }
        if needed > 0 {
            let outcome = multiplier.mul_with_scratch(&mut out, &a, &a, &mut scratch[..needed - 1]);
            assert!(
                matches!(outcome, Err(Error::ScratchLength { expected, .. }) if expected == needed)
            );
        }
    }
}
