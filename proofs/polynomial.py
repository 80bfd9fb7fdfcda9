"""Sparse polynomials with exact coefficients.

A proof has thousands of unknowns and few in any term, which the dense exponent vectors of SymPy's rings do not suit.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction

Number = int | Fraction
Unknown = int
# A product of unknowns, sorted, with one entry for each power.
Monomial = tuple[Unknown, ...]


class Polynomial:
    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Monomial, Number]] = ()) -> None:
        sums: dict[Monomial, Number] = {}
        for monomial, coefficient in terms:
            sums[monomial] = sums.get(monomial, 0) + coefficient
        self.terms: Mapping[Monomial, Number] = {monomial: c for monomial, c in sums.items() if c}

    @staticmethod
    def of(value: Polynomial | Number) -> Polynomial:
        return value if isinstance(value, Polynomial) else Polynomial([((), value)])

    @staticmethod
    def unknown(unknown: Unknown) -> Polynomial:
        return Polynomial([((unknown,), 1)])

    @staticmethod
    def sum(parts: Iterable[Polynomial]) -> Polynomial:
        return Polynomial(term for part in parts for term in part.terms.items())

    def __add__(self, other: Polynomial | Number) -> Polynomial:
        return Polynomial.sum([self, Polynomial.of(other)])

    def __neg__(self) -> Polynomial:
        return self * -1

    def __sub__(self, other: Polynomial | Number) -> Polynomial:
        return self + -other

    def __rsub__(self, other: Number) -> Polynomial:
        return -self + other

    def __mul__(self, other: Polynomial | Number) -> Polynomial:
        if not isinstance(other, Polynomial):
            return Polynomial((monomial, c * other) for monomial, c in self.terms.items())
        return Polynomial(
            (tuple(sorted(left + right)), c * d) for left, c in self.terms.items() for right, d in other.terms.items()
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial | int | Fraction) and self.terms == Polynomial.of(other).terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    @property
    def constant(self) -> Number:
        return self.terms.get((), 0)

    @property
    def unknowns(self) -> set[Unknown]:
        return {unknown for monomial in self.terms for unknown in monomial}

    def substituted(self, unknown: Unknown, value: Polynomial | Number) -> Polynomial:
        def term(monomial: Monomial, coefficient: Number) -> Polynomial:
            result = Polynomial([(tuple(other for other in monomial if other != unknown), coefficient)])
            for _ in range(monomial.count(unknown)):
                result *= value
            return result

        return Polynomial.sum(term(*entry) for entry in self.terms.items())

    def cancelled(self, a: Unknown, b: Unknown, product: int = 1) -> Polynomial:
        """With `product` in the place of each `a b`."""
        terms = []
        for monomial, coefficient in self.terms.items():
            while a in monomial and b in monomial:
                monomial, coefficient = without(without(monomial, a), b), coefficient * product
            terms.append((monomial, coefficient))
        return Polynomial(terms)

    def modulo(self, modulus: int) -> Polynomial:
        """With each coefficient, which must be an integer, replaced by its residue of least size."""
        half = modulus // 2
        return Polynomial((monomial, (c + half) % modulus - half) for monomial, c in self.terms.items())


ZERO = Polynomial()


def without(monomial: Monomial, unknown: Unknown) -> Monomial:
    """`monomial` divided by one of its unknowns."""
    place = monomial.index(unknown)
    return monomial[:place] + monomial[place + 1 :]
