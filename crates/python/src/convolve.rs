//! Exact convolution. `_convolve.py` has brought each operand to a tuple, or to a plain array of 64-bit words.

use crate::engine::{self, Cost};
use crate::int::{Int, zeroed};
use crate::objects::{integer, to_plain};
use crate::results::{Object, owned};
use latticemul::poly::{Part, Wide};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

/// A loop over coefficients looks for signals after this many.
const BETWEEN_SIGNALS: usize = 1 << 12;

/// Coefficients that lie end to end, each in `width` limbs.
struct Flat {
    limbs: Vec<u64>,
    width: usize,
}

impl Flat {
    fn zeros(len: usize, width: usize) -> PyResult<Self> {
        Ok(Self { limbs: zeroed((len as u64).saturating_mul(width as u64))?, width })
    }

    fn len(&self) -> usize {
        self.limbs.len() / self.width
    }

    fn wide(&self) -> Wide<'_> {
        Wide::new(&self.limbs, self.width).expect("the limbs are whole coefficients")
    }
}

/// An operand, as a copy that no other thread can change.
enum Operand<'py> {
    Words { words: Vec<u64>, are_signed: bool },
    Objects(Bound<'py, PyTuple>),
}

impl<'py> Operand<'py> {
    fn of(object: &Object<'py>) -> PyResult<Self> {
        fn copied<T: pyo3::buffer::Element + bytemuck::Pod>(
            py: Python,
            buffer: PyBuffer<T>,
        ) -> PyResult<Vec<u64>> {
            let mut words = zeroed(buffer.item_count() as u64)?;
            buffer.copy_to_slice(py, bytemuck::cast_slice_mut(&mut words)).map(|()| words)
        }
        if let Ok(tuple) = object.cast::<PyTuple>() {
            Ok(Self::Objects(tuple.clone()))
        } else if let Ok(signed) = PyBuffer::<i64>::get(object) {
            Ok(Self::Words { words: copied(object.py(), signed)?, are_signed: true })
        } else {
            Ok(Self::Words {
                words: copied(object.py(), PyBuffer::<u64>::get(object)?)?,
                are_signed: false,
            })
        }
    }

    fn len(&self) -> usize {
        match self {
            Self::Words { words, .. } => words.len(),
            Self::Objects(tuple) => tuple.len(),
        }
    }

    fn for_each(
        &self,
        py: Python,
        mut visit: impl FnMut(usize, &Int) -> PyResult<()>,
    ) -> PyResult<()> {
        (0..self.len()).try_for_each(|index| {
            if index % BETWEEN_SIGNALS == 0 {
                py.check_signals()?;
            }
            match self {
                Self::Words { words, are_signed: true } => visit(index, &(words[index] as i64).into()),
                Self::Words { words, .. } => visit(index, &Int::of_size(false, words[index].into())),
                Self::Objects(tuple) => {
                    let item = tuple.get_item(index)?;
                    let explain = |error: PyErr| match item.get_type().name() {
                        Ok(name) if error.is_instance_of::<PyTypeError>(py) => {
                            PyTypeError::new_err(format!("convolve is exact, and takes only integers, but item {index} is a {name}"))
                        }
                        _ => error,
                    };
                    visit(index, &*integer(&item).map_err(explain)?)
                }
            }
        })
    }

    /// In two's complement.
    fn signed(self, py: Python) -> PyResult<Flat> {
        if let Self::Words { words, are_signed: true } = self {
            return Ok(Flat { limbs: words, width: 1 });
        }
        let mut bits = 0;
        self.for_each(py, |_, value| {
            bits = bits.max(value.bits());
            Ok(())
        })?;
        let mut flat = Flat::zeros(self.len(), (bits / 64) as usize + 1)?;
        self.for_each(py, |index, value| {
            if value.bits() > bits {
                return Err(PyValueError::new_err(format!(
                    "item {index} changed its value while it was read"
                )));
            }
            flat.limbs[index * flat.width..][..flat.width]
                .iter_mut()
                .zip(value.complement())
                .for_each(|(limb, word)| *limb = word);
            Ok(())
        })?;
        Ok(flat)
    }

    /// Each in as many limbs as the largest residue has.
    fn reduced(self, py: Python, modulus: &Int) -> PyResult<Flat> {
        match (self, word_modulus(modulus)) {
            (Self::Words { mut words, are_signed }, Some(modulus)) => {
                reduce_words(&mut words, are_signed, modulus);
                Ok(Flat { limbs: words, width: 1 })
            }
            (operand, word) => {
                let mut flat = Flat::zeros(
                    operand.len(),
                    if word.is_some() { 1 } else { modulus.limbs().len() },
                )?;
                operand.for_each(py, |index, value| {
                    let residue = value.div_mod(py, modulus)?.1;
                    flat.limbs[index * flat.width..][..residue.limbs().len()]
                        .copy_from_slice(residue.limbs());
                    Ok(())
                })?;
                Ok(flat)
            }
        }
    }
}

fn word_modulus(modulus: &Int) -> Option<u128> {
    modulus.short_size().filter(|&size| size <= 1 << 64)
}

/// Most words are reduced already, or are small negative numbers, and so take no division.
fn reduce_words(words: &mut [u64], are_signed: bool, modulus: u128) {
    let Ok(modulus) = u64::try_from(modulus) else { return };
    let residue = |size: u64| if size < modulus { size } else { size % modulus };
    for word in words {
        let sign = if are_signed { (*word as i64 >> 63) as u64 } else { 0 };
        // For a negative number, `!word` is 1 less than its size, and the residue counts down from `modulus - 1`.
        *word = (residue(*word ^ sign) ^ sign).wrapping_add(modulus & sign);
    }
}

/// The convolution, as a list of `int`s. If `out` is given and they fit it, they go there instead, and this returns None.
///
/// `out` is a new array that only the caller holds. It gets signed words, or under a modulus unsigned ones.
#[pyfunction]
#[pyo3(signature = (a, b, modulus, out, /))]
pub fn convolve<'py>(
    py: Python<'py>,
    a: &Object<'py>,
    b: &Object<'py>,
    modulus: Option<&Object>,
    out: Option<PyBuffer<u64>>,
) -> PyResult<Option<Bound<'py, PyList>>> {
    let modulus = modulus.map(integer).transpose()?;
    let modulus = modulus.as_deref();
    if modulus.is_some_and(|modulus| modulus.is_negative() || modulus.is_zero()) {
        return Err(PyValueError::new_err("the modulus is not positive"));
    }
    let flattened = |object| match (Operand::of(object)?, modulus) {
        (operand, Some(modulus)) => operand.reduced(py, modulus),
        (operand, None) => operand.signed(py),
    };
    let (first, second) = (flattened(a)?, (!a.is(b)).then(|| flattened(b)).transpose()?);
    let (a, b) = (&first, second.as_ref().unwrap_or(&first));
    let len = if a.len().min(b.len()) == 0 { 0 } else { a.len() + b.len() - 1 };
    let word = modulus.and_then(word_modulus);
    let multiply = |out: &mut [u64]| {
        engine::run(py, Cost::product(a.limbs.len(), b.limbs.len()), |multiplier| {
            match (modulus, word) {
                (_, Some(word)) => multiplier.mul_part(out, &a.limbs, &b.limbs, word, Part::Whole),
                (Some(modulus), _) => {
                    multiplier.mul_mod_wide(out, &a.limbs, &b.limbs, modulus.limbs())
                }
                (None, _) => multiplier.mul_wide(out, a.wide(), b.wide()),
            }
        })
    };
    let width = if modulus.is_some() { a.width } else { a.wide().product_width(b.wide()) };
    let writable = out.as_ref().filter(|out| !out.readonly());
    if let (1, Some(mut words)) = (width, writable.and_then(PyBuffer::as_slice_ptr)) {
        // SAFETY: the buffer is held and writable, and nothing else reaches it while the caller waits.
        return multiply(unsafe { words.as_mut() }).map(|()| None);
    }
    let mut product = Flat::zeros(len, width)?;
    multiply(&mut product.limbs)?;
    if let Some(out) = out
        && modulus.is_none()
        && narrow(&mut product)
    {
        return out.copy_from_slice(py, &product.limbs).map(|()| None);
    }
    // SAFETY: the thread is attached.
    let list = owned(py, || unsafe { pyo3::ffi::PyList_New(0) })?.cast_into::<PyList>()?;
    for (index, limbs) in product.limbs.chunks_exact(product.width).enumerate() {
        if index % BETWEEN_SIGNALS == 0 {
            py.check_signals()?;
        }
        let value =
            if modulus.is_some() { Int::copied(false, limbs) } else { Int::of_complement(limbs) };
        list.append(to_plain(py, &value?)?)?;
    }
    Ok(Some(list))
}

/// Cuts signed coefficients to one limb each and returns true, if they all fit that.
fn narrow(flat: &mut Flat) -> bool {
    let fits =
        |limbs: &[u64]| limbs[1..].iter().all(|&limb| limb == (limbs[0] as i64 >> 63) as u64);
    if !flat.limbs.chunks_exact(flat.width).all(fits) {
        return false;
    }
    let len = flat.len();
    (0..len).for_each(|index| flat.limbs[index] = flat.limbs[index * flat.width]);
    flat.limbs.truncate(len);
    flat.width = 1;
    true
}
