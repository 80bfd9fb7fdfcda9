"""Single tests for probable primes, with parameters of the caller's choice. `is_prime` is faster than any of them.

Each raises ValueError for an `n` below 1, or for parameters that the test is not defined for.
"""

from collections.abc import Callable
from typing import SupportsIndex

from ._functions import integer
from ._native import gcd, is_square, kronecker, mpz, powmod


def _decided(n: SupportsIndex, test: Callable[[mpz], bool]) -> bool:
    """Leaves only the odd numbers above 1 to `test`."""
    n = integer(n)
    if n < 1:
        raise ValueError("the number to test is not positive")
    return test(n) if n & 1 and n > 1 else n == 2


def _to_base(n: SupportsIndex, a: SupportsIndex, test: Callable[[mpz], bool]) -> bool:
    if integer(a) < 2:
        raise ValueError("the base is below 2")

    def if_coprime(n: mpz) -> bool:
        if gcd(n, a) != 1:
            raise ValueError("the base has a factor in common with the number")
        return test(n)

    return _decided(n, if_coprime)


def _split(even: mpz) -> tuple[mpz, int]:
    """Its odd part, and its factors of two."""
    twos = even.bit_scan1() or 0
    return even >> twos, twos


def is_fermat_prp(n: SupportsIndex, a: SupportsIndex, /) -> bool:
    """Whether `a**(n - 1)` is 1 modulo `n`."""
    return _to_base(n, a, lambda n: powmod(a, n - 1, n) == 1)


def is_euler_prp(n: SupportsIndex, a: SupportsIndex, /) -> bool:
    """Whether `a**((n - 1) // 2)` is the Jacobi symbol of `a`, modulo `n`."""
    return _to_base(n, a, lambda n: powmod(a, n >> 1, n) == kronecker(a, n) % n)


def is_strong_prp(n: SupportsIndex, a: SupportsIndex, /) -> bool:
    """Whether `n` passes Miller and Rabin's test to the base `a`."""

    def test(n: mpz) -> bool:
        odd, twos = _split(n - 1)
        power = powmod(a, odd, n)
        if power == 1:
            return True
        for _ in range(twos):
            if power == n - 1:
                return True
            power = power * power % n
        return False

    return _to_base(n, a, test)


def _lucas_terms(p: mpz, q: mpz, k: mpz, n: mpz) -> tuple[mpz, mpz, mpz]:
    """`U(k)`, `V(k)` and `q**k` modulo `n`."""
    this, after = mpz(0), mpz(1)
    for bit in k.digits(2):
        double, odd = this * (2 * after - p * this) % n, (after * after - q * this * this) % n
        this, after = (odd, (p * odd - q * double) % n) if bit == "1" else (double, odd)
    return this, (2 * after - p * this) % n, powmod(q, k, n)


def _lucas(n: mpz, p: mpz, q: mpz) -> bool:
    return not _lucas_terms(p, q, n - kronecker(p * p - 4 * q, n), n)[0]


def _strong_lucas(n: mpz, p: mpz, q: mpz) -> bool:
    odd, twos = _split(n - kronecker(p * p - 4 * q, n))
    u, v, power = _lucas_terms(p, q, odd, n)
    for _ in range(twos - 1):
        if not v:
            break
        v, power = (v * v - 2 * power) % n, power * power % n
    return not u or not v


def _with_parameters(n: SupportsIndex, p: mpz, q: mpz, test: Callable[[mpz, mpz, mpz], bool]) -> bool:
    discriminant = p * p - 4 * q
    if not discriminant:
        raise ValueError("p*p - 4*q is zero")

    def if_coprime(n: mpz) -> bool:
        if gcd(n, q * discriminant) not in (1, n):
            raise ValueError("q or p*p - 4*q has a factor in common with the number")
        return test(n, p, q)

    return _decided(n, if_coprime)


def _with_selfridges(n: SupportsIndex, test: Callable[[mpz, mpz, mpz], bool]) -> bool:
    """`p` is 1, and `p*p - 4*q` is the first of 5, -7, 9, -11, ... whose Jacobi symbol is -1."""

    def search(n: mpz) -> bool:
        if is_square(n):
            return False
        discriminant = 5
        while (symbol := kronecker(discriminant, n)) == 1:
            discriminant = -discriminant - 2 if discriminant > 0 else 2 - discriminant
        return test(n, mpz(1), mpz((1 - discriminant) // 4)) if symbol else n == abs(discriminant)

    return _decided(n, search)


def is_fibonacci_prp(n: SupportsIndex, p: SupportsIndex, q: SupportsIndex, /) -> bool:
    """Whether Lucas's `V(n)` is `p` modulo `n`, for a positive `p` and a `q` of 1 or -1."""
    first, second = integer(p), integer(q)
    if first < 1 or abs(second) != 1 or first * first == 4 * second:
        raise ValueError("p is not positive, q is not 1 or -1, or p*p - 4*q is zero")
    return _decided(n, lambda n: _lucas_terms(first, second, n, n)[1] == first % n)


def is_lucas_prp(n: SupportsIndex, p: SupportsIndex, q: SupportsIndex, /) -> bool:
    """Whether `n` divides Lucas's `U(n - j)`, where `j` is the Jacobi symbol of `p*p - 4*q`."""
    return _with_parameters(n, integer(p), integer(q), _lucas)


def is_strong_lucas_prp(n: SupportsIndex, p: SupportsIndex, q: SupportsIndex, /) -> bool:
    """The strong form of `is_lucas_prp`."""
    return _with_parameters(n, integer(p), integer(q), _strong_lucas)


def is_selfridge_prp(n: SupportsIndex, /) -> bool:
    """`is_lucas_prp` with Selfridge's parameters."""
    return _with_selfridges(n, _lucas)


def is_strong_selfridge_prp(n: SupportsIndex, /) -> bool:
    """`is_strong_lucas_prp` with Selfridge's parameters."""
    return _with_selfridges(n, _strong_lucas)


def is_bpsw_prp(n: SupportsIndex, /) -> bool:
    """Whether `n` passes both `is_strong_prp` to the base 2, and `is_selfridge_prp`."""
    return is_strong_prp(n, 2) and is_selfridge_prp(n)


def is_strong_bpsw_prp(n: SupportsIndex, /) -> bool:
    """Whether `n` passes both `is_strong_prp` to the base 2, and `is_strong_selfridge_prp`."""
    return is_strong_prp(n, 2) and is_strong_selfridge_prp(n)
