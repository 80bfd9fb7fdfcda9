//! Products by the recursion: what they really run, and the CRT's bound.

use super::lattice::Kept;
use crate::base::backend::Backend;
use crate::common::{all_ones_product, random};
use crate::convolution::Lengths;
use crate::kronecker::chunks;
use crate::limbs::Operands;
use crate::product::multiplier::Multiplier;
use crate::product::plan::{Algorithm, LatticePlan, Method, widest_chunk};
use crate::runtime::tables::PRODUCT_PRIMES;
use crate::theta::BigModulus;
use crate::transform::recursion::{grid::Grid, tally};
use num_bigint::BigUint;
use std::vec;

fn plan(multiplier: &Multiplier, long: usize, short: usize) -> LatticePlan {
    match multiplier.plan(long, short).unwrap().method {
        Method::Lattice(plan) => plan,
        method => panic!("{method:?}"),
    }
}

/// Every point of the grid goes through each level: along each variable, in three transforms for each prime. Each
/// level makes the `2 m` short DFTs of Corollary 3.8 for each of its own, in each layer of radix `S`.
#[test]
fn the_recursion_really_runs() {
    use Algorithm::{Lattice, Paper};
    let lattices = (1..=6).map(|variables| (Lattice, variables, 1, 2));
    let others = [
        (Lattice, 1, 1, 700),
        (Lattice, 1, 2, 700),
        (Lattice, 2, 2, 9),
        (Lattice, 1, 3, 5),
        (Paper, 1, 1, 1),
    ];
    for (algorithm, variables, levels, len) in lattices.chain(others) {
        let multiplier = Multiplier::new().with_algorithm(algorithm).with_variables(variables);
        let mut multiplier = multiplier.unwrap().with_levels(levels).unwrap();
        let LatticePlan { grid, primes, .. } = plan(&multiplier, len, len);
        let a = random(len, 1);
        let b = random(len, 2);
        let mut out = vec![0; 2 * len];
        // The first product also transforms each `H`. The second would too, if its tables were not kept.
        multiplier.mul(&mut out, &a, &b).unwrap();
        let ran = tally::of(|| multiplier.mul(&mut out, &a, &b).unwrap());
        let context = std::format!("{algorithm} on {grid:?}: {ran:?}");
        assert_eq!(ran.depth(), Some(levels), "{context}");

        let points = 3 * grid.variables as usize * grid.points();
        let short_points = primes.iter().map(|&prime| {
            let levels = grid.transforms(&BigModulus(prime.into())).1;
            levels.iter().fold(points, |points, level| {
                let layers = (level.len.ilog2() / level.short.len.ilog2()) as usize;
                points * layers * 2 * level.ring.degree()
            })
        });
        let expected = (points * primes.len(), short_points.sum());
        assert_eq!(
            (ran.top_level_elements, ran.base_cases[levels as usize]),
            expected,
            "{context}"
        );
    }
}

#[test]
fn each_plan_leaves_the_crt_its_margin() {
    let multiplier = Multiplier::new().with_algorithm(Algorithm::Lattice);
    let lens = core::iter::successors(Some(1), |len| Some(len + 1 + len / 7));
    let longest = if usize::BITS == 64 { 1 << 32 } else { 1u64 << 22 };
    for long in lens.take_while(|&len: &u64| len < longest).chain([longest]).map(|len| len as usize)
    {
        for short in [1, long.div_ceil(3), long] {
            let LatticePlan { chunk_bits, coefficients, grid, primes, .. } =
                plan(&multiplier, long, short);
            let largest = BigUint::from(chunks(short, chunk_bits)) << (2 * chunk_bits);
            assert!(
                largest * 2u8 <= primes.iter().product() && coefficients <= grid.len,
                "{long} x {short}"
            );
        }
    }
}

/// For each number of primes, all ones in the widest chunks that it allows, on a grid that they fill.
#[test]
fn all_ones_survive_the_widest_chunks() {
    let mut kept = Kept::default();
    for count in 2..=PRODUCT_PRIMES.len() {
        let primes = PRODUCT_PRIMES[..count].to_vec();
        let chunk_bits = widest_chunk(count) - 3;
        let len = chunk_bits as usize;
        let lengths = Lengths { long: len, short: len, is_square: true };
        let plan =
            LatticePlan::with(lengths, chunk_bits, Grid::holding(64, 64, 1, 1).unwrap(), primes);
        let ones = vec![u64::MAX; len];
        let mut out = random(2 * len, 1);
        let scratch = &mut random(plan.scratch_words() as usize, 2);
        let operands = Operands::Square(&ones);
        kept.multiply(&plan, Backend::best(), &mut out, operands, scratch, &Default::default())
            .unwrap();
        assert!(out == all_ones_product(len, len), "{count} primes");
    }
}
