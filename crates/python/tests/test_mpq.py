"""`mpq` against `Fraction`."""

import copy
import math
import numbers
import operator
import sys
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hard_values import check_every_mixture, fractions, outcome, short_integers
from latticemul import mpq, mpz
from test_mpz import ARITHMETIC, COMPARISONS


@given(fractions, fractions | short_integers | st.floats() | st.complex_numbers())
def test_operators(a, b):
    for function in ARITHMETIC + COMPARISONS:
        check_every_mixture(function, a, b)
        check_every_mixture(function, b, a)
        check_every_mixture(function, a, a)


@given(fractions, st.integers(-9, 9) | st.sampled_from([0.5, -2.0, Fraction(1, 2), Fraction(-3)]))
def test_powers(base, exponent):
    assert outcome(pow, mpq(base), exponent) == outcome(pow, base, exponent)


@given(fractions)
def test_functions_of_one_number(a):
    functions = [operator.neg, operator.pos, abs, bool, int, float, complex, hash, str, round]
    functions += [math.floor, math.ceil, math.trunc, copy.copy, copy.deepcopy]
    functions += map(operator.methodcaller, ["conjugate", "as_integer_ratio", "limit_denominator"])
    functions += map(operator.attrgetter, ["real", "imag", "numerator", "denominator"])
    for function in functions:
        assert outcome(function, mpq(a)) == outcome(function, a), function
    for spec in ("", ".3f", ">30"):
        assert outcome(format, mpq(a), spec) == outcome(format, a, spec)
    assert eval(repr(mpq(a))) == mpq(str(a)) == Fraction(mpq(a)) == a


@given(fractions | st.fractions(max_denominator=2000), st.integers(-5, 5))
def test_rounding_to_places(a, places):
    assert outcome(round, mpq(a), places) == outcome(round, a, places)


def test_the_hash_where_the_denominator_has_no_inverse():
    for top in (1, -1):
        assert hash(mpq(top, sys.hash_info.modulus)) == hash(Fraction(top, sys.hash_info.modulus))


@given(short_integers | fractions, short_integers | fractions)
def test_it_is_made_from_two_numbers(a, b):
    assert outcome(mpq, a, b) == outcome(Fraction, a, b)


@pytest.mark.parametrize(
    "value",
    [0.1, math.inf, math.nan, Decimal("-1.25"), numpy.int8(3), None, 1j]
    + [" -3/6 ", "1/0", "1/-2", ".5", "5.", "1.5e-3", "1E2", "1e", ".", "", "0x10", "1.5/2"],
)
def test_it_is_made_from_what_fraction_takes(value):
    assert outcome(mpq, value) == outcome(Fraction, value)


def test_its_other_constructors():
    assert mpq() == 0 and mpq(numerator=2, denominator=mpz(-4)) == mpq.from_float(-0.5) == mpq.from_decimal(
        Decimal("-.5")
    )
    assert isinstance(mpq(1, 2), numbers.Rational) and not isinstance(mpq(1), numbers.Integral)


def test_numpys_scalars():
    assert numpy.int8(100) * mpq(7, 3) == mpq(7, 3) * numpy.int8(100) == mpq(700, 3)
    assert numpy.float64(1) + mpq(1, 2) == mpq(1, 2) + numpy.float32(1) == 1.5
