"""The functions that are a few steps on the native ones."""

import math
import operator
from typing import SupportsIndex

from ._native import comb, fac, fib, iroot_rem, is_probab_prime, kronecker, lucas, mpq, mpz


def integer(x: SupportsIndex) -> mpz:
    """Unlike `mpz` itself, this refuses floats and text."""
    return x if isinstance(x, mpz) else mpz(operator.index(x))


def iroot(x: SupportsIndex, n: SupportsIndex, /) -> tuple[mpz, bool]:
    """The root of degree `n`, rounded down, and whether it is exact."""
    root, rest = iroot_rem(x, n)
    return root, not rest


def divexact(x: SupportsIndex, y: SupportsIndex, /) -> mpz:
    """`x // y`, for a `y` that divides `x`."""
    return integer(x) // integer(y)


def remove(x: SupportsIndex, f: SupportsIndex, /) -> tuple[mpz, int]:
    """`x` without any factor `f`, and the count of those."""
    rest, power = integer(x), integer(f)
    if power < 2:
        raise ValueError("the factor is below 2")
    if power == 2 or not rest:
        count = rest.bit_scan1() or 0
        return rest >> count, count
    # Take out the factor, its square, its fourth power and so on while they divide. Then try each on the way down.
    powers = []
    while not (division := divmod(rest, power))[1]:
        powers.append(power)
        rest, power = division[0], power * power
    count = 2 ** len(powers) - 1
    for level, power in reversed(list(enumerate(powers))):
        if not (division := divmod(rest, power))[1]:
            rest, count = division[0], count + 2**level
    return rest, count


def is_prime(x: SupportsIndex, n: int = 25, /) -> bool:
    """Whether `x` is a prime or a probable prime. The test has no rounds, so `n` changes nothing."""
    return is_probab_prime(x, n) > 0


def prev_prime(x: SupportsIndex, /) -> mpz:
    """The greatest prime or probable prime below `x`."""
    candidate = integer(x) - 1
    if candidate < 2:
        raise ValueError("there is no prime below 2")
    while not is_probab_prime(candidate):
        candidate -= 1
    return candidate


def jacobi(x: SupportsIndex, y: SupportsIndex, /) -> int:
    """The Jacobi symbol, for an odd `y`."""
    if not integer(y) & 1:
        raise ValueError("the Jacobi symbol's second number is even")
    return kronecker(x, y)


def legendre(x: SupportsIndex, y: SupportsIndex, /) -> int:
    """The Legendre symbol. That `y` is a prime is not checked."""
    if integer(y) < 0:
        raise ValueError("the Legendre symbol's second number is negative")
    return jacobi(x, y)


def bincoef(n: SupportsIndex, k: SupportsIndex, /) -> mpz:
    """The same as `comb`."""
    return comb(n, k)


def double_fac(n: SupportsIndex, /) -> mpz:
    """`n * (n - 2) * (n - 4) * ...`"""
    half, is_odd = divmod(integer(n), 2)
    return (comb(n, half) * fac(half + 1)) >> half if is_odd else fac(half) << half


def fib2(n: SupportsIndex, /) -> tuple[mpz, mpz]:
    """The Fibonacci numbers of index `n` and `n - 1`."""
    return fib(n), fib(abs(integer(n) - 1))


def lucas2(n: SupportsIndex, /) -> tuple[mpz, mpz]:
    """The Lucas numbers of index `n` and `n - 1`."""
    return lucas(n), lucas(integer(n) - 1) if integer(n) else mpz(-1)


def num_digits(x: SupportsIndex, base: int = 10, /) -> int:
    """The exact count of digits in the absolute value of `x`, in a base from 2 to 62."""
    if not 2 <= operator.index(base) <= 62:
        raise ValueError("the base is not from 2 to 62")
    size = abs(integer(x))
    count = max(int((size.bit_length() - 1) / math.log2(base) * (1 - 1e-14)), 0) + 1
    while size >= mpz(base) ** count:
        count += 1
    return count


def popcount(x: SupportsIndex, /) -> int:
    """The count of ones among the bits of `x`. That of a negative number has no end, and is given as -1."""
    return -1 if integer(x) < 0 else integer(x).bit_count()


def numer(x: mpq | mpz | int, /) -> mpz:
    """The numerator."""
    return mpq(x, 1).numerator


def denom(x: mpq | mpz | int, /) -> mpz:
    """The denominator."""
    return mpq(x, 1).denominator


def qdiv(x: mpq | mpz | int, y: mpq | mpz | int = 1, /) -> mpq | mpz:
    """The exact quotient, as an `mpz` if it is whole."""
    quotient = mpq(x, y)
    return quotient.numerator if quotient.is_integer() else quotient
