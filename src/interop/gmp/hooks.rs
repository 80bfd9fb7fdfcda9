//! What the library does as the process starts, unloads a library, and ends.

use super::routes::Routes;
use super::{crossovers, fork_guard, integers, loader, mpz, naturals, products, report};
use crate::interop::foreign;
use core::ffi::{c_int, c_void};

fn all_routes() -> impl Iterator<Item = &'static Routes> + Clone {
    [products::ROUTES, naturals::ROUTES, integers::ROUTES, mpz::ROUTES]
        .into_iter()
        .flatten()
        .copied()
}

/// The loader calls this before `main`.
#[used]
#[unsafe(link_section = ".init_array")]
static AT_START: extern "C" fn() = {
    extern "C" fn at_start() {
        let _signals = foreign::Deferred::new();
        fork_guard::register();
        crossovers::read_environment();
        report::read_environment();
        all_routes().for_each(Routes::look_up_at_start);
    }
    at_start
};

/// The loader calls this after `main`.
#[used]
#[unsafe(link_section = ".fini_array")]
static AT_END: extern "C" fn() = {
    extern "C" fn at_end() {
        report::write(all_routes());
    }
    at_end
};

/// Stands in for the C library's `dlclose` in order to forget the routes, since another library may
/// take the addresses of one that is unloaded.
///
/// # Safety
///
/// The contract of `dlclose`.
#[unsafe(no_mangle)]
unsafe extern "C" fn dlclose(handle: *mut c_void) -> c_int {
    report::note_loaded_gmps();
    // SAFETY: the contract is the same.
    let status = unsafe { loader::close(handle) };
    all_routes().for_each(Routes::forget);
    status
}
