"""`convolve` against the sums written out."""

import numpy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from hard_values import short_integers
from latticemul import convolve, mpz

moduli = st.none() | st.sampled_from(
    [1, 2, 641, 998244353, 2**32, 2**63, 2**63 + 1, 2**64 - 1, 2**64, 2**64 + 1, 10**50]
)
vectors = arrays.arrays(arrays.integer_dtypes() | arrays.unsigned_integer_dtypes(), st.integers(0, 70))


def by_schoolbook(a, b, modulus):
    sums = [0] * (len(a) + len(b) - 1 if len(a) and len(b) else 0)
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            sums[i + j] += int(x) * int(y)
    return [value % modulus for value in sums] if modulus else sums


@given(st.lists(short_integers), st.lists(short_integers), moduli)
def test_sequences(a, b, modulus):
    result = convolve(a, tuple(map(mpz, b)), modulus)
    assert result == by_schoolbook(a, b, modulus) and all(type(value) is int for value in result)
    assert convolve(a, a, modulus) == by_schoolbook(a, a, modulus)


@given(vectors, vectors, st.sampled_from([1, -1, 3]), moduli)
def test_arrays_of_any_type_order_and_stride(a, b, step, modulus):
    expected = by_schoolbook(a[::step], b, modulus)
    assert convolve(a[::step], b, modulus).tolist() == convolve(a[::step], b.tolist(), modulus).tolist() == expected


@pytest.mark.parametrize("kind", ["i1", "u1", ">i4", "i8", ">u8"])
@pytest.mark.parametrize("modulus", [None, 998244353, 2**64 - 1])
def test_long_arrays_of_extremes(kind, modulus):
    count, limits = 3000, numpy.iinfo(kind)
    for x, y in ((limits.min, limits.min), (limits.min, limits.max), (limits.max, limits.max)):
        sums = [x * y * min(k + 1, 2 * count - 1 - k) for k in range(2 * count - 1)]
        result = convolve(numpy.full(count, x, kind), numpy.full(count, y, kind), modulus)
        assert result.tolist() == [value % modulus if modulus else value for value in sums]


def test_the_type_holds_the_result():
    def type_of(x, y, modulus=None):
        return convolve(numpy.array([x]), [y], modulus).dtype

    assert type_of(2**62, -2) == type_of(1, -1, 2**63) == numpy.int64
    assert type_of(1, -1, 2**64) == numpy.uint64
    assert type_of(2**62, 2) == type_of(1, -1, 2**64 + 1) == numpy.dtype(object)


def test_odd_arrays():
    unaligned = numpy.frombuffer(b"\0" + numpy.arange(3).tobytes(), numpy.int64, offset=1)
    assert convolve(unaligned, numpy.array([True, True])).tolist() == [0, 1, 3, 2]
    assert convolve(numpy.array([2**70], dtype=object), numpy.broadcast_to(1, 2)).tolist() == [2**70] * 2


@pytest.mark.parametrize(
    ("a", "modulus", "error", "cause"),
    [
        ([1, 2.0], None, TypeError, "item 1 is a float"),
        (numpy.ones(2), None, TypeError, "has float64"),
        ({1, 2}, None, TypeError, "no order"),
        (numpy.ones((2, 2), int), None, ValueError, "one dimension"),
        (numpy.ma.array([1, 2], mask=[0, 1]), None, ValueError, "masked"),
        ([1], 0, ValueError, "not positive"),
        ([1], -5, ValueError, "not positive"),
        ([1], 5.0, TypeError, "float"),
    ],
)
def test_bad_input_is_refused_with_its_cause(a, modulus, error, cause):
    with pytest.raises(error, match=cause):
        convolve(a, [1], modulus)
