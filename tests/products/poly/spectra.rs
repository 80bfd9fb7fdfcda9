//! Spectra that the caller keeps.

use super::*;

pub fn sums_of_products(backend: Backend) {
    let [mut planner, _] = multipliers(backend);
    // Another multiplier has none of the planner's tables.
    let mut user = Multiplier::new();
    let shapes = [
        ([256, 256], Part::Negacyclic(256)),
        ([600, 40], Part::Whole),
        ([255, 128], Part::Middle),
        ([5, 3], Part::Cyclic(3)),
    ];
    for (modulus, (lengths, part)) in moduli().flat_map(|m| shapes.map(|shape| (m, shape))) {
        // The first pair has the largest sums, and is repeated past the most that one inverse transform takes.
        let half = ((modulus / 4 * 2 + 1) % modulus) as u64;
        let operands = [
            lengths.map(|len| vec![half; len]),
            [residues(lengths[1], modulus, 1), residues(lengths[0] - 1, modulus, 2)],
            [Vec::new(), residues(2, modulus, 3)],
        ];
        let mut whole = vec![0; lengths[0] + lengths[1] - 1];
        for ([a, b], times) in operands.iter().zip([17, 1, 1]) {
            for (sum, x) in whole.iter_mut().zip(oracle(a, b, modulus)) {
                *sum = ((u128::from(*sum) + times * u128::from(x)) % modulus) as u64;
            }
        }
        let expected = part_of(&whole, lengths, modulus, part);
        for terms in [1, 100] {
            let domain = planner.domain(lengths, terms, modulus, part).unwrap();
            let spectra = operands
                .each_ref()
                .map(|pair| pair.each_ref().map(|x| user.spectrum(&domain, x).unwrap()));
            let pairs =
                Vec::from_iter([0; 17].into_iter().chain([1, 2]).map(|k| spectra[k].each_ref()));
            let mut out = vec![JUNK; expected.len()];
            planner.sum_of_products(&mut out, &pairs).unwrap();
            assert_limbs(&out, &expected, (&domain, part, terms));
            planner.sum_of_products(&mut out, &pairs[18..]).unwrap();
            assert!(out.iter().all(|&x| x == 0));
        }
    }
}
