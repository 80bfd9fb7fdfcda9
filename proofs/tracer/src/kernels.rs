//! Calls each kernel on unknowns, and names its results for the proofs.
//!
//! A ring makes its constants with scalar code, which leaves no trace. So each is traced for several moduli, and the
//! proofs check that those traces differ only in constants that they know as functions of the modulus.

use crate::base::backend::Backend;
use crate::base::modular::direct::{LaneFormat, Root};
use crate::base::modular::primes::PRIME_COUNT;
use crate::base::modular::tables::{Encoding, Precomputed};
use crate::fft::complex::{self, Complex};
use crate::recorder::{input, inputs, output, outputs, trace};
use crate::runtime::tables::prime_tables;
use crate::simd::direct::{DirectField, FieldJob};
use crate::simd::{DIGIT_SUM_TERMS, Field, Isa, Job, Ring, WrappedLeaves};
use crate::theta::{self, PrecomputedPoly};

const SAMPLE_MODULI: [u64; 3] = [257, 1_000_000_000_000, (1 << 48) - 1];
/// Primes for each direct field, with the last at the top of its range. A changed limit gives one of them another trace.
const DIRECT_PRIMES: [(&str, [u64; 3]); 3] = [
    ("lazy halves", [257, 998_244_353, (1 << 30) - 35]),
    ("halves", [(1 << 30) + 3, 2_013_265_921, (1 << 31) - 19]),
    ("direct doubles", [(1 << 31) + 11, (1 << 40) - 87, (1 << 50) - 27]),
];
/// The most digits in the short operand of `limbs::radix52`, and so the most products in a column.
const COLUMN_TERMS: usize = 105;

/// The JSON of every trace.
pub fn trace_all() -> Vec<String> {
    let above_doubles = LaneFormat::of(1 << 50, true);
    assert_eq!(above_doubles, Some(LaneFormat::Words), "the proofs in doubles end at 2^50");
    let backends = [Backend::Avx2, Backend::Avx512, Backend::Avx512Ifma];
    backends.into_iter().flat_map(|backend| backend.dispatch(AllKernels(backend))).collect()
}

struct AllKernels(Backend);

impl Job for AllKernels {
    type Output = Vec<String>;

    fn run<I: Isa>(self, isa: I) -> Vec<String> {
        let Self(backend) = self;
        let mut traces = Vec::new();
        let mut record = |name: &str, modulus, kernels: &dyn Fn()| {
            traces.push(trace(&format!("{backend}: {name}"), modulus, kernels));
        };
        for modulus in SAMPLE_MODULI {
            record("ring", modulus, &|| ring(&isa.ring(modulus)));
        }
        for index in 0..PRIME_COUNT {
            record("field", prime_tables(I::ENCODING, index).prime, &|| field(&isa.field(index)));
        }
        for (name, primes) in DIRECT_PRIMES {
            for prime in primes {
                let mut tables = *prime_tables(Encoding::Shoup, 0);
                let format = backend.lane_format(prime).expect("the prime has a direct field");
                Root::of_prime(prime).fill(&mut tables, format);
                record(name, prime, &|| backend.dispatch_field(&tables, FieldKernels));
            }
        }
        record("digit sums", 0, &|| digit_sum::<I, DIGIT_SUM_TERMS>(isa));
        record("column", 0, &|| digit_sum::<I, COLUMN_TERMS>(isa));
        record("theta 2", 0, &|| theta_steps::<I, 2>(isa));
        record("theta 4", 0, &|| theta_steps::<I, 4>(isa));
        record("theta 8", 0, &|| theta_steps::<I, 8>(isa));
        record("theta 16", 0, &|| theta_steps::<I, 16>(isa));
        record("theta 32", 0, &|| theta_steps::<I, 32>(isa));
        record("fft", 0, &|| fft_steps(isa));
        traces
    }
}

struct FieldKernels;

impl FieldJob for FieldKernels {
    type Output = ();

    fn run<F: DirectField>(self, f: &F) {
        field(f);
    }
}

fn multiplier<R: Ring>() -> Precomputed<R::Vector> {
    Precomputed { value: input("w"), quotient: input("w/p") }
}

fn ring<R: Ring>(f: &R) {
    let (x, y) = (input("x"), input("y"));
    output("add", f.add(x, y));
    output("sub", f.sub(x, y));
    outputs("sum_and_difference", &f.sum_and_difference(x, y));
    output("biased_difference", f.biased_difference(x, y));
    output("encode", f.encode(x));
    output("bias", f.bias(x));
    output("unbias", f.unbias(x));
    output("fold", f.fold(x));
    output("fold_biased", f.fold_biased(x));
    output("canonical", f.canonical(x));
    output("mul", f.mul(x, multiplier::<R>()));
}

fn field<F: Field>(f: &F) {
    ring(f);
    let (x, w) = (input("x"), multiplier::<F>());
    let parts = |w: Precomputed<F::Vector>| [w.value, w.quotient];
    outputs("precompute", &parts(f.precompute(x)));
    outputs("precompute_product", &parts(f.precompute_product(x, w)));
    outputs("precompute of mul", &parts(f.precompute(f.mul(x, w))));
    output("chunk_residue", f.chunk_residue(x, input("y"), w));
    let WrappedLeaves { plain, wrapped } = f.wrap_leaves(inputs("b"), w);
    outputs("plain", &plain);
    outputs("wrapped", &wrapped);
    let leaves = WrappedLeaves { plain: inputs("plain"), wrapped: inputs("wrapped") };
    outputs("leaf_products", &f.leaf_products(&inputs("a"), leaves));
}

fn digit_sum<I: Isa, const TERMS: usize>(isa: I) {
    let factors = inputs::<_, TERMS>("a").into_iter().zip(inputs::<_, TERMS>("b"));
    let sum = factors.fold(isa.no_digit_products(), |sum, (a, b)| {
        isa.plus_digit_product(sum, isa.digit_operand(a), isa.digit_operand(b))
    });
    outputs("parts", &isa.digit_parts(sum));
}

fn theta_steps<I: Isa, const M: usize>(isa: I) {
    let x = inputs::<_, M>("x");
    let w = PrecomputedPoly { over_r: inputs("w/r"), low: inputs("low") };
    let reducer = PrecomputedPoly { over_r: inputs("-p/r"), low: inputs("unused") };
    outputs("quotient", &theta::quotient(isa, &x, &w.low));
    outputs("mul", &theta::mul(isa, &x, &w, &reducer));
    // These take their quotient from the reducer. With the unknowns of `w` there, it is the one above.
    let reducer = PrecomputedPoly { low: w.low, ..reducer };
    outputs("reduce", &theta::reduce(isa, &x, &reducer));
    let PrecomputedPoly { over_r, low } = theta::precompute(isa, &x, &reducer);
    outputs("precomputed over r", &over_r);
    outputs("precomputed low", &low);
}

fn fft_steps<I: Isa>(isa: I) {
    let (a, b, w) = (inputs("a"), inputs("b"), inputs("w"));
    let real = w[0];
    outputs("sum", &complex::sum(isa, a, b));
    outputs("scaled", &complex::scaled(isa, real, b));
    outputs("plus_scaled", &complex::plus_scaled(isa, a, real, b));
    outputs("plus_turned", &complex::plus_turned(isa, a, real, b));
    outputs("product", &complex::product(isa, b, w));

    // The other steps are private. They are reached through the butterflies, and their operands are named here.
    let minus = |a: Complex<I>, b: Complex<I>| [isa.fsub(a[0], b[0]), isa.fsub(a[1], b[1])];
    let turned = |x| complex::product(isa, x, w);
    outputs("difference", &complex::forward_pair(isa, [a, b], w)[1]);
    outputs("a - b", &minus(a, b));
    outputs("division", &complex::inverse_pair(isa, [a, b], w)[1]);
    let (c, d) = (inputs("c"), inputs("d"));
    let [_, left_turn, _, right_turn] = complex::forward(isa, [a, b, c, d], &[w; 3]);
    outputs("even", &minus(a, turned(c)));
    outputs("odd", &minus(turned(b), turned(d)));
    outputs("even + i odd", &left_turn);
    outputs("even - i odd", &right_turn);
}
