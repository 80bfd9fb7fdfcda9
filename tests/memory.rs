//! What happens under an allocator that counts, and that can refuse.

mod common;

use common::{assert_product_modulo_primes, random};
use latticemul::{Algorithm, Backend, Error, Multiplier};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// How many more of this thread's allocations succeed.
    static ALLOWED: Cell<usize> = const { Cell::new(usize::MAX) };
    /// Allocations of fewer bytes succeed, and do not count.
    static EXEMPT_BYTES: Cell<usize> = const { Cell::new(0) };
}

struct Rationed;

// SAFETY: every request goes to `System` unchanged, or is refused with null.
unsafe impl GlobalAlloc for Rationed {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() >= EXEMPT_BYTES.get() {
            let Some(left) = ALLOWED.get().checked_sub(1) else { return std::ptr::null_mut() };
            ALLOWED.set(left);
        }
        // SAFETY: the caller's contract is `System`'s.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `block` came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Rationed = Rationed;

fn with_allocations<R>(count: usize, work: impl FnOnce() -> R) -> R {
    ALLOWED.set(count);
    let result = work();
    ALLOWED.set(usize::MAX);
    result
}

#[test]
fn a_refused_allocation_is_an_error_and_scratch_is_reused() {
    for (long, short) in [(2000, 2000), (50_000, 1500)] {
        let (a, b) = (random(long, 1), random(short, 2));
        let mut out = vec![7; long + short];
        let mut multiplier = Multiplier::new();

        let error = with_allocations(0, || multiplier.mul(&mut out, &a, &b)).unwrap_err();
        assert!(matches!(error, Error::OutOfMemory { .. }), "{error}");
        assert!(out.iter().all(|&limb| limb == 7));

        with_allocations(1, || multiplier.mul(&mut out, &a, &b)).unwrap();
        with_allocations(0, || multiplier.mul(&mut out, &b, &a)).unwrap();
        assert_product_modulo_primes(&out, &a, &b);
    }
}

#[test]
fn supplied_scratch_needs_no_allocation() {
    let multiplier = Multiplier::new();
    for (long, short) in [(5, 5), (150, 140), (2000, 2000), (50_000, 1500)] {
        let (a, b, mut out) = (random(long, 1), random(short, 2), vec![7; long + short]);
        let mut scratch = vec![0; multiplier.plan(long, short).unwrap().scratch_limbs()];
        with_allocations(0, || multiplier.mul_with_scratch(&mut out, &a, &b, &mut scratch))
            .unwrap();
        assert_product_modulo_primes(&out, &a, &b);
    }
}

#[test]
fn short_arithmetic_allocates_only_its_results() {
    let a = random(150, 1);
    let check = |multiplier: &mut Multiplier, a: &[u64], allocations: [usize; 2]| {
        let [one, two] = allocations;
        for divisor in (1..=a.len()).map(|len| &a[a.len() - len..]) {
            with_allocations(two, || multiplier.div_rem(a, divisor)).unwrap();
        }
        with_allocations(two, || multiplier.sqrt_rem(a)).unwrap();
        with_allocations(one, || multiplier.pow(&a[..a.len() / 5], 5)).unwrap();
        let text = with_allocations(one, || multiplier.to_radix(a, 10)).unwrap();
        with_allocations(one, || multiplier.from_radix(&text, 10)).unwrap();
    };
    // The shortest work on the stack. Longer ones use what the multiplier has kept from the first time.
    (1..=40).for_each(|len| check(&mut Multiplier::new(), &a[..len], [1, 2]));
    let mut multiplier = Multiplier::new();
    check(&mut multiplier, &a, [usize::MAX; 2]);
    check(&mut multiplier, &a, [1, 2]);
}

/// Refuses the first allocation of `work`, then the second, and so on. Each time it must report that
/// and leave its output alone, and then give the right one with the same subject.
#[track_caller]
fn fail_each_in_turn<S>(
    subject: impl Fn() -> S,
    before: &[u64],
    work: impl Fn(&mut S, &mut [u64]) -> Result<(), Error>,
) {
    let mut expected = before.to_vec();
    work(&mut subject(), &mut expected).unwrap();
    assert!(expected != before);
    let failures = (0..).take_while(|&allowed| {
        let (mut subject, mut out) = (subject(), before.to_vec());
        let outcome = with_allocations(allowed, || work(&mut subject, &mut out));
        if let Err(error) = outcome {
            assert!(matches!(error, Error::OutOfMemory { .. }) && out == before, "{error}");
            work(&mut subject, &mut out).unwrap();
        }
        assert!(out == expected);
        outcome.is_err()
    });
    assert!(failures.count() >= 1);
}

#[test]
fn each_allocation_of_a_polynomial_can_fail() {
    use latticemul::poly::{Part, Wide};
    // The first prime's tables are built on first use.
    for modulus in [1_004_535_809, 1_000_000_007, u64::MAX - 58] {
        let a = Vec::from_iter(random(5000, 1).iter().map(|x| x % modulus));
        let (new, before) = (Multiplier::new, vec![7; 9999]);
        fail_each_in_turn(new, &before, |m, out| m.mul_mod(out, &a, &a, modulus));
        fail_each_in_turn(new, &before, |m, out| m.inverse_series(out, &a, modulus.into()));
        fail_each_in_turn(new, &before[..5000], |m, out| {
            let (quotient, remainder) = out.split_at_mut(3001);
            m.div_rem_mod(quotient, remainder, &a, &a[..2000], modulus.into())
        });
        fail_each_in_turn(new, &before, |m, out| {
            let domain = m.domain([5000; 2], 1, modulus.into(), Part::Whole)?;
            let spectrum = m.spectrum(&domain, &a)?;
            m.sum_of_products(out, &[[&spectrum; 2]])
        });
        let wide = Wide::new(&a, 5).unwrap();
        fail_each_in_turn(new, &vec![7; 1999 * 11], |m, out| m.mul_wide(out, wide, wide));
        fail_each_in_turn(new, &before[..9500], |m, out| {
            m.mul_mod_wide(out, &a, &a, &[u64::MAX; 500])
        });
    }
}

#[test]
fn each_allocation_of_a_product_can_fail() {
    let (a, b) = (random(9000, 1), random(9000, 2));
    for backend in Backend::available() {
        let auto = || Multiplier::new().with_backend(backend).unwrap();
        let subjects: [&dyn Fn() -> Multiplier; 3] =
            [&auto, &|| auto().with_algorithm(Algorithm::Ntt), &|| {
                auto().with_memory_limit(220_000)
            }];
        for subject in subjects {
            for (long, short) in [(100, 90), (9000, 9000), (9000, 300)] {
                let (a, b, before) = (&a[..long], &b[..short], vec![7; long + short]);
                fail_each_in_turn(subject, &before, |m, out| m.mul(out, a, b));
                fail_each_in_turn(subject, &vec![7; 2 * long], |m, out| m.square(out, a));
                fail_each_in_turn(subject, &before, |m, out| {
                    m.prepare(b, long).and_then(|prepared| m.mul_prepared(out, &prepared, a))
                });
                fail_each_in_turn(subject, &before, |m, out| {
                    use bytemuck::{cast_slice, cast_slice_mut};
                    m.mul_u32(cast_slice_mut(out), cast_slice(a), cast_slice(b))
                });
            }
        }
    }
}

#[test]
#[cfg(feature = "rayon")]
fn each_allocation_of_a_product_on_two_threads_can_fail() {
    let (a, b) = (random(40_000, 1), random(40_000, 2));
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(|| {
        fail_each_in_turn(
            || Multiplier::new().with_threads(2),
            &vec![7; 80_000],
            |m, out| m.mul(out, &a, &b),
        );
    });
}

#[test]
fn each_allocation_of_the_arithmetic_can_fail() {
    type Operation = fn(&mut Multiplier, &[u64]) -> Result<Vec<u64>, Error>;
    let operations: [Operation; 11] = [
        |m, a| m.div_rem(a, &a[..700]).map(|(quotient, _)| quotient),
        |m, a| m.sqrt_rem(a).map(|(root, _)| root),
        |m, a| m.pow(&a[..90], 21),
        |m, a| m.product(&[a, &a[5..], &a[..400]]),
        |m, a| m.to_radix(&a[..500], 10).and_then(|text| m.from_radix(text, 10)),
        |m, a| m.gcd(a, &a[..900]),
        |m, a| m.extended_gcd(&a[..600], &a[700..]).map(|found| found.b_cofactor),
        |m, a| m.root_rem(a, 3).map(|(root, _)| root),
        |m, _| m.factorial(9000),
        |m, a| m.pow_mod(&a[..300], &[21], &a[300..700]),
        |m, a| m.pow_mod(&a[..30], &[999], &a[40..80]),
    ];
    let a = random(1500, 3);
    for operation in operations {
        fail_each_in_turn(Multiplier::new, &[7; 5000], |m, out| {
            operation(m, &a).map(|result| out[..result.len()].copy_from_slice(&result))
        });
    }
}

/// Their tables and lists are small, and come from num-bigint or `Vec`, which abort.
#[test]
#[cfg(feature = "lattice")]
fn each_array_of_the_recursion_and_the_transforms_can_fail() {
    use latticemul::transform::{Schedule, Transform};
    EXEMPT_BYTES.set(256 << 10);
    for (algorithm, variables, len) in
        [(Algorithm::Lattice, 1, 20_000), (Algorithm::Lattice, 3, 4000)]
    {
        let (a, b) = (random(len, 1), random(len, 2));
        let subject =
            || Multiplier::new().with_algorithm(algorithm).with_variables(variables).unwrap();
        fail_each_in_turn(subject, &vec![7; 2 * len], |m, out| m.mul(out, &a, &b));
    }
    for (bits, schedule) in
        [(48, Schedule::default()), (48, Schedule::recursive(1)), (255, Schedule::default())]
    {
        let (q, root) = common::modulus_with_root(bits, 15, 1);
        let (q, root) = (q.to_u64_digits(), root.to_u64_digits());
        let data = vec![7; q.len() << 15];
        fail_each_in_turn(
            || (),
            &data,
            |(), out| Transform::with_schedule(&q, 1 << 15, &root, schedule)?.convolve(out, &data),
        );
    }
}

/// The bytes of this process that Linux may take back without being asked.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn offered_bytes() -> usize {
    let text = std::fs::read_to_string("/proc/self/smaps_rollup").unwrap();
    let line = text.lines().find(|line| line.starts_with("LazyFree:")).unwrap();
    1024 * line.split_whitespace().nth(1).unwrap().parse::<usize>().unwrap()
}

#[test]
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn huge_scratch_is_offered_back_and_reused() {
    let (a, b) = (random(3_000_000, 1), random(3_000_000, 2));
    let mut out = vec![0; a.len() + b.len()];
    assert!(Multiplier::new().plan(a.len(), b.len()).unwrap().scratch_bytes() > 128 << 20);
    latticemul::mul(&mut out, &b, &a);
    assert!(offered_bytes() > 100 << 20);
    // A short product leaves the offer standing.
    latticemul::mul(&mut out[..4000], &a[..2000], &b[..2000]);
    assert!(offered_bytes() > 100 << 20);
    with_allocations(0, || latticemul::mul(&mut out, &a, &b));
    assert_product_modulo_primes(&out, &a, &b);
    latticemul::release_scratch();
    assert_eq!(offered_bytes(), 0);
}

#[test]
fn a_loop_on_residues_allocates_only_in_its_first_turn() {
    let mersenne = vec![u64::MAX; 300];
    let moduli = [1, 4, 12, 40, 64, 200, 1000].into_iter().flat_map(|len| {
        [1, 8, 0].map(|low| [vec![low], random(len, 1)].concat()[..len.max(2)].to_vec())
    });
    for limbs in moduli.chain([mersenne]) {
        let modulus = latticemul::modular::Modulus::new(&limbs).unwrap();
        let start = modulus.residue(&[1_000_003]).unwrap();
        let (mut x, mut multiplier) = (start.clone(), Multiplier::new());
        let mut turn = || {
            x.clone_from(&start);
            multiplier.raise_residue(&mut x, &[u64::MAX; 2])?;
            if limbs.len() <= 64 {
                multiplier.invert_residue(&mut x)?;
            }
            multiplier.multiply_residue(&mut x, &start)?;
            multiplier.square_residue(&mut x)?;
            x.add(&start)?;
            x.subtract(&start)
        };
        turn().unwrap();
        assert_eq!(with_allocations(0, turn), Ok(()), "{} limbs", limbs.len());
    }
}

#[test]
fn a_residue_is_unchanged_if_memory_runs_out() {
    let limbs = [vec![0; 500], random(500, 1)].concat();
    let modulus = latticemul::modular::Modulus::new(&limbs).unwrap();
    let start = modulus.residue(&[vec![1], random(990, 2)].concat()).unwrap();
    let mut x = start.clone();
    for allowed in 0.. {
        let mut multiplier = Multiplier::new();
        match with_allocations(allowed, || multiplier.raise_residue(&mut x, &[77])) {
            Ok(()) => return assert!(allowed > 2 && x != start),
            Err(error) => assert!(matches!(error, Error::OutOfMemory { .. }) && x == start),
        }
    }
}
