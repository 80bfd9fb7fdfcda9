//! Finding the function that a caller would have reached without us.
//!
//! The loader binds a symbol to its first definition in the global scope, or else in the libraries
//! that were loaded together with the caller. The search follows those scopes and no file name, so it
//! also finds a renamed GMP, such as a Python wheel's.

use super::loader::{Address, Library, Object, next_symbol};
use core::ffi::{CStr, c_char};

/// One of GMP's own functions.
pub struct Original {
    pub address: Address,
    /// Of the very library that defines the function, if it says.
    pub version: Option<&'static CStr>,
}

/// A symbol, and the library that defines it.
struct Definition {
    address: Address,
    object: Object,
    library: Library,
}

impl Definition {
    /// `None` for a stand-in, of this copy of latticemul or of another.
    fn at(address: Address) -> Option<Self> {
        let object = Object::containing(address.addr().get())?;
        let definition = Self { address, library: object.open()?, object };
        definition.beside(c"latticemul_preload_count").is_none().then_some(definition)
    }

    fn in_scope_of(object: &Object, name: &CStr) -> Option<Self> {
        // The handle must outlive `at`, which takes one of its own.
        let library = object.open()?;
        Self::at(library.symbol(name)?)
    }

    /// Another symbol of the same library.
    fn beside(&self, name: &CStr) -> Option<Address> {
        self.library
            .symbol(name)
            .filter(|found| self.object.addresses.contains(&found.addr().get()))
    }

    /// Keeps the library loaded for good, so that the addresses stay valid.
    fn pin(self) -> Original {
        let version = self.beside(c"__gmp_version").map(|variable| {
            // SAFETY: GMP's version is a pointer to a constant C string, in a library that stays.
            unsafe { CStr::from_ptr(variable.cast::<*const c_char>().read()) }
        });
        core::mem::forget(self.library);
        Original { address: self.address, version }
    }
}

/// The function `name` for code in `caller`, which is `None` for code that was generated at run time.
pub fn find(name: &CStr, caller: Option<&Object>) -> Option<Original> {
    let index = caller.map_or(0, |caller| caller.index);
    let global = next_symbol(name).and_then(Definition::at);
    let own = caller.and_then(|caller| Definition::in_scope_of(caller, name));
    let definition = match (global, own) {
        // The caller was bound before that global library was loaded.
        (Some(global), Some(own)) if global.object.index > index.max(own.object.index) => own,
        (Some(definition), _) | (None, Some(definition)) => definition,
        (None, None) => nearest(name, index)?,
    };
    Some(definition.pin())
}

/// For a caller that names no GMP. It then relies on the library that loaded it, which comes shortly
/// before it. Failing that it called through a pointer, and any GMP will do.
fn nearest(name: &CStr, caller_index: usize) -> Option<Definition> {
    let earlier = (0..caller_index).rev().filter_map(Object::at_index);
    let later = (caller_index + 1..).map_while(Object::at_index);
    earlier.chain(later).find_map(|object| Definition::in_scope_of(&object, name))
}
