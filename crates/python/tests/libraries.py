"""Runs tests of mpmath's or SymPy's own: python -m latticemul libraries.py PYTEST_ARGUMENT...

It fails if the library did not run on our types.
"""

import sys

import mpmath
import pytest

import latticemul


class Plugin:
    """In place of the settings for pytest that the libraries leave out of their wheels."""

    def pytest_configure(self, config):
        for mark in ("slow", "tooslow", "nocache_fail"):
            config.addinivalue_line("markers", mark)

    def pytest_runtest_setup(self):
        mpmath.mp.prec = mpmath.iv.prec = 53
        mpmath.mp.pretty = mpmath.iv.pretty = False
        if hasattr(mpmath.mp, "rounding"):
            mpmath.mp.rounding, mpmath.mp.pretty_dps = "n", "str"


status = pytest.main(["-q", "-p", "no:cacheprovider", "--pyargs", *sys.argv[1:]], plugins=[Plugin()])
assert type(mpmath.mpf(3).man) is latticemul.mpz
if sympy := sys.modules.get("sympy"):
    assert type(sympy.ZZ(3)) is latticemul.mpz and type(sympy.QQ(1, 3)) is latticemul.mpq
sys.exit(status)
