//! Finding the function that a caller would have reached without us.
//!
//! The loader binds a symbol to its first definition in the global scope, or else in the libraries
//! that were loaded together with the caller. The search follows those scopes and no file name, so it
//! also finds a renamed GMP, such as a Python wheel's.
//!
//! An *object* is the program or one of its shared libraries, and its *index* is its place in the order
//! of loading.

use super::loader::{Address, Library, Object, next_symbol};
use core::ffi::{CStr, c_char};

/// The variable that points to the version of a GMP.
const VERSION: &CStr = c"__gmp_version";

/// One of GMP's own functions.
pub struct Original {
    pub address: Address,
    /// The version of the library that defines the function, if that library itself states one.
    pub version: Option<&'static CStr>,
}

impl Original {
    /// `object` defines the function at `address`, and must stay loaded. `variable` is the
    /// `__gmp_version` that a search found. It counts only if it lies in `object`, since it may be that
    /// of another GMP.
    fn new(address: Address, object: &Object, variable: Option<Address>) -> Self {
        let own = variable.filter(|variable| object.addresses.contains(&variable.addr().get()));
        // SAFETY: GMP's version is a pointer to a constant C string, in a library that stays.
        let version = own.map(|own| unsafe { CStr::from_ptr(own.cast::<*const c_char>().read()) });
        Self { address, version }
    }
}

/// A function, and the library that defines it.
struct Definition {
    original: Original,
    /// The library's place in the order of loading.
    index: usize,
    library: Library,
}

impl Definition {
    /// The definition at `address`, unless that function would pass the call back to us. It would if it
    /// is in our own library, or in an earlier one that stands in for GMP too. Such a library is told
    /// from an earlier GMP by having no version.
    fn at(address: Address) -> Option<Self> {
        let object = Object::containing(address.addr().get())?;
        let ours = Object::containing((find as *const ()).addr())?;
        let library = object.open()?;
        let original = Original::new(address, &object, library.symbol(VERSION));
        (object.index > ours.index || original.version.is_some()).then_some(Self {
            original,
            index: object.index,
            library,
        })
    }

    /// The first definition of `name` in `object`, or else in the libraries that it depends on.
    fn in_scope_of(object: &Object, name: &CStr) -> Option<Self> {
        // The handle must outlive `at`, which takes one of its own.
        let library = object.open()?;
        Self::at(library.symbol(name)?)
    }
}

/// Finds the function `name` in a GMP that was loaded with the program, and is called as that starts.
/// Such a GMP is global and is never unloaded, so every caller would reach it.
pub fn find_at_start(name: &CStr) -> Option<Original> {
    let address = next_symbol(name)?;
    let object = Object::containing(address.addr().get())?;
    Some(Original::new(address, &object, next_symbol(VERSION)))
}

/// The function `name` for code in `caller`, which is `None` for code that was generated at run time.
pub fn find(name: &CStr, caller: Option<&Object>) -> Option<Original> {
    let index = caller.map_or(0, |caller| caller.index);
    let global = next_symbol(name).and_then(Definition::at);
    let own = caller.and_then(|caller| Definition::in_scope_of(caller, name));
    let definition = match (global, own) {
        // The global definition was loaded after both the caller and the caller's own GMP, so the
        // caller had already been bound to its own.
        (Some(global), Some(own)) if global.index > index.max(own.index) => own,
        (Some(definition), _) | (None, Some(definition)) => definition,
        (None, None) => nearest(name, index)?,
    };
    // The library stays loaded for good, so that its addresses stay valid.
    core::mem::forget(definition.library);
    Some(definition.original)
}

/// Finds a GMP for a caller that has none among its dependencies. Such a caller relies on the library
/// that loaded it, which comes shortly before it, so the earlier objects are tried first, nearest
/// first. Failing that, it called through a pointer, and any GMP will do.
fn nearest(name: &CStr, caller_index: usize) -> Option<Definition> {
    let earlier = (0..caller_index).rev().filter_map(Object::at_index);
    let later = (caller_index + 1..).map_while(Object::at_index);
    earlier.chain(later).find_map(|object| Definition::in_scope_of(&object, name))
}
