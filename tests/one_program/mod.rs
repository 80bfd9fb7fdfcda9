//! The test programs that CI emulates or models, as modules of the library's own tests.
//!
//! Each of those jobs has a target or flags of its own. Separate programs would have it compile the library twice: once
//! for them, and once with its unit tests. `--cfg latticemul_tests_only` brings this module in.

#[path = "../api.rs"]
mod api;
#[path = "../arith.rs"]
mod arith;
#[path = "../limbs.rs"]
mod limbs;
#[path = "../number_theory/main.rs"]
mod number_theory;
#[path = "../products/main.rs"]
mod products;
#[path = "../transform.rs"]
mod transform;

/// The products have a harness of their own, which reads the same `--skip` options and prints its own lines. The filter
/// on the command line selects this test, so theirs comes from `PRODUCTS_FILTER`.
#[test]
fn suite_of_products() {
    let mut arguments = libtest_mimic::Arguments::from_args();
    arguments.filter = std::env::var("PRODUCTS_FILTER").ok();
    let conclusion = products::run(&arguments);
    assert!(conclusion.num_passed > 0 && !conclusion.has_failed());
}
