"""`mpz` against `int`."""

import copy
import math
import numbers
import operator
import random
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hard_values import check_every_mixture, fractions, integers, outcome, short_integers
from latticemul import digits, fac, mpz

ARITHMETIC = [operator.add, operator.sub, operator.mul, operator.truediv, operator.floordiv, operator.mod, divmod]
COMPARISONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]
LOGIC = [operator.and_, operator.or_, operator.xor]


@given(integers, integers)
def test_operators(a, b):
    for function in ARITHMETIC + COMPARISONS + LOGIC:
        check_every_mixture(function, a, b)
        check_every_mixture(function, a, a)
    assert type(mpz(a) + b) is type(a * mpz(b)) is mpz


def test_every_edge_of_the_short_numbers():
    sizes = {2**bits + near for bits in (0, 1, 63, 64, 127, 128, 192, 255, 256) for near in (-1, 0, 1)}
    values = [*sizes, *(-size for size in sizes)]
    for a in values:
        for b in values:
            for function in ARITHMETIC + COMPARISONS + LOGIC:
                check_every_mixture(function, a, b)
        for count in (0, 1, 63, 64, 65, 127, 128, 129, 256):
            check_every_mixture(operator.lshift, a, count)
            check_every_mixture(operator.rshift, a, count)


@given(integers, st.floats() | st.complex_numbers() | fractions)
def test_operators_beside_other_numbers(a, b):
    for function in ARITHMETIC + COMPARISONS + LOGIC:
        assert outcome(function, mpz(a), b) == outcome(function, a, b)
        assert outcome(function, b, mpz(a)) == outcome(function, b, a)


@given(integers, st.integers(-2, 400))
def test_shifts(a, count):
    check_every_mixture(operator.lshift, a, count)
    check_every_mixture(operator.rshift, a, count)
    check_every_mixture(operator.rshift, a, 2**70)


@given(short_integers, st.integers(-3, 70))
def test_powers(base, exponent):
    check_every_mixture(pow, base, exponent)


@given(short_integers, short_integers, short_integers)
def test_modular_powers(base, exponent, modulus):
    expected = outcome(pow, base, exponent, modulus)
    for place in range(3):
        arguments = [base, exponent, modulus]
        arguments[place] = mpz(arguments[place])
        assert outcome(pow, *arguments) == expected


def test_powers_that_stay_small():
    for base in (0, 1, -1):
        for exponent in (2**64 - 1, 2**64, 2**200 + 1):
            assert mpz(base) ** exponent == base**exponent
    assert mpz(0) << 2**70 == 0


@given(integers)
def test_functions_of_one_number(a):
    functions = [operator.neg, operator.pos, operator.invert, operator.index, abs, bool, int, float, complex, hash, str]
    functions += [hex, oct, bin, round, math.floor, math.ceil, math.trunc, Fraction, copy.copy, copy.deepcopy]
    functions += map(operator.methodcaller, ["bit_length", "bit_count", "conjugate", "as_integer_ratio"])
    functions += map(operator.attrgetter, ["real", "imag", "numerator", "denominator"])
    for function in functions:
        assert outcome(function, mpz(a)) == outcome(function, a), function
    assert eval(repr(mpz(a))) == a


@given(integers, st.integers(-800, 3))
def test_rounding_to_places(a, places):
    assert round(mpz(a), places) == round(a, places)


@given(st.integers(1, 2**54), st.integers(1000, 1140))
def test_quotients_that_are_subnormal(a, shift):
    check_every_mixture(operator.truediv, -a, 2**shift)


@given(integers, st.integers(0, 60), st.sampled_from(["little", "big"]), st.booleans())
def test_bytes(a, length, order, signed):
    def to_bytes(value):
        return value.to_bytes(length, order, signed=signed)

    assert outcome(to_bytes, mpz(a)) == outcome(to_bytes, a)
    back = mpz.from_bytes(a.to_bytes(a.bit_length() // 8 + 1, order, signed=True), order, signed=True)
    assert type(back) is mpz and back == a


@given(integers, st.from_regex(r"([*0]?[<>=^])?[-+ ]?#?0?([1-9]\d{0,3})?[,_]?(\.2)?[bdoxXnefg%]?", fullmatch=True))
def test_formats(a, spec):
    assert outcome(format, mpz(a), spec) == outcome(format, a, spec)


@given(st.text(" \t\u2003+-_0179abxoXz.\u0663\0", max_size=7), st.sampled_from([2, 8, 10, 16, 36]))
def test_text_in_a_base(text, base):
    assert outcome(mpz, text, base) == outcome(int, text, base)
    assert outcome(mpz, text.encode(), base) == outcome(int, text.encode(), base)


def test_a_prefix_chooses_the_base():
    assert [mpz(text) for text in ("0x1f", "-0b11", "0o17", "017")] == [31, -3, 15, 17]
    with pytest.raises(ValueError, match="is no integer in base 10"):
        mpz("1f")
    with pytest.raises(ValueError, match="base is not from 2 to 62"):
        mpz("1", 63)


@pytest.mark.parametrize(
    "value", [2.9, -2.9, 1e300, math.inf, math.nan, Fraction(-7, 2), Decimal("5.5"), True, None, 1j]
)
def test_it_is_made_from_what_int_takes(value):
    assert outcome(mpz, value) == outcome(int, value)


@pytest.mark.parametrize("kind", [numpy.int8, numpy.uint8, numpy.int64, numpy.uint64])
def test_numpys_integers_never_wrap(kind):
    top = numpy.iinfo(kind).max
    for a in (3, 2**63 - 1, -(2**200)):
        for function in ARITHMETIC + LOGIC:
            assert outcome(function, mpz(a), kind(top)) == outcome(function, a, top)
            assert outcome(function, kind(top), mpz(a)) == outcome(function, top, a)
        assert (kind(top) < mpz(a)) == (top < a)


def test_numpys_floats_and_arrays():
    assert mpz(3) * numpy.float32(0.5) == numpy.float64(0.5) * mpz(3) == 1.5
    assert list(numpy.arange(3) * mpz(2) ** 70) == list(mpz(2) ** 70 * numpy.arange(3)) == [0, 2**70, 2**71]
    assert numpy.arange(5)[mpz(2)] == 2


def test_other_kinds_of_integer():
    class OnlyIndex:
        def __index__(self):
            return 2**70

    class Liar(int):
        def __abs__(self):
            return 0

        def to_bytes(self, *_):
            return b""

    for other in (OnlyIndex(), Liar(2**70)):
        assert mpz(other) == mpz(0) + other == other * mpz(1) == 2**70
    assert [1, 2] * mpz(2) == mpz(2) * [1, 2] == [1, 2, 1, 2]


def test_it_is_an_immutable_integral():
    a = alias = mpz(5)
    a += 1
    assert alias == 5 and isinstance(a, numbers.Integral)
    assert {5, Fraction(5), alias} == {5}
    with pytest.raises(AttributeError):
        alias.real = 1


@pytest.mark.parametrize("bits", [64 * 641, 2**20 + 1, 2**25])
def test_long_runs_of_ones(bits):
    ones = (mpz(1) << bits) - 1
    square = (1 << 2 * bits) - (1 << bits + 1) + 1
    assert ones * ones == square == -(-ones * ones)
    assert divmod(square + ones - 1, ones) == (ones, ones - 1)
    assert int(-ones - 1) == -(1 << bits)


@pytest.mark.parametrize("short_limbs", [1, 3, 64, 1025])
def test_unbalanced_products(short_limbs):
    a, b = (random.Random(limbs).getrandbits(64 * limbs) for limbs in (2**14, short_limbs))
    assert mpz(a) * b == a * b


def test_long_digits():
    for count in (4301, 100_000):
        power = mpz(10) ** count
        assert [str(power - 1), f"{power}"] == ["9" * count, "1" + "0" * count]
        assert mpz("9" * count) == power - 1
    assert mpz("0" * 10**7 + "7") == 7
    text = digits(fac(10**6))
    assert (len(text), sum(text.encode()) - ord("0") * len(text)) == (5_565_709, 23_903_442)


def test_lucas_lehmer_gives_the_published_residue():
    modulus, s = mpz(2) ** 88019 - 1, mpz(4)
    for _ in range(100):
        s = (s * s - 2) % modulus
    assert s & (2**64 - 1) == 0x7AFD2F95BF1D2361
