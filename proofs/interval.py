"""Exact interval arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from proofs.polynomial import Number, Polynomial


@dataclass(frozen=True, slots=True)
class Interval:
    """Both ends are included."""

    least: Number
    most: Number

    @staticmethod
    def around_zero(size: Number) -> Interval:
        return Interval(-size, size)

    @staticmethod
    def of(polynomial: Polynomial, unknowns: Sequence[Interval]) -> Interval:
        """The sum of the ranges of the terms."""
        total = Interval(0, 0)
        for monomial, coefficient in polynomial.terms.items():
            term = Interval(coefficient, coefficient)
            for unknown in monomial:
                term *= unknowns[unknown]
            total += term
        return total

    def __add__(self, other: Interval) -> Interval:
        return Interval(self.least + other.least, self.most + other.most)

    def __mul__(self, other: Interval) -> Interval:
        corners = [a * b for a in {self.least, self.most} for b in {other.least, other.most}]
        return Interval(min(corners), max(corners))

    def __and__(self, other: Interval) -> Interval:
        return Interval(max(self.least, other.least), min(self.most, other.most))

    def __le__(self, other: Interval) -> bool:
        """Whether this lies within `other`."""
        return other.least <= self.least and self.most <= other.most

    @property
    def size(self) -> Number:
        return max(-self.least, self.most)
