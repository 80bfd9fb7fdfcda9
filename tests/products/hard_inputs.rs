//! The kinds of operand that have broken other libraries.

use super::Subject;
use super::common::{
    all_ones_product, assert_limbs, assert_product_modulo_primes, edge_limbs, random,
};
use latticemul::{Algorithm, Backend};

fn check_all_ones(subject: &mut Subject, long: usize, short: usize) {
    let (a, b) = (vec![u64::MAX; long], vec![u64::MAX; short]);
    let expected = all_ones_product(long, short);
    assert_limbs(&subject.mul(&a, &b), &expected, (long, short, &subject.0));
    if long == short {
        assert_limbs(&subject.mul(&a, &a), &expected, ("square", long, &subject.0));
    }
}

pub fn all_ones(backend: Backend) {
    for subject in &mut Subject::both(backend) {
        for len in (1..200).chain((8..16).flat_map(|k| [(1 << k) - 1, 1 << k, 3 << (k - 1)])) {
            check_all_ones(subject, len, len);
            check_all_ones(subject, 3 * len + 1, len);
        }
    }
}

/// Checks `2^n`, `2^n + 1` and `2^n - 4`, squared, against their closed forms.
fn check_near_power_of_two(subject: &mut Subject, n: usize) {
    let len = n / 64 + 1;
    let with_bits = |len: usize, bits: &mut dyn Iterator<Item = usize>| {
        let mut limbs = vec![0; len];
        bits.for_each(|bit| limbs[bit / 64] |= 1 << (bit % 64));
        limbs
    };
    let power = with_bits(len, &mut [n].into_iter());
    // Zero limbs at the ends are skipped, so 2^n + 1 is what takes zeros through the transform.
    let above = with_bits(len, &mut [0, n].into_iter());
    assert_limbs(
        &subject.mul(&above, &above),
        &with_bits(2 * len, &mut [0, n + 1, 2 * n].into_iter()),
        n,
    );
    assert_limbs(&subject.mul(&power, &power), &with_bits(2 * len, &mut [2 * n].into_iter()), n);
    let below = with_bits(len, &mut (2..n));
    assert_limbs(
        &subject.mul(&below, &below),
        &with_bits(2 * len, &mut (n + 3..2 * n).chain([4])),
        n,
    );
}

pub fn powers_of_two_and_neighbours(backend: Backend) {
    for subject in &mut Subject::both(backend) {
        for n in (3..20).flat_map(|k| [(1 << k) - 1, 1 << k, (1 << k) + 1]) {
            check_near_power_of_two(subject, n);
        }
        for len in [1, 2, 30, 100, 1000] {
            let mut sparse = vec![0; len];
            sparse[len - 1] = u64::MAX;
            subject.check(&sparse, &random(len, 1));
            sparse[0] |= 1;
            subject.check(&sparse, &sparse);
        }
    }
}

pub fn huge_powers_of_two(backend: Backend) {
    check_near_power_of_two(&mut Subject::new(backend, Algorithm::Auto), 1 << 25);
}

pub fn zeros(backend: Backend) {
    for subject in &mut Subject::both(backend) {
        for len in [0, 1, 5, 50, 700, 5000] {
            let (zeros, dense) = (vec![0; len], random(len, 2));
            subject.check(&zeros, &zeros);
            subject.check(&zeros, &random(333, 3));
            subject.check(&[], &dense);
            // Whole slices of the long operand are zero, and so are the tops of others.
            let gappy = [&dense[..len / 3], &zeros, &zeros, &dense, &zeros, &[1]].concat();
            subject.check(&gappy, &dense[..len / 4]);
            subject.check(&gappy, &[&zeros[..], &dense].concat());
        }
        // Short operands skip their low zeros with no plan, down to one limb or none.
        for len in [9, 16, 24, 40, 85] {
            let dense = random(len, 2);
            for low_zeros in [1, 2, len / 2, len - 1, len] {
                let shifted = [&vec![0; low_zeros], &dense[low_zeros..]].concat();
                subject.check(&shifted, &shifted);
                subject.check(&shifted, &dense);
                subject.check(&dense[..3], &shifted);
            }
        }
    }
}

pub fn every_short_length(backend: Backend) {
    let (a, b) = (random(140, 4), random(140, 5));
    for subject in &mut Subject::both(backend) {
        for long in 0..=a.len() {
            subject.check(&a[..long], &a[..long]);
            (0..=long).for_each(|short| subject.check(&b[..short], &a[..long]));
        }
    }
}

/// Equal halves, and carries that cross whole rows, at every length that has a kernel of its own.
pub fn edge_limbs_in_short_operands(backend: Backend) {
    let mut subject = Subject::new(backend, Algorithm::Auto);
    for (short, extra) in (1..=33).flat_map(|short| [0, 1, 3, 12].map(|extra| (short, extra))) {
        for seed in 0..24 {
            let a = edge_limbs(short + extra, seed);
            subject.check(&a, &edge_limbs(short, seed + 64));
            subject.check(&a, &a);
        }
    }
}

pub fn lengths_that_round_up(backend: Backend) {
    for subject in &mut Subject::both(backend) {
        for len in [21, 41, 81, 161, 321, 641, 1281, 2561] {
            for other in [len, len - 1, len / 2, len / 2 + 1, len / 2 + 2, 2 * len + 1] {
                subject.check(&random(len, 6), &random(other, 7));
            }
        }
    }
}

/// The FFT has many more plans than the NTT, but the same pattern of them in every octave.
pub fn both_sides_of_each_change_of_plan(backend: Backend) {
    check_changes_of_plan(Subject::new(backend, Algorithm::Auto), 1200);
}

pub fn each_change_of_the_forced_ntts_plan(backend: Backend) {
    check_changes_of_plan(Subject::new(backend, Algorithm::Ntt), 12_000);
}

pub fn huge_number_of_changes_of_plan(backend: Backend) {
    check_changes_of_plan(Subject::new(backend, Algorithm::Auto), 12_000);
}

/// The last length of each plan fills its transform, and has its largest coefficients.
fn check_changes_of_plan(mut subject: Subject, longest: usize) {
    // The FFT's low product has a new length for each length of the operands.
    let method = |len| {
        let text = subject.0.plan(len, len).unwrap().to_string();
        let steps = text.lines().filter(|line| line.starts_with('├'));
        steps.map(|line| line.split("lowest").next().unwrap()).collect::<String>()
    };
    let methods: Vec<_> = (0..longest).map(method).collect();
    let changes: Vec<_> = (2..longest).filter(|&len| methods[len - 1] != methods[len]).collect();
    assert!(changes.len() > longest / 600);
    for len in changes.into_iter().flat_map(|len| [len - 1, len]) {
        check_all_ones(&mut subject, len, len);
        let (a, b) = (random(len, 8), random(len, 9));
        assert_product_modulo_primes(&subject.mul(&a, &b), &a, &b);
    }
}

pub fn very_unbalanced(backend: Backend) {
    let long = random(1 << 20, 10);
    let mut subject = Subject::new(backend, Algorithm::Auto);
    for short in [1, 3, 64, 1025].map(|len| random(len, 11)) {
        assert_product_modulo_primes(&subject.mul(&long, &short), &long, &short);
        let scratch = subject.0.plan(long.len(), short.len()).unwrap().scratch_bytes();
        assert!(scratch < 8 * long.len() as u64 / 4, "{scratch} bytes for {} limbs", short.len());
    }
}

pub fn shared_slices(backend: Backend) {
    for subject in &mut Subject::both(backend) {
        for len in [2, 9, 31, 200, 3000] {
            let a = random(len, 12);
            subject.check(&a, &a);
            subject.check(&a, &a[..len - 1]);
            subject.check(&a[..len / 2], &a);
            subject.check(&a[1..], &a[..len - 1]);
        }
    }
}

pub fn small_stack(backend: Backend) {
    let (a, b) = (random(150_000, 13), random(100_000, 14));
    let thread = std::thread::Builder::new().stack_size(128 << 10).spawn(move || {
        let mut subject = Subject::new(backend, Algorithm::Auto);
        for len in [30, 100, 500, b.len()] {
            assert_product_modulo_primes(&subject.mul(&b[..len], &b[..len]), &b[..len], &b[..len]);
            assert_product_modulo_primes(&subject.mul(&a, &b[..len]), &a, &b[..len]);
        }
    });
    thread.unwrap().join().unwrap();
}

/// The long operand passes 2^32 bits, and so does every bit offset near its top.
pub fn huge_sizes_past_32_bits(backend: Backend) {
    let (long, short) = (random((1 << 26) + 3, 15), random(5000, 16));
    assert_product_modulo_primes(
        &Subject::new(backend, Algorithm::Auto).mul(&long, &short),
        &long,
        &short,
    );
}
