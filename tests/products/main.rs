//! One suite of products, run on every back end. One that this CPU lacks is reported as ignored.

#[path = "../common/mod.rs"]
mod common;
#[cfg(any(x86_vectors, neon_vectors))]
mod fft;
mod hard_inputs;
#[cfg(feature = "lattice")]
mod lattice;
mod poly;
mod properties;
mod published;
mod resources;
mod tuned;

use common::{assert_limbs, big, padded};
use latticemul::{Algorithm, Backend, Multiplier};
use libtest_mimic::{Arguments, Conclusion, Trial};

const BACKENDS: [Backend; 5] =
    [Backend::Avx512Ifma, Backend::Avx512, Backend::Avx2, Backend::Neon, Backend::Scalar];

type Case = (&'static str, fn(Backend));

macro_rules! cases {
    ($($(#[$only:meta])* $case:path),* $(,)?) => { &[$($(#[$only])* (stringify!($case), $case)),*] };
}

const CASES: &[Case] = cases![
    #[cfg(any(x86_vectors, neon_vectors))]
    fft::largest_digits_at_each_limit,
    #[cfg(any(x86_vectors, neon_vectors))]
    fft::residues_at_their_edges,
    #[cfg(any(x86_vectors, neon_vectors))]
    fft::divisions_that_wrap_around,
    #[cfg(all(any(x86_vectors, neon_vectors), feature = "rayon"))]
    fft::threads_share_each_step,
    #[cfg(any(x86_vectors, neon_vectors))]
    fft::huge_operands_in_each_layout,
    hard_inputs::all_ones,
    hard_inputs::powers_of_two_and_neighbours,
    hard_inputs::zeros,
    hard_inputs::every_short_length,
    hard_inputs::edge_limbs_in_short_operands,
    hard_inputs::lengths_that_round_up,
    hard_inputs::both_sides_of_each_change_of_plan,
    hard_inputs::each_change_of_the_forced_ntts_plan,
    hard_inputs::huge_number_of_changes_of_plan,
    hard_inputs::very_unbalanced,
    hard_inputs::shared_slices,
    hard_inputs::small_stack,
    hard_inputs::huge_powers_of_two,
    hard_inputs::huge_sizes_past_32_bits,
    #[cfg(feature = "lattice")]
    lattice::short_operands,
    #[cfg(feature = "lattice")]
    lattice::each_number_of_variables,
    #[cfg(feature = "lattice")]
    lattice::two_levels,
    #[cfg(feature = "lattice")]
    lattice::papers_top_level,
    #[cfg(feature = "lattice")]
    lattice::huge_operands,
    poly::modular::every_short_length,
    poly::modular::each_kind_of_modulus,
    poly::modular::every_width_of_modulus,
    poly::modular::longest_transform_that_a_prime_allows,
    poly::modular::largest_sums_where_the_method_changes,
    poly::modular::norms_near_a_limit,
    poly::modular::parts,
    poly::modular::huge_operands,
    poly::modular::random_calls_match_the_oracle,
    poly::series::inverses,
    poly::series::quotients,
    poly::spectra::sums_of_products,
    poly::integers::words_at_their_extremes,
    poly::integers::wide_coefficients,
    poly::integers::moduli_of_many_limbs,
    poly::integers::huge_sums_of_whole_words,
    poly::refusals::bad_arguments_leave_the_output_untouched,
    poly::refusals::memory_limits,
    poly::refusals::observers_stop_the_work,
    #[cfg(feature = "rayon")]
    poly::modular::huge_operands_on_threads,
    properties::structured_operands_match_num_bigint,
    published::lucas_lehmer,
    published::huge_lucas_lehmer,
    published::boringssl,
    #[cfg(feature = "rayon")]
    resources::any_number_of_threads,
    #[cfg(feature = "rayon")]
    resources::threads_share_a_long_operand,
    resources::scratch_stays_within_its_share,
    resources::prepared_operands,
    resources::supplied_scratch,
    resources::products_within_a_memory_limit,
    tuned::no_tuning_changes_a_result,
    tuned::toom_in_every_shape,
    tuned::digits_that_round_furthest,
    tuned::no_tuning_breaks_a_memory_bound,
    tuned::huge_operands_in_every_block_size,
];

#[cfg(not(latticemul_tests_only))]
fn main() {
    run(&Arguments::from_args()).exit();
}

pub fn run(arguments: &Arguments) -> Conclusion {
    let has_vectors = common::boringssl_vectors("product_tests.txt").is_some();
    let trials = BACKENDS.iter().flat_map(|&backend| {
        CASES.iter().map(move |&(name, case)| {
            let can_run = Backend::available().any(|b| b == backend)
                && (has_vectors || !name.ends_with("boringssl"));
            let trial = Trial::test(format!("{backend}::{name}"), move || {
                case(backend);
                Ok(())
            });
            trial.with_ignored_flag(!can_run)
        })
    });
    libtest_mimic::run(arguments, trials.collect())
}

/// A multiplier under test.
struct Subject(Multiplier);

impl Subject {
    fn new(backend: Backend, algorithm: Algorithm) -> Self {
        Self(Multiplier::new().with_backend(backend).unwrap().with_algorithm(algorithm))
    }

    /// `Auto`, and the transform forced.
    fn both(backend: Backend) -> [Self; 2] {
        [Algorithm::Auto, Algorithm::Ntt].map(|algorithm| Self::new(backend, algorithm))
    }

    /// The product, written over junk.
    fn mul(&mut self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let mut out = vec![0xA5A5_5A5A_DEAD_BEEF; a.len() + b.len()];
        self.0.mul(&mut out, a, b).unwrap();
        // The shortest squares have a path of their own.
        if std::ptr::eq(a, b) && a.len() <= 32 {
            let mut square = vec![u64::MAX; out.len()];
            self.0.square(&mut square, a).unwrap();
            assert_limbs(&square, &out, "square");
        }
        out
    }

    #[track_caller]
    fn check(&mut self, a: &[u64], b: &[u64]) {
        let expected = padded(&(big(a) * big(b)), a.len() + b.len());
        assert_limbs(&self.mul(a, b), &expected, (a.len(), b.len(), &self.0));
    }
}
