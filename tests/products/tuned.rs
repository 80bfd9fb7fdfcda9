//! Every tuning that a file can hold gives the same results, within the same memory.

use crate::Subject;
use crate::common::{
    all_ones_product, assert_limbs, assert_product_modulo_primes, big, operand, random,
};
use crate::properties::seeded_runner;
use crate::resources::check_scratch_bounds;
use latticemul::{Backend, Multiplier};
use proptest::prelude::*;

fn tuned(backend: Backend, settings: &str) -> Multiplier {
    let tuning = format!("version = 1\n[{backend}]\n{settings}\nend").parse().unwrap();
    Multiplier::new().with_backend(backend).unwrap().with_tuning(&tuning)
}

/// Every key, and often at an end of its range.
fn settings() -> impl Strategy<Value = String> {
    let within = |least: u32, most: u32| {
        prop_oneof![Just(least), Just(most), least..=most, least..=most.min(8 * least)]
    };
    let crossovers =
        [within(8, 85), within(32, 4096), within(32, 4096), within(8, 4096), within(8, 1024)];
    (crossovers, 5..=8, 10..=15).prop_map(
        |([schoolbook, ntt, square, sliced, barrett], block, tile)| {
            format!(
                "schoolbook_max = {schoolbook}\nntt_from = {ntt}\nsquare_ntt_from = {square}\n\
             sliced_ntt_from = {sliced}\nbarrett_from = {barrett}\n\
             block_vectors = {}\ntile_vectors = {}",
                1 << block,
                1 << tile
            )
        },
    )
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
            Ok(())
        },
    );
    outcome.unwrap();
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
