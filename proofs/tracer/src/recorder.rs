//! Records a kernel's calls to intrinsics.
//!
//! A lane holds a *handle* in place of a number: the index of the call that made it, and its own place in that result.
//! Handles are plain words, so a kernel can store, load and broadcast them as it does numbers. They read as signalling
//! NaNs, which scalar arithmetic would spoil, and no kernel has a constant like them.
//! `proofs/lanes/trace.py` decodes them.

use bytemuck::{Pod, bytes_of, cast_slice, pod_collect_to_vec, pod_read_unaligned};
use std::cell::RefCell;

const HANDLE_TAG: u64 = 0x7FF5_A55A << 32;
/// What stands for the result of the latest comparison, since a mask has no room for a handle.
const LATEST_MASK: u8 = 0xA5;

#[derive(Default)]
struct Recording {
    calls: Vec<String>,
    outputs: Vec<String>,
    latest_mask: Option<Vec<u64>>,
}

thread_local! {
    static RECORDING: RefCell<Recording> = RefCell::default();
}

/// Runs `kernels`, and returns the JSON of their calls and outputs. `modulus` is 0 if they have none.
pub fn trace(name: &str, modulus: u64, kernels: impl FnOnce()) -> String {
    RECORDING.take();
    kernels();
    let Recording { calls, outputs, .. } = RECORDING.take();
    let (calls, outputs) = (calls.join(", "), outputs.join(", "));
    format!(
        r#"{{"name": {name:?}, "modulus": {modulus}, "calls": [{calls}], "outputs": {{{outputs}}}}}"#
    )
}

/// The lanes of an argument.
pub fn words<T: Pod>(argument: &T) -> Vec<u64> {
    match bytes_of(argument) {
        [mask] => {
            assert_eq!(*mask, LATEST_MASK, "only a comparison's own mask can be traced");
            RECORDING.with_borrow_mut(|recording| recording.latest_mask.take()).expect("one use")
        }
        bytes => pod_collect_to_vec(bytes),
    }
}

/// Records a call, and returns the handles of its result.
pub fn call<T: Pod>(name: &str, arguments: &[Vec<u64>]) -> T {
    let is_mask = size_of::<T>() == 1;
    assert!(name.contains("_cmp_") || size_of::<T>() >= 32, "a trace cannot branch on {name}");
    let lanes = if is_mask { 8 } else { size_of::<T>() as u64 / 8 };
    RECORDING.with_borrow_mut(|recording| {
        let index = recording.calls.len() as u64;
        recording.calls.push(format!("[{name:?}, {lanes}, {arguments:?}]"));
        let handles = Vec::from_iter((0..lanes).map(|lane| HANDLE_TAG | index << 8 | lane));
        if is_mask {
            let unused = recording.latest_mask.replace(handles);
            assert!(unused.is_none(), "only one mask can be traced at a time");
            return pod_read_unaligned(&[LATEST_MASK]);
        }
        pod_read_unaligned(cast_slice(&handles))
    })
}

/// A vector of unknowns.
pub fn input<V: Pod>(name: &str) -> V {
    call(&format!("input {name}"), &[])
}

/// `N` vectors of unknowns, named `name.0`, `name.1` and so on.
pub fn inputs<V: Pod, const N: usize>(name: &str) -> [V; N] {
    std::array::from_fn(|index| input(&format!("{name}.{index}")))
}

pub fn output<V: Pod>(name: &str, vector: V) {
    let entry = format!("{name:?}: {:?}", words(&vector));
    RECORDING.with_borrow_mut(|recording| recording.outputs.push(entry));
}

/// Names `vectors` as [`inputs`] does.
pub fn outputs<V: Pod>(name: &str, vectors: &[V]) {
    for (index, &vector) in vectors.iter().enumerate() {
        output(&format!("{name}.{index}"), vector);
    }
}
