//! A second client of the engine: plain convolutions of words, through a source and a sink of its own.

use crate::base::backend::Backend;
use crate::convolution::*;
use crate::fft::LastPass;
use crate::runtime::observer::Watch;
use crate::runtime::scratch::Aligned;
use crate::runtime::tables::{self, PRIMES};
use crate::simd::{Field, Isa, lanes};
use crate::{Error, fft, ntt};
use bytemuck::{Pod, Zeroable, cast_slice_mut};
use std::{vec, vec::Vec};

/// The source. It favours plainness over speed, and so does the sink.
#[derive(Clone, Copy)]
struct Polynomial<'a>(&'a [i64]);

impl Polynomial<'_> {
    /// Vector `index`, with `word` of each coefficient in its lanes.
    fn vector<V: Pod>(self, index: usize, word: impl Fn(i64) -> u64) -> V {
        let mut vector = [V::zeroed()];
        let words = cast_slice_mut::<V, u64>(&mut vector);
        let coefficients = self.0.get(index * words.len()..).unwrap_or_default();
        words.iter_mut().zip(coefficients).for_each(|(lane, &c)| *lane = word(c));
        vector[0]
    }
}

impl Source for Polynomial<'_> {
    fn len(self) -> usize {
        self.0.len()
    }
}

impl NttSource for Polynomial<'_> {
    fn residues<I: Isa>(self, _: I, _: &NttPlan) -> impl ntt::Source<I::Field> {
        self
    }
}

impl<'p> FftSource for Polynomial<'p> {
    fn reals<'a, I: Isa>(
        self,
        _: I,
        _: &FftPlan,
        _: Modulus,
        _: &mut &'a mut [u64],
    ) -> impl fft::Source<I> + use<'a, 'p, I>
    where
        Self: 'a,
    {
        self
    }
}

impl<F: Field> ntt::Source<F> for Polynomial<'_> {
    fn vectors(&self) -> usize {
        self.0.len().div_ceil(F::LANES)
    }

    fn fill(&self, f: &F, rows: &mut [&mut [F::Vector]], first: usize, step: usize) {
        let residue = |c: i64| c.rem_euclid(f.tables().prime as i64) as u64;
        for (k, row) in rows.iter_mut().enumerate() {
            for (index, out) in (first + k * step..).zip(row.iter_mut()) {
                *out = f.bias(f.encode(self.vector(index, residue)));
            }
        }
    }
}

impl<I: Isa> fft::Source<I> for Polynomial<'_> {
    fn vectors(&self) -> usize {
        self.0.len().div_ceil(I::LANES)
    }

    fn stretch(&self, first: usize, _: usize) -> impl Copy + Fn(usize) -> I::Vector {
        move |index| self.vector(first + index, |c| (c as f64).to_bits())
    }
}

/// The sink. It adds the result to its coefficients modulo 2^128, so slices need no overlap.
struct Accumulator<'a>(&'a mut [i128]);

impl Accumulator<'_> {
    fn add_digits<I: Isa, const K: usize>(&mut self, residues: &Residues<I>) {
        for (index, sums) in self.0.chunks_mut(I::LANES).enumerate() {
            let mut batch = [[I::Vector::zeroed(); K]];
            residues.digits(index, &mut batch);
            let digits = residues.words(batch[0]);
            for (lane, sum) in sums.iter_mut().enumerate() {
                let digit = |j: usize| i128::from(lanes(&digits[j])[lane] as i64);
                let join = |high: i128, j: usize| {
                    high.wrapping_mul(PRIMES[j].into()).wrapping_add(digit(j))
                };
                *sum = sum.wrapping_add((0..K).rfold(0, join));
            }
        }
    }
}

impl Sink for Accumulator<'_> {
    fn len(&self) -> usize {
        self.0.len()
    }
}

impl NttSink for Accumulator<'_> {
    fn write_residues<I: Isa>(&mut self, residues: &Residues<I>, _: &Watch) -> Result<(), Error> {
        match residues.plan.primes {
            1 => self.add_digits::<I, 1>(residues),
            2 => self.add_digits::<I, 2>(residues),
            3 => self.add_digits::<I, 3>(residues),
            _ => self.add_digits::<I, 4>(residues),
        }
        Ok(())
    }
}

impl FftSink for Accumulator<'_> {
    fn write_reals<I: Isa>(&mut self, _: &FftPlan, _: Modulus, last: LastPass<I>, _: &mut [u64]) {
        last.write(self.0, &Rounding);
    }
}

/// Each coefficient is a digit of its own, so nothing is carried.
struct Rounding;

impl<I: Isa> fft::Writer<I> for Rounding {
    type Digit = i128;

    fn digits_per_unit(&self) -> usize {
        fft::RUN_UNIT * I::LANES
    }

    fn write(&self, out: &mut [i128], run: fft::Run<I>) -> i64 {
        let reals =
            run.parts.flat_map(|part| run.vectors.iter().flat_map(move |x| lanes(&x[part])));
        for (sum, &real) in out.iter_mut().zip(reals) {
            *sum += (f64::from_bits(real) * run.scale).round() as i128;
        }
        0
    }

    fn add_carry(&self, _: &mut [i128], carry: i64) -> i64 {
        carry
    }
}

/// The whole of a client: the sum of `terms` products of `long` and `short`, as far as the plan wraps it.
fn convolve(plan: &Plan, long: &[i64], short: &[i64], terms: usize) -> Vec<i128> {
    let mut scratch = Aligned::new(plan.scratch_words()).unwrap();
    let mut run = |task: Task<Polynomial, Accumulator>| {
        plan.run(task, &mut scratch, &Watch::default()).unwrap()
    };
    let mut transform = |operand: &[i64]| {
        let mut words = Aligned::new(plan.spectrum_words()).unwrap();
        run(Task::Transform { source: Polynomial(operand), words: &mut words });
        Spectrum { words, len: operand.len() }
    };
    let whole_len = long.len() + short.len() - 1;
    let mut out =
        vec![0; plan.wrap().map_or(whole_len, |(Wrap::MinusOne(w) | Wrap::PlusOne(w))| w)];
    if terms > 1 {
        let spectra = [long, short].map(transform);
        let terms = &vec![spectra.each_ref().map(Spectrum::borrowed); terms];
        run(Task::Sum { terms, sink: Accumulator(&mut out) });
    } else if plan.is_sliced() {
        let spectrum = transform(short);
        for (index, slice) in long.chunks(plan.slice_len()).enumerate() {
            let sink =
                Accumulator(&mut out[index * plan.slice_len()..][..slice.len() + short.len() - 1]);
            run(Task::Multiply {
                first: Polynomial(slice),
                second: Second::Transformed(spectrum.borrowed()),
                sink,
            });
        }
    } else {
        let second = Second::Fresh(Polynomial(short));
        run(Task::Multiply { first: Polynomial(long), second, sink: Accumulator(&mut out) });
    }
    out
}

/// Checks the largest coefficients of either sign, and random ones, against schoolbook. Returns the plan.
fn check(backend: Backend, needs_ntt: bool, request: Request, wrapping: Wrapping) -> Plan {
    let parameters = tables::parameters(backend);
    let resources = Resources { backend, parameters, threads: 1, needs_ntt, max_words: u64::MAX };
    let plan = Plans::choose(&request, wrapping, &resources).unwrap().general;
    let Coefficients::Words { largest, is_signed } = request.coefficients else { unreachable!() };
    let (Lengths { long, short, .. }, terms) = (request.lengths, request.terms);
    let (most, least) = (largest as i64, if is_signed { -(largest as i64) } else { 0 });
    let mut rng = fastrand::Rng::with_seed(largest);
    for ranges in
        [[most..=most, most..=most], [most..=most, least..=least], [least..=most, least..=most]]
    {
        let [a, b] = [(long, &ranges[0]), (short, &ranges[1])]
            .map(|(len, range)| Vec::from_iter((0..len).map(|_| rng.i64(range.clone()))));
        let found = convolve(&plan, &a, &b, terms as usize);
        let sign_of_wrap = if let Some(Wrap::PlusOne(_)) = plan.wrap() { -1 } else { 1 };
        let coefficient = |k: usize| {
            let products = (0..short)
                .filter_map(|j| Some(i128::from(*a.get(k.checked_sub(j)?)?) * i128::from(b[j])));
            products.fold(0, i128::wrapping_add).wrapping_mul(terms.into())
        };
        // A long result is sampled, and its largest coefficient is at `short - 1`.
        for k in (0..found.len()).step_by(((found.len() * short) >> 17) | 1).chain([short - 1]) {
            let expected = coefficient(k) + sign_of_wrap * coefficient(k + found.len());
            assert!(found[k] == expected, "coefficient {k} of {plan:?}");
        }
    }
    plan
}

fn words(long: usize, short: usize, largest: u64, is_signed: bool, terms: u32) -> Request {
    let coefficients = Coefficients::Words { largest, is_signed };
    Request {
        coefficients,
        terms,
        is_prepared: terms > 1,
        ..Request::for_limbs(Lengths::ordered(long, short))
    }
}

/// Checks the largest coefficients that `primes` primes hold, and those just past them.
fn check_edge(primes: usize, long: usize, short: usize, terms: u32) {
    let capacity: num_bigint::BigUint = PRIMES[..primes].iter().product();
    for (backend, is_signed) in Backend::available().flat_map(|b| [(b, false), (b, true)]) {
        let products = short as u32 * terms * (1 + u32::from(is_signed));
        let edge = u64::try_from((&capacity / products).sqrt()).unwrap();
        // The planner's margin is one part in 2^40.
        for (largest, expected) in [(edge - (edge >> 40), primes), (edge + 1, primes + 1)] {
            let request = words(long, short, largest, is_signed, terms);
            let plan = check(backend, true, request, Wrapping::None);
            assert!(matches!(plan, Plan::Ntt(plan) if plan.primes == expected), "{plan:?}");
            assert_eq!(plan.is_sliced(), long > 100 * short);
        }
    }
}

#[test]
fn words_take_the_fewest_primes_that_hold_them() {
    for (long, short, terms) in [(1, 1, 1), (333, 200, 1), (5000, 40, 1), (300, 290, 3)] {
        [1, 2].into_iter().for_each(|primes| check_edge(primes, long, short, terms));
    }
}

#[test]
fn huge_sums_of_whole_words_take_four_primes() {
    check_edge(3, 1 << 14, 1 << 14, 16);
}

#[test]
fn small_words_take_the_fft_and_either_transform_wraps() {
    for backend in Backend::available() {
        let cyclic = Wrapping::Exactly(Wrap::MinusOne(1024));
        let plan = check(backend, true, words(1024, 1000, 1 << 30, true, 1), cyclic);
        assert_eq!(plan.wrap(), Some(Wrap::MinusOne(1024)));
        if !matches!(backend, Backend::Avx2 | Backend::Neon) || cfg!(not(optimised)) {
            continue;
        }
        let negacyclic = Wrapping::Exactly(Wrap::PlusOne(2048));
        for (long, terms, wrapping) in [
            (2048, 1, cyclic),
            (2048, 1, negacyclic),
            (1500, 2, Wrapping::None),
            (9000, 1, Wrapping::None),
        ] {
            let plan = check(backend, false, words(long, 1100, 1 << 15, true, terms), wrapping);
            assert!(matches!(plan, Plan::Fft(_)), "{plan:?}");
            assert_eq!(plan.wrap(), (wrapping == negacyclic).then_some(Wrap::PlusOne(2048)));
        }
        assert!(matches!(
            check(backend, false, words(2048, 1100, 1 << 20, true, 1), negacyclic),
            Plan::Ntt(_)
        ));
    }
}
