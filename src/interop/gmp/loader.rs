//! What the dynamic loader knows: the objects in this process, and their symbols.

use super::fork_guard;
use alloc::{vec, vec::Vec};
use core::ffi::{CStr, c_int, c_void};
use core::ops::Range;
use core::ptr::NonNull;
use core::{mem, slice};

pub type Address = NonNull<c_void>;

/// The program, or one of its shared libraries.
pub struct Object {
    /// Its place in the order of loading. The program is 0.
    pub index: usize,
    /// From the start of its first loaded segment to the end of its last.
    pub addresses: Range<usize>,
    /// The file's path, padded with zeros. It is a copy, since another thread may unload the object.
    /// The program's is empty.
    path: Vec<u8>,
}

impl Object {
    pub fn at_index(wanted: usize) -> Option<Self> {
        Self::first(&|index, _| index == wanted)
    }

    pub fn containing(address: usize) -> Option<Self> {
        Self::first(&|_, addresses| addresses.contains(&address))
    }

    /// The first object, in the order of loading, whose index and addresses satisfy `is_wanted`.
    fn first(is_wanted: &dyn Fn(usize, &Range<usize>) -> bool) -> Option<Self> {
        struct Walk<'a> {
            is_wanted: &'a dyn Fn(usize, &Range<usize>) -> bool,
            object: Object,
        }
        /// The loader calls this for each object, until it returns a value other than 0.
        unsafe extern "C" fn visit(
            info: *mut libc::dl_phdr_info,
            _: usize,
            walk: *mut c_void,
        ) -> c_int {
            // SAFETY: `walk` points to the `Walk` that `first` makes below.
            let walk = unsafe { &mut *walk.cast::<Walk>() };
            // SAFETY: the loader describes an object that it keeps loaded during this call.
            let info = unsafe { &*info };
            // SAFETY: that description has this many program headers.
            let headers = unsafe { slice::from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into()) };
            let base = info.dlpi_addr;
            // SAFETY: the object's name is a C string.
            let path = unsafe { CStr::from_ptr(info.dlpi_name) };
            // Segments are listed in the order of their addresses.
            let mut segments = headers.iter().filter(|header| header.p_type == libc::PT_LOAD);
            let start = segments.clone().next().map_or(0, |first| first.p_vaddr);
            let end = segments.next_back().map_or(0, |last| last.p_vaddr + last.p_memsz);
            let object = &mut walk.object;
            object.addresses = base.wrapping_add(start) as usize..base.wrapping_add(end) as usize;
            if !(walk.is_wanted)(object.index, &object.addresses) {
                object.index += 1;
                return 0;
            }
            object.path.iter_mut().zip(path.to_bytes()).for_each(|(copy, &byte)| *copy = byte);
            1
        }
        // The buffer for the path is allocated now, since the walk holds locks and must not allocate.
        let mut walk = Walk {
            is_wanted,
            object: Self { index: 0, addresses: 0..0, path: vec![0; libc::PATH_MAX as usize] },
        };
        // SAFETY: `visit` gets the pointer that it expects.
        let is_found = fork_guard::while_no_fork(|| unsafe {
            libc::dl_iterate_phdr(Some(visit), (&raw mut walk).cast()) != 0
        });
        is_found.then_some(walk.object)
    }

    /// The library's file. `None` for the program itself.
    pub fn path(&self) -> Option<&CStr> {
        CStr::from_bytes_until_nul(&self.path).ok().filter(|_| self.index > 0)
    }

    /// A handle that keeps the library loaded, and gives access to its symbols. `None` if it has been
    /// unloaded, and for the program itself: a search from there is the global one, which would find
    /// the stand-ins first.
    pub fn open(&self) -> Option<Library> {
        let path = self.path()?;
        // SAFETY: the path is a C string, and `RTLD_NOLOAD` loads nothing new.
        let handle = unsafe { libc::dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) };
        checked(handle).map(Library)
    }
}

/// A handle that keeps a library loaded.
pub struct Library(NonNull<c_void>);

impl Library {
    /// The first definition in the library, or else in those that it depends on.
    pub fn symbol(&self, name: &CStr) -> Option<Address> {
        // SAFETY: the handle is open, and the name is a C string.
        checked(unsafe { libc::dlsym(self.0.as_ptr(), name.as_ptr()) })
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again.
        unsafe { close(self.0.as_ptr()) };
    }
}

/// The definition that follows ours in the global scope.
pub fn next_symbol(name: &CStr) -> Option<Address> {
    // SAFETY: the name is a C string.
    checked(unsafe { libc::dlsym(libc::RTLD_NEXT, name.as_ptr()) })
}

/// The C library's `dlclose`, and not our stand-in for it.
///
/// # Safety
///
/// The contract of `dlclose`.
pub unsafe fn close(handle: *mut c_void) -> c_int {
    let address = next_symbol(c"dlclose").expect("the C library has dlclose");
    // SAFETY: that is the function's signature, and the caller keeps its contract.
    unsafe {
        mem::transmute::<Address, unsafe extern "C" fn(*mut c_void) -> c_int>(address)(handle)
    }
}

/// Turns the null result of a failed call to the loader into `None`. It also clears the failure's
/// message, which the host program's next `dlerror` would otherwise report.
fn checked(result: *mut c_void) -> Option<NonNull<c_void>> {
    if result.is_null() {
        // SAFETY: the message belongs to this thread, and is not read.
        unsafe { libc::dlerror() };
    }
    NonNull::new(result)
}
