//! Operands on both sides of the edge at which the usual plan stops being exact, in each way to multiply.

use super::{Known, exact_plan};
use crate::base::backend::Backend;
use crate::common::{HARD_SIGNS, assert_product_modulo_primes, largest_digits, random};
use crate::convolution::{FftPlan, Lengths, Plan, Plans, Request, Wrapping};
use crate::fft::{Source, bound::quadrupled_error};
use crate::kronecker::Digits;
use crate::limbs::{Operands, fermat, shift_right_assign};
use crate::product::{multiplier::Multiplier, reservation::Reservation, sums::Sums};
use crate::runtime::scratch::Aligned;
use crate::simd::{Isa, Job, lanes};
use std::{format, vec, vec::Vec};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Product,
    /// Only one operand changes. The other is as hard as it can be.
    HalfHard,
    Slices,
    Square,
    Prepared,
    Sum,
}

/// The Euclidean norm of the digits of these limbs, of that many bits.
struct Norm<'a>(&'a [u64], u32);

impl Job for Norm<'_> {
    type Output = f64;

    fn run<I: Isa>(self, isa: I) -> f64 {
        let digits = Digits::new(isa, self.1, self.0, 0);
        let vectors =
            Vec::from_iter((0..digits.vectors()).map(|k| digits.stretch(k & !1, 2)(k % 2)));
        vectors.iter().flat_map(lanes).map(|&x| f64::from_bits(x).powi(2)).sum::<f64>().sqrt()
    }
}

/// The bound on the error, from the true digits of each slice under each modulus.
fn true_bound(plan: &FftPlan, long: &[u64], short: &[u64]) -> f64 {
    let bounds = plan.moduli().map(|modulus| {
        let norm = |limbs: &[u64]| {
            let mut residue = vec![0; modulus.len];
            fermat::add(&mut residue, limbs, plan.workers);
            plan.backend.dispatch_without_ifma(Norm(&residue, plan.digit_bits))
        };
        let terms = plan.request.terms;
        let error = quadrupled_error(modulus.vectors.ilog2(), plan.backend, terms) as f64 / 4.0;
        let greatest = long.chunks(plan.slice_len).map(norm).fold(0.0, f64::max);
        f64::from(terms) * error * f64::EPSILON / 2.0 * greatest * norm(short)
    });
    bounds.fold(0.0, f64::max)
}

fn plans_for(multiplier: &Multiplier, way: Way, short: usize) -> Plans {
    let long = if way == Way::Slices { 40 * short } else { short };
    let lengths = Lengths { long, short, is_square: way == Way::Square };
    let is_prepared = matches!(way, Way::Prepared | Way::Sum);
    let terms = 1 + u32::from(way == Way::Sum);
    let single = Request::for_limbs(lengths);
    let request = Request { terms, is_prepared, can_borrow_output: !is_prepared, ..single };
    let words = if way == Way::Sum { u64::MAX } else { lengths.scratch_cap() };
    multiplier.settings.convolution(&request, Wrapping::None, words).unwrap()
}

fn check_product(multiplier: &mut Multiplier, way: Way, long: &[u64], short: &[u64]) {
    let mut out = vec![7; long.len() + short.len()];
    match way {
        Way::Square => multiplier.square(&mut out, short).unwrap(),
        Way::Prepared => {
            let prepared = multiplier.prepare(short, long.len()).unwrap();
            multiplier.mul_prepared(&mut out, &prepared, long).unwrap()
        }
        Way::Sum => {
            let reservation = &mut Reservation::new(multiplier);
            let sums = Sums::<2>::plan(reservation, &[short], long.len(), 2).unwrap().unwrap();
            let buffer = &mut &mut *Aligned::new(2 * sums.spectrum_words()).unwrap();
            let term = [long, short].map(|it| sums.transform(reservation, buffer, it).unwrap());
            out.push(7);
            sums.write(reservation, &mut out, [term; 2]).unwrap();
            assert_eq!(out[0] % 2, 0);
            shift_right_assign(&mut out, 1);
            assert_eq!(out.pop(), Some(0));
        }
        _ => multiplier.mul(&mut out, long, short).unwrap(),
    }
    assert_product_modulo_primes(&out, long, short);
}

/// Makes more and more limbs of the operands hard, and the rest ones, until the usual plan is refused.
fn check_edge(multiplier: &mut Multiplier, way: Way, plans: &Plans, signs: fn(usize) -> bool) {
    let usual = plans.usual.unwrap();
    let Lengths { long, short, .. } = usual.request.lengths;
    let hard = largest_digits(long, usual.digit_bits, signs);
    let operands = |hard_limbs: usize| {
        let mixed = |len: usize| [&hard[..hard_limbs], &vec![u64::MAX; len - hard_limbs]].concat();
        let is_mixed = matches!(way, Way::Product | Way::Square);
        (if is_mixed { mixed(long) } else { hard.clone() }, mixed(short))
    };
    let mut scratch = vec![0; usual.scratch_words() as usize];
    let mut is_usual = |(long, short): &(Vec<u64>, Vec<u64>)| {
        let prepared = [&short[..]];
        let known = match way {
            Way::Prepared | Way::Sum => Known::Prepared(&prepared),
            Way::Square => Known::Both(Operands::Square(short)),
            _ => Known::Both(Operands::Pair { long, short }),
        };
        exact_plan(plans, known, &mut scratch) == Plan::Fft(usual)
    };
    assert!(is_usual(&(random(long, 1), random(short, 2))), "{way:?}: {usual:?}");
    let counts = Vec::from_iter(1..=short);
    let edge = counts.partition_point(|&count| is_usual(&operands(count)));
    assert!(0 < edge && edge < short, "{way:?}: {usual:?}");
    for count in [edge, edge + 1, short] {
        let (long, short) = &operands(count);
        check_product(multiplier, way, long, short);
        let bound = true_bound(&usual, long, short);
        assert!(count > edge || bound < 0.5, "{way:?}: {bound} in {usual:?}");
        // A prepared operand allows for a partner whose residues are hard too, which this one's need not be.
        let is_tight = usual.moduli().count() == 1 || !usual.request.is_prepared;
        assert!(!is_tight || bound > 0.48, "{way:?}: {bound} in {usual:?}");
    }
}

fn check_lengths(lengths: core::ops::Range<usize>, ways: &[Way]) {
    for backend in Backend::available().filter(|&backend| backend.for_fft() == backend) {
        let tuning = format!("version = 1\n[{backend}]\nfft_from = 32\nfft_max = 65535\nend");
        let multiplier = Multiplier::new().with_backend(backend).unwrap();
        let multiplier = &mut multiplier.with_tuning(&tuning.parse().unwrap());
        for &way in ways {
            // For each size of digit, the last length has the least slack.
            let all = lengths
                .clone()
                .step_by(lengths.start / 50)
                .map(|len| plans_for(multiplier, way, len));
            let lasts: std::collections::BTreeMap<_, _> = (all.filter_map(|plans| {
                let usual = plans.usual?;
                let norms = usual.largest_norms(usual.first());
                (!usual.allows(usual.first(), norms.map(|norm| norm / 10 * 9)))
                    .then_some((usual.digit_bits, plans))
            }))
            .collect();
            assert!(!lasts.is_empty(), "{backend}, {way:?}");
            for (plans, signs) in lasts.values().flat_map(|it| [0, 5].map(|k| (it, HARD_SIGNS[k])))
            {
                check_edge(multiplier, way, plans, signs);
            }
        }
    }
}

const WHOLE_WAYS: [Way; 5] = [Way::Product, Way::HalfHard, Way::Square, Way::Prepared, Way::Sum];

#[test]
fn operands_on_both_sides_of_the_edge_are_exact() {
    check_lengths(1000..30_000, &WHOLE_WAYS);
    check_lengths(200..2000, &[Way::Slices]);
}

#[test]
fn huge_operands_on_both_sides_of_the_edge_are_exact() {
    check_lengths(30_000..1_200_000, &WHOLE_WAYS);
}
