//! Python's operators, on any two objects of which one at least is ours.
//!
//! Integers give an `mpz`, and a rational on either side gives an `mpq`. Whatever is not exact is left to `int` and `Fraction`, so
//! it is just as they would have it.

use crate::int::{Int, Logic};
use crate::objects::{Number, integer, plain};
use crate::results::{Float, Object, Tuple};
use pyo3::IntoPyObjectExt;
use pyo3::basic::CompareOp;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[derive(Clone, Copy)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Remainder,
    DivMod,
}

#[derive(Clone, Copy)]
pub enum Bitwise {
    Logic(Logic),
    ShiftLeft,
    ShiftRight,
}

/// For two numbers with no exact result. `on_plain` gives it, unless the other's type must decide.
fn otherwise<'py>(
    numbers: [Number; 2],
    [left, right]: [&Object<'py>; 2],
    on_plain: impl FnOnce(Object<'py>, Object<'py>) -> PyResult<Object<'py>>,
) -> PyResult<Object<'py>> {
    if numbers.iter().any(|number| matches!(number, Number::Unknown)) {
        return Ok(left.py().NotImplemented().into_bound(left.py()));
    }
    on_plain(plain(left)?, plain(right)?)
}

pub fn arithmetic<'py>(
    operator: Arithmetic,
    left: &Object<'py>,
    right: &Object<'py>,
) -> PyResult<Object<'py>> {
    use Arithmetic::*;
    let (py, numbers) = (left.py(), [Number::of(left)?, Number::of(right)?]);
    if let [Number::Integer(a), Number::Integer(b)] = &numbers {
        return match operator {
            Add => a.add(b)?.into_pyobject(py),
            Subtract => a.sub(b)?.into_pyobject(py),
            Multiply => a.mul(py, b)?.into_pyobject(py),
            Divide => Float(a.quotient_to_float(py, b)?).into_pyobject(py),
            FloorDivide => a.div_floor(py, b)?.into_pyobject(py),
            Remainder => a.div_mod(py, b)?.1.into_pyobject(py),
            DivMod => Tuple(a.div_mod(py, b)?.into()).into_pyobject(py),
        };
    } else if let (Some(a), Some(b)) = (numbers[0].as_ratio(), numbers[1].as_ratio()) {
        return match operator {
            Add => a.sum(py, b, Int::add)?.into_pyobject(py),
            Subtract => a.sum(py, b, Int::sub)?.into_pyobject(py),
            Multiply => a.mul(py, b)?.into_pyobject(py),
            Divide => a.div(py, b)?.into_pyobject(py),
            FloorDivide => a.div_floor(py, b)?.into_pyobject(py),
            Remainder => a.div_mod(py, b)?.1.into_pyobject(py),
            DivMod => {
                let (quotient, rest) = a.div_mod(py, b)?;
                Tuple([quotient.into_pyobject(py)?, rest.into_pyobject(py)?]).into_pyobject(py)
            }
        };
    }
    otherwise(numbers, [left, right], |a, b| match operator {
        Add => a.add(b),
        Subtract => a.sub(b),
        Multiply => a.mul(b),
        Divide => a.div(b),
        FloorDivide => a.floor_div(b),
        Remainder => a.rem(b),
        DivMod => a.divmod(b),
    })
}

pub fn bitwise<'py>(
    operator: Bitwise,
    left: &Object<'py>,
    right: &Object<'py>,
) -> PyResult<Object<'py>> {
    let py = left.py();
    let (Number::Integer(a), Number::Integer(b)) = (Number::of(left)?, Number::of(right)?) else {
        return Ok(py.NotImplemented().into_bound(py));
    };
    let result = match operator {
        Bitwise::Logic(logic) => a.logic(logic, &b),
        _ if b.is_negative() => Err(PyValueError::new_err("negative shift count")),
        Bitwise::ShiftLeft => a.shifted_left(b.clamped_size()),
        Bitwise::ShiftRight => a.shifted_right(b.clamped_size()),
    };
    result?.into_pyobject(py)
}

pub fn power<'py>(
    left: &Object<'py>,
    right: &Object<'py>,
    modulus: Option<&Object<'py>>,
) -> PyResult<Object<'py>> {
    let (py, numbers) = (left.py(), [Number::of(left)?, Number::of(right)?]);
    if let Some(modulus) = modulus {
        return match &numbers {
            [Number::Integer(base), Number::Integer(exponent)] => {
                base.pow_mod(py, exponent, &*integer(modulus)?)?.into_pyobject(py)
            }
            _ => Ok(py.NotImplemented().into_bound(py)),
        };
    }
    if let (Some(base), Some(exponent)) =
        (numbers[0].as_ratio(), numbers[1].as_ratio().filter(|exponent| exponent.is_whole()))
    {
        // An integer to a negative power is a float, unless that power is written as a rational.
        match (&numbers, exponent.numerator.is_negative()) {
            ([Number::Integer(base), _], false) => {
                return base.pow(py, exponent.numerator)?.into_pyobject(py);
            }
            ([Number::Integer(_), Number::Integer(_)], true) => {}
            _ => return base.pow(py, exponent.numerator)?.into_pyobject(py),
        }
    }
    otherwise(numbers, [left, right], |base, exponent| base.pow(exponent, py.None()))
}

pub fn compare<'py>(
    operator: CompareOp,
    left: &Object<'py>,
    right: &Object<'py>,
) -> PyResult<Object<'py>> {
    let (py, numbers) = (left.py(), [Number::of(left)?, Number::of(right)?]);
    let holds = match (&numbers, numbers[0].as_ratio().zip(numbers[1].as_ratio()), operator) {
        ([Number::Integer(a), Number::Integer(b)], ..) => operator.matches(Int::cmp(a, b)),
        (_, Some((a, b)), CompareOp::Eq) => a == b,
        (_, Some((a, b)), CompareOp::Ne) => a != b,
        (_, Some((a, b)), _) => operator.matches(a.compare(py, b)?),
        _ => return otherwise(numbers, [left, right], |a, b| a.rich_compare(b, operator)),
    };
    holds.into_bound_py_any(py)
}

/// Writes a class's one `#[pymethods]` block: its own methods, the operators that both classes have, and any others.
macro_rules! with_operators {
    ($class:ident [$($others:tt)*] { $($methods:tt)* }) => {
        $crate::operators::with_operators!(@block $class [
            __add__ __radd__ arithmetic(Arithmetic::Add),
            __sub__ __rsub__ arithmetic(Arithmetic::Subtract),
            __mul__ __rmul__ arithmetic(Arithmetic::Multiply),
            __truediv__ __rtruediv__ arithmetic(Arithmetic::Divide),
            __floordiv__ __rfloordiv__ arithmetic(Arithmetic::FloorDivide),
            __mod__ __rmod__ arithmetic(Arithmetic::Remainder),
            __divmod__ __rdivmod__ arithmetic(Arithmetic::DivMod),
            $($others)*
        ] { $($methods)* });
    };
    (@block $class:ident [$($forward:ident $reflected:ident $function:ident($operator:expr),)*] { $($methods:tt)* }) => {
        #[pymethods]
        impl $class {
            $(
                fn $forward<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
                    $crate::operators::$function($operator, slf, other)
                }

                fn $reflected<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
                    $crate::operators::$function($operator, other, slf)
                }
            )*

            fn __pow__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>, modulus: Option<&Object<'py>>) -> PyResult<Object<'py>> {
                $crate::operators::power(slf, other, modulus)
            }

            fn __rpow__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>, modulus: Option<&Object<'py>>) -> PyResult<Object<'py>> {
                $crate::operators::power(other, slf, modulus)
            }

            fn __richcmp__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>, operator: pyo3::basic::CompareOp) -> PyResult<Object<'py>> {
                $crate::operators::compare(operator, slf, other)
            }

            fn __pos__(slf: Bound<Self>) -> Bound<Self> {
                slf
            }

            fn __copy__(slf: Bound<Self>) -> Bound<Self> {
                slf
            }

            #[pyo3(signature = (_memo, /))]
            fn __deepcopy__<'py>(slf: Bound<'py, Self>, _memo: &Object) -> Bound<'py, Self> {
                slf
            }

            fn __complex__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
                py.get_type::<pyo3::types::PyComplex>().call1((self.__float__(py)?,))
            }

            /// Where SymPy does not run on these types, it would otherwise take them as floats.
            fn _sympy_<'py>(slf: &Bound<'py, Self>) -> PyResult<Object<'py>> {
                slf.py().import("sympy")?.call_method1("sympify", ($crate::objects::plain(slf)?,))
            }

            /// The same for mpmath, which would refuse them.
            #[pyo3(signature = (_precision, _mode, /))]
            fn _mpmath_<'py>(slf: &Bound<'py, Self>, _precision: &Object, _mode: &Object) -> PyResult<Object<'py>> {
                $crate::objects::plain(slf)
            }

            /// The number itself.
            fn conjugate(slf: Bound<Self>) -> Bound<Self> {
                slf
            }

            #[getter]
            fn real(slf: Bound<Self>) -> Bound<Self> {
                slf
            }

            #[getter]
            fn imag(&self) -> Int {
                Int::default()
            }

            $($methods)*
        }
    };
}
pub(crate) use with_operators;
