"""The functions against gmpy2's."""

import gmpy2
import pytest
from hypothesis import given
from hypothesis import strategies as st

import latticemul
from hard_values import fractions, integers, ours, outcome, short_integers

counts = st.integers(-2, 40) | st.integers(0, 3000)
small = st.integers(-6, 12)
near_powers = st.builds(lambda x, k, near: x**k + near, short_integers, st.integers(2, 7), st.integers(-1, 1))
PSEUDOPRIMES = [2047, 3277, 561, 41041, 5777, 10877, 323, 1093**2, 3215031751, 3825123056546413051]
candidates = (
    st.integers(-3, 400)
    | st.sampled_from(PSEUDOPRIMES)
    | st.builds(lambda bits, near: 2**bits + near, st.sampled_from([32, 61, 64, 127]), st.integers(-60, 60))
)
ARGUMENTS = {
    "isqrt isqrt_rem is_square is_power": [integers | near_powers],
    "iroot iroot_rem": [near_powers, st.integers(-1, 8) | counts],
    "gcd lcm gcdext invert kronecker jacobi": [integers, integers],
    "powmod": [short_integers] * 3,
    "legendre": [integers, st.sampled_from([3, 7, 2**61 - 1, 2**127 - 1, 4, -3])],
    "fac double_fac primorial fib fib2 lucas lucas2": [counts],
    "comb bincoef": [short_integers | counts, st.integers(-1, 70)],
    "digits": [integers, st.integers(2, 62)],
    "bit_length popcount": [integers],
    "bit_scan0 bit_scan1": [integers, counts],
    "remove": [near_powers, small],
    "numer denom qdiv": [fractions],
    "is_prime next_prime prev_prime is_selfridge_prp is_strong_selfridge_prp is_bpsw_prp is_strong_bpsw_prp": [
        candidates
    ],
    "is_fermat_prp is_euler_prp is_strong_prp": [candidates, small],
    "is_lucas_prp is_strong_lucas_prp is_fibonacci_prp": [candidates, small, small],
}
CASES = {name: strategies for names, strategies in ARGUMENTS.items() for name in names.split()}


@pytest.mark.parametrize("name", CASES)
@given(data=st.data())
def test_it_agrees_with_gmpy2(name, data):
    arguments = data.draw(st.tuples(*CASES[name]))
    expected = outcome(getattr(gmpy2, name), *arguments)
    assert outcome(getattr(latticemul, name), *arguments) == expected
    assert outcome(getattr(latticemul, name), *map(ours, arguments)) == expected


@pytest.mark.parametrize("name", CASES)
def test_a_float_is_refused(name):
    with pytest.raises(TypeError):
        getattr(latticemul, name)(*[3.0] * len(CASES[name]))


@given(integers, integers.filter(bool))
def test_exact_division(a, b):
    assert latticemul.divexact(a * b, b) == a


@given(integers, st.integers(2, 62))
def test_the_count_of_digits_is_exact(a, base):
    assert latticemul.num_digits(a, base) == len(latticemul.digits(abs(a), base))
    assert latticemul.mpz(latticemul.digits(a, base), base) == a


def test_a_probable_prime_is_told_from_a_proved_one():
    assert [latticemul.is_probab_prime(n) for n in (2047, 2**61 - 1, 10**100 + 267)] == [0, 2, 1]


def test_gcds_of_any_count():
    assert (latticemul.gcd(), latticemul.gcd(-4), latticemul.gcd(12, 18, 8)) == (0, 4, 2)
    assert (latticemul.lcm(), latticemul.lcm(-4), latticemul.lcm(12, 18, 8)) == (1, 4, 72)


def test_euclids_extremes():
    ones = [2**bits - 1 for bits in (600_000, 450_000)]
    for a, b in (latticemul.fib2(400_000), ones, (ones[0], ones[0]), (5 * ones[0], 7 * ones[0])):
        assert outcome(latticemul.gcdext, a, b) == outcome(gmpy2.gcdext, int(a), int(b))
