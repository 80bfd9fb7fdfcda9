//! The functions that reach latticemul directly. Each takes any object that has `__index__`.

use crate::engine::{self, Cost};
use crate::int::Int;
use crate::objects::{integer, text};
use crate::results::{Count, Object, Tuple};
use latticemul::arith::Primality;
use latticemul::{Error, Multiplier};
use pyo3::exceptions::{PyOverflowError, PyValueError, PyZeroDivisionError};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

fn natural(limbs: Vec<u64>) -> Int {
    Int::new(false, limbs)
}

/// A count or an index. One that is too large for a limb is the largest, whose result is too large as well.
fn count(object: &Object) -> PyResult<u64> {
    let value = integer(object)?;
    if value.is_negative() {
        Err(PyOverflowError::new_err("the count is negative"))
    } else {
        Ok(value.clamped_size())
    }
}

/// The term of index `n`, which has about `bits_per_step` bits for each step of that.
fn term(
    n: &Object,
    bits_per_step: u64,
    find: fn(&mut Multiplier, u64) -> Result<Vec<u64>, Error>,
) -> PyResult<Int> {
    let index = count(n)?;
    engine::run(n.py(), Cost::of_bits(index.saturating_mul(bits_per_step)), |multiplier| {
        find(multiplier, index)
    })
    .map(natural)
}

fn root(x: &Object, degree: u64) -> PyResult<(Int, Int)> {
    let value = integer(x)?;
    if value.is_negative() {
        return Err(PyValueError::new_err("a root of a negative number"));
    } else if let (Some(size), 2) = (value.short_size(), degree) {
        let root = size.isqrt();
        return Ok((Int::of_size(false, root), Int::of_size(false, size - root * root)));
    }
    // Every degree past the number's bits gives the same root.
    let degree = degree
        .min(value.bits() + 1)
        .try_into()
        .map_err(|_| PyOverflowError::new_err("the degree is too large"))?;
    let (root, rest) = engine::run(x.py(), Cost::of_bits(value.bits()), |multiplier| {
        multiplier.root_rem(value.limbs(), degree)
    })?;
    Ok((natural(root), natural(rest)))
}

/// The square root of `x`, rounded down.
#[pyfunction]
#[pyo3(signature = (x, /))]
pub fn isqrt(x: &Object) -> PyResult<Int> {
    Ok(root(x, 2)?.0)
}

/// That root `s`, and `x - s*s`.
#[pyfunction]
#[pyo3(signature = (x, /))]
pub fn isqrt_rem(x: &Object) -> PyResult<Tuple<Int, 2>> {
    Ok(Tuple(root(x, 2)?.into()))
}

/// The root `s` of degree `n`, rounded down, and `x - s**n`.
#[pyfunction]
#[pyo3(signature = (x, n, /))]
pub fn iroot_rem(x: &Object, n: &Object) -> PyResult<Tuple<Int, 2>> {
    let degree = integer(n)?;
    if degree.is_negative() || degree.is_zero() {
        return Err(PyValueError::new_err("the degree of a root is not positive"));
    }
    Ok(Tuple(root(x, degree.clamped_size())?.into()))
}

/// The greatest common divisor, or 0 of no numbers.
#[pyfunction]
#[pyo3(signature = (*integers))]
pub fn gcd(py: Python, integers: &Bound<PyTuple>) -> PyResult<Int> {
    integers.iter().try_fold(Int::default(), |gcd, next| {
        let next = integer(&next)?;
        if gcd.is_zero() { next.with_sign(false) } else { gcd.gcd(py, &next) }
    })
}

/// The least common multiple, or 1 of no numbers.
#[pyfunction]
#[pyo3(signature = (*integers))]
pub fn lcm(py: Python, integers: &Bound<PyTuple>) -> PyResult<Int> {
    integers.iter().try_fold(Int::from(1), |lcm, next| {
        let next = integer(&next)?;
        if next.is_zero() {
            return Ok(Int::default());
        }
        Ok(next.div_floor(py, &lcm.gcd(py, &next)?)?.mul(py, &lcm)?.negated_if(next.is_negative()))
    })
}

/// The gcd `g`, and the least `s` and `t` for which `a*s + b*t == g`.
#[pyfunction]
#[pyo3(signature = (a, b, /))]
pub fn gcdext(py: Python, a: &Object, b: &Object) -> PyResult<Tuple<Int, 3>> {
    let (a, b) = (integer(a)?, integer(b)?);
    let cost = Cost::product(a.limbs().len(), b.limbs().len()).times(16);
    let found = engine::run(py, cost, |multiplier| multiplier.extended_gcd(a.limbs(), b.limbs()))?;
    Ok(Tuple([
        natural(found.gcd),
        Int::new(found.a_cofactor_is_negative != a.is_negative(), found.a_cofactor),
        Int::new(found.b_cofactor_is_negative != b.is_negative(), found.b_cofactor),
    ]))
}

/// The inverse of `x` modulo `m`, which is never negative. If there is none, raise ZeroDivisionError.
#[pyfunction]
#[pyo3(signature = (x, m, /))]
pub fn invert(py: Python, x: &Object, m: &Object) -> PyResult<Int> {
    let (x, m) = (integer(x)?, integer(m)?);
    let inverse = if m.is_zero() { None } else { x.inverse(py, &m)? };
    inverse.ok_or_else(|| PyZeroDivisionError::new_err("there is no inverse under this modulus"))
}

/// `pow(x, y, m)`. It is not constant-time.
#[pyfunction]
#[pyo3(signature = (x, y, m, /))]
pub fn powmod(py: Python, x: &Object, y: &Object, m: &Object) -> PyResult<Int> {
    integer(x)?.pow_mod(py, &*integer(y)?, &*integer(m)?)
}

/// The Kronecker symbol, which extends Jacobi's to all integers.
#[pyfunction]
#[pyo3(signature = (x, y, /))]
pub fn kronecker(py: Python, x: &Object, y: &Object) -> PyResult<i8> {
    let (x, y) = (integer(x)?, integer(y)?);
    let cost = Cost::product(x.limbs().len(), y.limbs().len()).times(8);
    engine::run(py, cost, |multiplier| {
        multiplier.kronecker(x.limbs(), x.is_negative(), y.limbs(), y.is_negative())
    })
}

fn cost_of_prime_test(n: &Int) -> Cost {
    Cost::of_bits(n.bits() + 128).times(4 * n.bits())
}

/// 2 if `x` is proved to be a prime, 1 if it passes the test of Baillie, Pomerance, Selfridge and Wagstaff, and otherwise 0.
///
/// That test has no rounds, so `n` changes nothing.
#[pyfunction]
#[pyo3(signature = (x, n = 25, /))]
pub fn is_probab_prime(py: Python, x: &Object, n: u64) -> PyResult<u8> {
    let (x, _) = (integer(x)?, n);
    let size = if x.is_negative() { &[] } else { x.limbs() };
    Ok(match engine::run(py, cost_of_prime_test(&x), |multiplier| multiplier.primality(size))? {
        Primality::NotPrime => 0,
        Primality::ProbablePrime => 1,
        Primality::Prime => 2,
    })
}

/// The least prime or probable prime above `x`.
#[pyfunction]
#[pyo3(signature = (x, /))]
pub fn next_prime(py: Python, x: &Object) -> PyResult<Int> {
    let x = integer(x)?;
    let size = if x.is_negative() { &[] } else { x.limbs() };
    engine::run(py, cost_of_prime_test(&x).times(4), |multiplier| multiplier.next_prime(size))
        .map(natural)
}

/// Whether `x` is the square of an integer.
#[pyfunction]
#[pyo3(signature = (x, /))]
pub fn is_square(py: Python, x: &Object) -> PyResult<bool> {
    let x = integer(x)?;
    Ok(!x.is_negative()
        && engine::run(py, Cost::of_bits(x.bits()), |multiplier| multiplier.is_square(x.limbs()))?)
}

/// Whether `x` is `y**k`, for integers `y` and `k >= 2`.
#[pyfunction]
#[pyo3(signature = (x, /))]
pub fn is_power(py: Python, x: &Object) -> PyResult<bool> {
    let x = integer(x)?;
    engine::run(py, Cost::of_bits(x.bits()), |multiplier| {
        multiplier.is_perfect_power(x.limbs(), x.is_negative())
    })
}

/// The factorial of `n`.
#[pyfunction]
#[pyo3(signature = (n, /))]
pub fn fac(n: &Object) -> PyResult<Int> {
    term(n, 16, Multiplier::factorial)
}

/// The product of the primes up to `n`.
#[pyfunction]
#[pyo3(signature = (n, /))]
pub fn primorial(n: &Object) -> PyResult<Int> {
    term(n, 2, Multiplier::primorial)
}

/// The Fibonacci number of index `n`. They start 0, 1, 1, 2.
#[pyfunction]
#[pyo3(signature = (n, /))]
pub fn fib(n: &Object) -> PyResult<Int> {
    term(n, 1, Multiplier::fibonacci)
}

/// The same for Lucas's numbers, which start 2, 1, 3, 4.
#[pyfunction]
#[pyo3(signature = (n, /))]
pub fn lucas(n: &Object) -> PyResult<Int> {
    term(n, 1, Multiplier::lucas)
}

/// The binomial coefficient. `n` may be negative.
#[pyfunction]
#[pyo3(signature = (n, k, /))]
pub fn comb(py: Python, n: &Object, k: &Object) -> PyResult<Int> {
    count(k)?;
    let (n, k) = (integer(n)?, integer(k)?);
    // The factors of a negative `n` are the negatives of those for this.
    let top = if n.is_negative() { k.sub(&n)?.sub(&1.into())? } else { n.try_clone()? };
    let rest = top.sub(&k)?;
    if rest.is_negative() {
        return Ok(Int::default());
    }
    let fewer = rest.clamped_size().min(k.clamped_size());
    let size = engine::run(py, Cost::of_bits(fewer.saturating_mul(top.bits())), |multiplier| {
        multiplier.binomial(top.limbs(), fewer)
    })?;
    Ok(Int::new(n.is_negative() && k.is_odd(), size))
}

/// The sign and the digits of `x`, however many, in a base from 2 to 62.
#[pyfunction]
#[pyo3(signature = (x, base = 10, /))]
pub fn digits<'py>(x: &Object<'py>, base: i64) -> PyResult<Bound<'py, PyString>> {
    text(x.py(), &*integer(x)?, base)
}

/// The bits of the absolute value of `x`.
#[pyfunction]
#[pyo3(signature = (x, /))]
pub fn bit_length(x: &Object) -> PyResult<Count> {
    Ok(Count(integer(x)?.bits()))
}

/// The index of the first 0 from `start` on, in two's complement, or None.
#[pyfunction]
#[pyo3(signature = (x, start = 0, /))]
pub fn bit_scan0(x: &Object, start: u64) -> PyResult<Option<Count>> {
    Ok(integer(x)?.scan(false, start).map(Count))
}

/// The index of the first 1 from `start` on, in two's complement, or None.
#[pyfunction]
#[pyo3(signature = (x, start = 0, /))]
pub fn bit_scan1(x: &Object, start: u64) -> PyResult<Option<Count>> {
    Ok(integer(x)?.scan(true, start).map(Count))
}
