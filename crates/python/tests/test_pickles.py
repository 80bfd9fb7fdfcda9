"""Pickles. What a release has stored must open in every later one, so never change `VERSION_1`."""

import pickle

import pytest

from latticemul import mpq, mpz

VALUES = [mpz(0), mpz(-(2**64)), mpq(-3, 2**70)]
VERSION_1 = [
    b"(lp0\nclatticemul\nmpz\np1\n(V0\np2\nI16\ntp3\nRp4\nag1\n("
    b"V-10000000000000000\np5\nI16\ntp6\nRp7\naclatticemul\n"
    b"mpq\np8\n(g1\n(V-3\np9\nI16\ntp10\nRp11\ng1\n(V4000000000"
    b"00000000\np12\nI16\ntp13\nRp14\ntp15\nRp16\na.",
    b"\x80\x04\x95\x84\x00\x00\x00\x00\x00\x00\x00]\x94(\x8c\nlatticemul\x94\x8c\x03mpz\x94\x93\x94\x8c\x010\x94K\x10\x86\x94R\x94h\x03\x8c"
    b"\x12-10000000000000000\x94K\x10\x86\x94R\x94\x8c\nlatticemul\x94\x8c\x03mpq\x94\x93\x94h"
    b"\x03\x8c\x02-3\x94K\x10\x86\x94R\x94h\x03\x8c\x12400000000000000000\x94K\x10\x86\x94R\x94\x86\x94R\x94e.",
]


@pytest.mark.parametrize("stored", VERSION_1)
def test_version_1_opens(stored):
    assert repr(pickle.loads(stored)) == "[mpz(0), mpz(-18446744073709551616), mpq(-3,1180591620717411303424)]"


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_round_trip(protocol):
    values = [*VALUES, mpz(3) ** 100_000]
    assert repr(pickle.loads(pickle.dumps(values, protocol))) == repr(values)
