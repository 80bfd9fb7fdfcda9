//! Every tuning that a file can hold gives the same results, within the same memory.

use super::Subject;
use super::common::{
    all_ones_product, assert_limbs, assert_product_modulo_primes, big, operand, random,
};
use super::properties::seeded_runner;
use super::resources::check_scratch_bounds;
use latticemul::{Backend, Multiplier};
use proptest::prelude::*;

const NO_TRANSFORM: &str =
    "fft_max = 0\nntt_from = 4096\nsquare_ntt_from = 4096\nsliced_ntt_from = 4096";

pub fn tuned(backend: Backend, settings: &str) -> Multiplier {
    let tuning = format!("version = 1\n[{backend}]\n{settings}\nend").parse().unwrap();
    Multiplier::new().with_backend(backend).unwrap().with_tuning(&tuning)
}

/// Every key, and often at an end of its range.
fn settings() -> impl Strategy<Value = String> {
    let within = |least: u32, most: u32| {
        prop_oneof![Just(least), Just(most), least..=most, least..=most.min(8 * least)]
    };
    const CROSSOVERS: [(&str, u32, u32); 16] = [
        ("schoolbook_max", 8, 85),
        ("vector_from", 12, 256),
        ("square_vector_from", 12, 256),
        ("toom_from", 32, 4096),
        ("fft_from", 32, 4096),
        ("square_fft_from", 32, 4096),
        ("sliced_fft_from", 8, 4096),
        ("fft_max", 0, 65535),
        ("ntt_from", 32, 4096),
        ("square_ntt_from", 32, 4096),
        ("sliced_ntt_from", 8, 4096),
        ("recursive_division_from", 8, 1024),
        ("barrett_from", 8, 4096),
        ("write_leaf_max", 8, 256),
        ("write_products_from", 64, 4096),
        ("read_leaf_max", 8, 256),
    ];
    let lines = CROSSOVERS.map(|(key, least, most)| {
        within(least, most).prop_map(move |value| format!("{key} = {value}\n"))
    });
    (lines, 5..=8, 10..=15).prop_map(|(lines, block, tile)| {
        format!("{}block_vectors = {}\ntile_vectors = {}", lines.concat(), 1 << block, 1 << tile)
    })
}

pub fn no_tuning_changes_a_result(backend: Backend) {
    let outcome = seeded_runner(300).run(
        &(settings(), operand(), operand(), 0..200usize),
        |(settings, a, b, cut)| {
            let mut subject = Subject(tuned(backend, &settings));
            let (short_a, short_b) = (&a[..cut.min(a.len())], &b[..cut.min(b.len())]);
            for (a, b) in
                [(&a[..], &b[..]), (&a, &a), (&a, short_b), (short_a, short_a), (short_a, short_b)]
            {
                subject.check(a, b);
            }
            let dividend = [&b[..], &a].concat();
            for divisor in [&b[..], short_b] {
                let found =
                    subject.0.div_rem(&dividend, divisor).ok().map(|(q, r)| (big(&q), big(&r)));
                let (n, d) = (big(&dividend), big(divisor));
                prop_assert!(found == (d.bits() > 0).then(|| (&n / &d, &n % &d)));
            }
            let (root, remainder) = subject.0.sqrt_rem(short_a).unwrap();
            let root = big(&root);
            prop_assert!(
                &root * &root + big(&remainder) == big(short_a) && big(&remainder) <= root * 2u8
            );
            let text = subject.0.to_radix(short_b, 10).unwrap();
            prop_assert!(text == big(short_b).to_string());
            prop_assert!(big(&subject.0.from_radix(text, 10).unwrap()) == big(short_b));
            Ok(())
        },
    );
    outcome.unwrap();
}

/// Toom's method from its least length, in exactly the scratch that is planned for it.
pub fn toom_in_every_shape(backend: Backend) {
    let mut subject =
        Subject(tuned(backend, &format!("schoolbook_max = 8\ntoom_from = 32\n{NO_TRANSFORM}")));
    // With a middle part of all ones, the value at -1 is negative. With every part so, that at 2 is largest.
    let kinds = |len: usize, seed| {
        let mut middle = vec![0; len];
        middle[len / 3..2 * len / 3].fill(u64::MAX);
        middle[0] = 1;
        middle[len - 1] = 1;
        [random(len, seed), vec![u64::MAX; len], middle]
    };
    for long in (32..54).chain([97, 290]) {
        for a in kinds(long, 1) {
            subject.check(&a, &a);
            for short in (2 * long / 3..=long)
                .rev()
                .step_by(1 + long / 54 * 7)
                .chain([2 * long.div_ceil(3) + 1])
            {
                kinds(short, 2).iter().for_each(|b| subject.check(&a, b));
            }
        }
    }
}

/// Schoolbook in doubles at the ends of its ranges, on every length that it takes, and in several slices.
///
/// A product of the first two digits is half way between two multiples of 2^48, and rounds down. That of
/// the next two rounds up. So sixteen of them take the low part of a sum to either end. All ones take the
/// high part to its end, and make every carry run through a whole digit.
pub fn digits_that_round_furthest(backend: Backend) {
    let settings =
        format!("schoolbook_max = 85\nvector_from = 12\nsquare_vector_from = 12\n{NO_TRANSFORM}");
    let mut subject = Subject(tuned(backend, &settings));
    // These digits of 48 bits in turn, and a top bit so that no limb is skipped.
    let repeated = |digits: [u64; 2], len: usize| {
        let bytes =
            digits.into_iter().cycle().flat_map(|digit| digit.to_le_bytes().into_iter().take(6));
        let bytes: Vec<_> = bytes.take(8 * len).collect();
        let mut limbs: Vec<_> =
            bytes.as_chunks().0.iter().map(|&limb| u64::from_le_bytes(limb)).collect();
        limbs[len - 1] |= 1 << 63;
        limbs
    };
    for [x, y] in [[1 << 24, 1 << 23], [1 << 24, 3 << 23], [(1 << 48) - 1; 2]] {
        for short in 4..=85 {
            for long in [short, 95, 96, 97, 191, 192, 193, 400] {
                subject.check(&repeated([x; 2], long), &repeated([y; 2], short));
            }
            let mixed = repeated([x, y], short);
            subject.check(&mixed, &mixed);
        }
    }
}

pub fn no_tuning_breaks_a_memory_bound(backend: Backend) {
    let outcome = seeded_runner(24).run(&settings(), |settings| {
        check_scratch_bounds(|| tuned(backend, &settings), 13);
        #[cfg(feature = "rayon")]
        check_scratch_bounds(|| tuned(backend, &settings).with_threads(2), 5);
        Ok(())
    });
    outcome.unwrap();
}

/// Only long rows have more than one block, or a tile that the tuning limits.
pub fn huge_operands_in_every_block_size(backend: Backend) {
    for (block, tile, len) in
        [(32, 1024, 70_000), (64, 2048, 99_000), (128, 16384, 300_000), (256, 32768, 600_000)]
    {
        let multiplier = tuned(backend, &format!("block_vectors = {block}\ntile_vectors = {tile}"));
        #[cfg(feature = "rayon")]
        let multiplier = multiplier.with_threads(if block == 64 { 1 } else { 2 });
        let (mut subject, ones) = (Subject(multiplier), vec![u64::MAX; len]);
        let (a, b) = (random(len, 1), random(len, 2));
        assert_product_modulo_primes(&subject.mul(&a, &b), &a, &b);
        assert_limbs(&subject.mul(&ones, &ones), &all_ones_product(len, len), (block, tile));
    }
}
