"""Follows one lane through operations on integers, for z3.

A lane holds a polynomial in the inputs, which is right modulo 2^64. Sums and low products need no more. Where an
operation reads a value's true bits, `low` takes off the multiple of a power of two that it must: a known one if z3 can
show which, and otherwise one with a new unknown.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

from proofs.lanes.theory import Theory
from proofs.lanes.trace import Node, Trace, bits_of, constant_of, required_constant
from proofs.polynomial import ZERO, Polynomial
from proofs.proof import ToolError, require


class Halves(NamedTuple):
    """A lane as two polynomials, each of which is right modulo 2^32."""

    low: Polynomial
    high: Polynomial


Value = Polynomial | Halves
# Declares an input at a lane.
Hypothesis = Callable[["Integers", int], Value]


class Integers:
    """One proof."""

    def __init__(self, trace: Trace, inputs: Mapping[str, Hypothesis], moduli: range = range(1, 2)) -> None:
        self.trace, self.inputs = trace, inputs
        self.theory = Theory()
        self.values: dict[Node, Value] = {}
        self.lows: dict[tuple[Polynomial, int], Polynomial] = {}
        # `inverse p` is 1 modulo 2^64.
        self.p, self.inverse = self.theory.unknown(), self.theory.unknown()
        self.modulus_facts = [self.p - moduli[0], moduli[-1] - self.p]
        self.theory.assume(*self.modulus_facts)

    def between(self, least: Polynomial | int, most: Polynomial | int) -> Polynomial:
        """A new unknown in that range."""
        unknown = self.theory.unknown()
        self.theory.assume(unknown - least, most - unknown)
        return unknown

    def shoup_quotient(self, w: Polynomial, bits: int) -> Polynomial:
        """A new unknown, `floor(w 2^bits / p)`, for a `w` below `p`."""
        quotient = self.between(0, 2**bits - 1)
        remainder = w * 2**bits - quotient * self.p
        self.theory.assume(remainder, self.p - 1 - remainder)
        return quotient

    def residue(self, value: Polynomial, bits: int) -> Polynomial:
        """A normal form modulo `2^bits`. A term whose coefficient is a fraction stays as it is."""
        whole = Polynomial((monomial, int(c)) for monomial, c in value.terms.items() if c.denominator == 1)
        return whole.cancelled(min(self.p.unknowns), min(self.inverse.unknowns)).modulo(2**bits) + (value - whole)

    def low(self, value: Polynomial, bits: int) -> Polynomial:
        """The low bits. Values with the same residue get the same polynomial, as Montgomery's method needs."""
        residue = self.residue(value, bits)
        if (residue, bits) not in self.lows:
            self.lows[residue, bits] = residue - self.quotient(residue, 2**bits) * 2**bits
        return self.lows[residue, bits]

    def quotient(self, value: Polynomial, radix: int) -> Polynomial:
        """`floor(value / radix)`, in the simplest form that z3 can justify."""
        for known in (0, -1):
            if self.theory.shows_range(value, known * radix, (known + 1) * radix - 1):
                return Polynomial.of(known)
        for larger in (0, 1):
            if self.theory.shows_range(value, (larger - 1) * radix, (larger + 1) * radix - 1):
                return larger - self.theory.is_negative(value - larger * radix)
        quotient = self.theory.unknown()
        self.theory.assume(value - quotient * radix, (quotient + 1) * radix - 1 - value)
        if self.theory.shows(value):
            self.theory.assume(quotient)
        return quotient

    def high(self, value: Polynomial, bits: int) -> Polynomial:
        """The quotient by `2^bits`, rounded down."""
        return (value - self.low(value, bits)) * Fraction(1, 2**bits)

    def product(self, a: Polynomial, b: Polynomial, bits: int) -> Polynomial:
        """That of the low bits of both. Each factor times the other's bounds gives z3 the product's bounds."""
        a, b = self.low(a, bits), self.low(b, bits)
        for factor, other in [(a, b), (b, a)]:
            bounds = [other, 2 ** self.width(other, bits) - 1 - other]
            bounds += self.modulus_facts if other.unknowns == self.p.unknowns else []
            self.theory.assume(*(factor * bound for bound in bounds), multiplied=False)
        return a * b

    def width(self, value: Polynomial, most: int) -> int:
        """The fewest bits that can be shown to hold `value`, which `most` do."""
        return bisect_left(range(most), True, key=lambda bits: self.theory.shows(2**bits - 1 - value))

    def least(self, a: Polynomial, b: Polynomial, bits: int) -> Polynomial:
        if a == b:
            return a
        return a + self.theory.is_negative(self.low(b, bits) - self.low(a, bits)) * (b - a)

    def value(self, lane: Node) -> Value:
        if lane not in self.values:
            self.values[lane] = self.evaluate(lane)
        return self.values[lane]

    def word(self, lane: Node) -> Polynomial:
        value = self.value(lane)
        return self.low(value.low, 32) + self.low(value.high, 32) * 2**32 if isinstance(value, Halves) else value

    def half(self, lane: Node, index: int) -> Polynomial:
        value = self.value(lane)
        return value[index] if isinstance(value, Halves) else self.high(value, 32) if index else value

    def by_halves(self, combine: Callable[[Polynomial, Polynomial], Polynomial], a: Node, b: Node) -> Halves:
        return Halves(*(combine(self.half(a, index), self.half(b, index)) for index in (0, 1)))

    def evaluate(self, lane: Node) -> Value:
        match lane.operation, lane.label, lane.operands:
            case "input", (str(name), int(index)), _:
                return self.inputs[name.split(".")[0]](self, index)
            case "constant", int(word), _:
                return Polynomial.of(word)
            case "of modulus", _, _:
                return self.of_modulus(lane)
            case "add", _, (a, b):
                return self.word(a) + self.word(b)
            case "sub", _, (a, b):
                return self.word(a) - self.word(b)
            case "min", _, (a, b):
                return self.least(self.word(a), self.word(b), 64)
            case "shr", _, (a, count) if constant_of(count) == 32:
                return Halves(self.half(a, 1), ZERO)
            case "shr", _, (a, count):
                return self.high(self.low(self.word(a), 64), required_constant(count))
            case "plus low", _, (total, a, b):
                return self.word(total) + self.low(self.product(self.word(a), self.word(b), 52), 52)
            case "plus high", _, (total, a, b):
                return self.word(total) + self.high(self.product(self.word(a), self.word(b), 52), 52)
            case "lookup", _, (index, *table):
                place, entries = self.low(self.word(index), 4), [self.word(entry) for entry in table]
                steps = [self.theory.is_negative(row - place) * (entries[row + 1] - entries[row]) for row in range(15)]
                return entries[0] + Polynomial.sum(steps)
            case "halves", (int(first), int(second)), (a, b):
                return Halves(self.half(a, first), self.half(b, second))
            case "add halves", _, (a, b):
                return self.by_halves(Polynomial.__add__, a, b)
            case "sub halves", _, (a, b):
                return self.by_halves(Polynomial.__sub__, a, b)
            case "mul halves", _, (a, b):
                return self.by_halves(Polynomial.__mul__, a, b)
            case "min halves", _, (a, b):
                return self.by_halves(lambda a, b: self.least(a, b, 32), a, b)
            case "mul low halves", _, (a, b):
                return self.product(self.half(a, 0), self.half(b, 0), 32)
        return self.by_constant(lane)

    def of_modulus(self, lane: Node) -> Value:
        match lane.label:
            case "multiple", int(k):
                return self.p * k
            case "inverse", int(sign):
                return self.inverse * sign
            case "in both halves":
                return Halves(self.p, self.p)
            case "inverse in both halves":
                return Halves(self.inverse, self.inverse)
            case "Shoup's quotient of 1":
                return self.shoup_quotient(Polynomial.of(1), 52)
        raise ToolError(f"the constant {lane.label} has no meaning on integers")

    def by_constant(self, lane: Node) -> Value:
        word = constant_of(lane.operands[1]) if len(lane.operands) == 2 else None
        match lane.operation, lane.operands, word:
            case "and", (a, _), 0xFFFF_FFFF_0000_0000:
                return Halves(ZERO, self.half(a, 1))
            case "and", (a, _), int(mask) if not mask & (mask + 1):
                return self.low(self.word(a), mask.bit_length())
            case "xor", (a, _), int(flipped) if flipped:
                # Flipping the top bit of a number adds that bit, with no carry out. The bits above are only set.
                top = flipped & -flipped
                require(self.theory.shows_range(self.word(a), 0, 2 * top - 1), "only a top bit is flipped")
                return self.low(self.word(a) + top, top.bit_length()) + (flipped - top)
        raise ToolError(f"{lane.operation} has no meaning on integers")

    def integer_in_double(self, lane: Node) -> Polynomial:
        """The value of a difference of two doubles from 2^52 to 2^53. There their bits rise by 1 as they do."""
        if lane.operation != "fsub":
            raise ToolError(f"{lane.operation} does not make a double of an integer")
        a, b = (self.low(self.word(operand), 64) for operand in lane.operands)
        for operand in (a, b):
            self.within(operand, bits_of(2**52), bits_of(2**53))
        return a - b

    def within(self, value: Polynomial, least: Polynomial | int, most: Polynomial | int) -> None:
        require(self.theory.shows_range(value, least, most), "the result is in its range")

    def congruent(self, value: Polynomial, expected: Polynomial) -> None:
        """The goal that their difference is `p` times a polynomial with integer coefficients."""
        terms = (value - expected).terms.items()
        require(all(self.p.unknowns <= set(term) and c.denominator == 1 for term, c in terms), "the residue is right")

    def is_multiplier(self, parts: list[Polynomial], bits: int, x: Polynomial) -> None:
        """The goal that the low bits of `parts` are `w = x / 2^bits` modulo `p`, and Shoup's quotient of that."""
        w, quotient = (self.low(part, bits) for part in parts)
        self.within(w, 0, self.p - 1)
        self.within(w * 2**bits - quotient * self.p, 0, self.p - 1)
        self.congruent(w * 2**bits, x)

    def finish(self) -> None:
        if not self.theory.allows("true"):
            raise ToolError("the hypotheses contradict each other")
