//! The GMP stand-ins against GMP itself, to find the lengths below which they should hand a product back.
//!
//! GMP is linked in privately, so the stand-ins find none to hand back to, and compute every product.

use clap::Parser;
use gmp_mpfr_sys::gmp;
use latticemul_peers::timing::{Entry, entry, race};
use latticemul_peers::{Options, ladder, random};
use std::ffi::{CStr, CString, c_char, c_int, c_long, c_void};

#[derive(Parser)]
struct Cli {
    /// The library that is built with the feature `gmp-preload`
    library: CString,
    #[command(flatten)]
    options: Options,
}

type Mul = unsafe extern "C" fn(*mut u64, *const u64, *const u64, c_long);
type Square = unsafe extern "C" fn(*mut u64, *const u64, c_long);

unsafe extern "C" {
    fn dlopen(path: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
    fn __gmpn_mulmod_bnm1_next_size(len: c_long) -> c_long;
    fn __gmpn_mulmod_bnm1(
        out: *mut u64,
        wrap: c_long,
        a: *const u64,
        a_len: c_long,
        b: *const u64,
        b_len: c_long,
        scratch: *mut u64,
    );
}

/// A contender whose result is read modulo `2^64 - 1`, so that a wrapped product agrees with a whole one.
fn writing<'a>(len: usize, mut work: impl FnMut(*mut u64) + 'a) -> Option<Entry<'a>> {
    let residue = |out: &Vec<u64>| {
        vec![(out.iter().map(|&limb| u128::from(limb)).sum::<u128>() % u128::from(u64::MAX)) as u64]
    };
    Some(entry(vec![0; len], move |out: &mut Vec<u64>| work(out.as_mut_ptr()), residue))
}

fn main() {
    const RTLD_NOW: c_int = 2;
    latticemul_peers::tuned_gmp::require();
    let Cli { library, options } = Cli::parse();
    options.require_built_in_choices();
    // SAFETY: both strings end in NUL, and the library is ours.
    let symbol = |name: &CStr| unsafe {
        let handle = dlopen(library.as_ptr(), RTLD_NOW);
        assert!(!handle.is_null(), "cannot load {library:?}");
        let address = dlsym(handle, name.as_ptr());
        assert!(!address.is_null(), "{library:?} has no {name:?}");
        address
    };
    // SAFETY: the stand-ins have the signatures of GMP's functions.
    let (mul, square) = unsafe {
        use std::mem::transmute;
        (
            transmute::<*mut c_void, Mul>(symbol(c"__gmpn_mul_n")),
            transmute::<*mut c_void, Square>(symbol(c"__gmpn_sqr")),
        )
    };

    println!("{}. GMP's time is a multiple of the stand-in's.\n", options.machine());
    println!("| limbs | product | square | wrapped |\n| ---: | ---: | ---: | ---: |");
    let lengths = (12..48).step_by(2).chain(ladder(6, 15));
    for len in lengths.filter(|&len| options.includes(len)) {
        let operands = [1, 2].map(|seed| random(len, seed));
        let [a, b] = operands.each_ref().map(|limbs| limbs.as_ptr());
        let n = len as c_long;
        let mut scratch = vec![0; 4 * len + 64];
        // SAFETY, for each call: the operands have `n` limbs, and the output and the scratch have more
        // than GMP asks for.
        let wrap = unsafe { __gmpn_mulmod_bnm1_next_size(n) };
        let times = |mut entries: Vec<_>| -> Vec<f64> {
            race(&mut entries, options.rounds).into_iter().flatten().collect()
        };
        let products = times(vec![
            writing(2 * len, |out| unsafe { mul(out, a, b, n) }),
            writing(2 * len, |out| unsafe { gmp::mpn_mul_n(out, a, b, n) }),
        ]);
        let squares = times(vec![
            writing(2 * len, |out| unsafe { square(out, a, n) }),
            writing(2 * len, |out| unsafe { gmp::mpn_sqr(out, a, n) }),
        ]);
        // The stand-in for this one needs a GMP to ask for its version. It takes a whole product and a
        // sum, so GMP's is compared with our whole product.
        let wrapped = times(vec![
            writing(2 * len, |out| unsafe { mul(out, a, b, n) }),
            writing(2 * len, |out| unsafe {
                __gmpn_mulmod_bnm1(out, wrap, a, n, b, n, scratch.as_mut_ptr())
            }),
        ]);
        let leads = [products, squares, wrapped].map(|times| times[1] / times[0]);
        println!("| {len} | {:.2} | {:.2} | {:.2} |", leads[0], leads[1], leads[2]);
    }
}
