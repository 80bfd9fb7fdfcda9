"""Values that are hard to get right, and the comparison of two ways to compute from them."""

import math
import random
import sys
from fractions import Fraction

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from latticemul import mpq, mpz

settings.register_profile(
    "ours", max_examples=150, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("ours")
sys.set_int_max_str_digits(0)

_near = st.integers(-2, 2)
_sizes = st.one_of(
    st.integers(0, 40),
    st.integers(0, 2**130),
    st.builds(lambda limbs, bit, near: 2 ** (64 * limbs + bit) + near, st.integers(1, 6), _near, _near),
    st.builds(lambda bits, near: 2**bits + near, st.integers(0, 1100), _near),
    st.builds(lambda digits, near: 10**digits + near, st.integers(0, 700), _near),
    # Halfway between two doubles, and beside that.
    st.builds(
        lambda m, shift, near: ((2 * m + 1) << shift) + near, st.integers(2**52, 2**53), st.integers(0, 972), _near
    ),
    st.builds(lambda bits, seed: random.Random(seed).getrandbits(bits), st.integers(1, 40000), st.integers()),
)
integers = st.builds(lambda size, sign: size * sign, _sizes, st.sampled_from([1, -1]))
short_integers = integers.filter(lambda x: x.bit_length() < 1200)
fractions = st.builds(Fraction, short_integers, short_integers.filter(bool))


def ours(value):
    return {int: mpz, Fraction: mpq}.get(type(value), lambda same: same)(value)


def plain(value):
    """A result in Python's own types, with its type, and so that a NaN equals itself and 0.0 differs from -0.0."""
    if isinstance(value, tuple):
        return tuple(map(plain, value))
    if type(value).__name__ == "mpz":
        return int, int(value)
    if type(value).__name__ == "mpq":
        return Fraction, Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, float):
        return float, "nan" if math.isnan(value) else value.hex()
    return type(value), repr(value) if isinstance(value, complex) else value


def outcome(function, *arguments):
    """The result, or the kind of error."""
    try:
        return plain(function(*arguments))
    except (ArithmeticError, TypeError, ValueError) as error:
        return type(error)


def check_every_mixture(function, a, b):
    expected = outcome(function, a, b)
    for pair in ((ours(a), ours(b)), (ours(a), b), (a, ours(b))):
        assert outcome(function, *pair) == expected, pair
