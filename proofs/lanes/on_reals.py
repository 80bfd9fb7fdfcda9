"""Follows one lane through operations on doubles, with a lemma of Gappa's for each rounding.

Intervals alone cannot see that `y w - q p` is small. So a value also has two polynomials:

| polynomial | its unknowns, beside `p` | it shows |
| --- | --- | --- |
| `expansion` | `1 / p`, the inputs over `p`, and the errors of roundings | bounds, since large terms have cancelled |
| `formula` | the inputs, and the results that were rounded | equalities and congruences |

Gappa could check a whole kernel at once, with the expansions as hints, but is too slow at that for a leaf's product.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from proofs.interval import Interval
from proofs.lanes import gappa
from proofs.lanes.gappa import ANY_REAL, U
from proofs.lanes.trace import WORD, Node, Trace, before_rounding, bits_of, constant_of, input_node
from proofs.polynomial import Number, Polynomial
from proofs.proof import ToolError, require

SIGN = 2**63
# The unknowns for `p` and `1 / p`.
MODULUS, RECIPROCAL = 0, 1


def last_place_of(number: Number) -> int:
    """The exponent of the greatest power of two of which `number` is a multiple."""
    if number.denominator.bit_count() > 1:
        return ANY_REAL
    return (number.numerator & -number.numerator).bit_length() - number.denominator.bit_length() if number else 1024


def double_of(word: int) -> Fraction:
    return Fraction(struct.unpack("<d", word.to_bytes(8, "little"))[0])


@dataclass(frozen=True)
class Real:
    """A multiple of `2^last_place` within `bounds`. Its operators are exact."""

    expansion: Polynomial
    formula: Polynomial
    bounds: Interval
    last_place: int
    # Whether the lane holds this integer as a signed word. Otherwise it holds a double.
    is_word: bool = False

    @staticmethod
    def of(value: Real | Number) -> Real:
        if isinstance(value, Real):
            return value
        value = value.numerator if value.denominator == 1 else value
        return Real(Polynomial.of(value), Polynomial.of(value), Interval(value, value), last_place_of(value))

    def __add__(self, other: Real | Number) -> Real:
        other = Real.of(other)
        last_place = min(self.last_place, other.last_place)
        return Real(
            self.expansion + other.expansion, self.formula + other.formula, self.bounds + other.bounds, last_place
        )

    def __sub__(self, other: Real | Number) -> Real:
        return self + other * -1

    def __mul__(self, other: Real | Number) -> Real:
        other = Real.of(other)
        expansion = (self.expansion * other.expansion).cancelled(MODULUS, RECIPROCAL)
        last_place = self.last_place + other.last_place
        return Real(expansion, self.formula * other.formula, self.bounds * other.bounds, last_place)


# Declares an input at a lane.
Hypothesis = Callable[["Reals", int], Real]


class Reals:
    """One proof. Its goals are checked as they are stated, and hold once `finish` has had the lemmas proved."""

    def __init__(self, trace: Trace, inputs: Mapping[str, Hypothesis], moduli: range = range(1, 2)) -> None:
        self.trace, self.inputs = trace, inputs
        self.ranges: list[Interval] = []
        self.last_places: list[int] = []
        self.lemmas: list[gappa.Lemma] = []
        self.values: dict[Node, Real] = {}
        self.p = self.unknown(Interval(moduli[0], moduli[-1]), 0)
        self.over_p = self.unknown(Interval(Fraction(1, moduli[-1]), Fraction(1, moduli[0])))
        # A kernel may test one sign. This is the case to follow, and what was tested.
        self.is_negative: bool | None = None
        self.tested: Real | None = None

    def unknown(self, bounds: Interval, last_place: int = ANY_REAL) -> Real:
        unknown = Polynomial.unknown(len(self.ranges))
        self.ranges.append(bounds)
        self.last_places.append(last_place)
        return Real(unknown, unknown, bounds, last_place)

    def input(self, name: str, lane: int) -> Real:
        return self.value(input_node(name, lane))

    def output(self, name: str, lane: int, *, is_word: bool = False) -> Real:
        require((value := self.value(self.trace[name][lane])).is_word == is_word, f"{name} has the right format")
        return value

    def assume(self, name: str, lane: int, hypothesis: Hypothesis) -> Real:
        """Takes an output as an unknown, of which another proof has shown the `hypothesis`."""
        self.values[self.trace[name][lane]] = value = hypothesis(self, lane)
        return value

    def value(self, lane: Node) -> Real:
        if lane not in self.values:
            self.values[lane] = self.evaluate(lane)
        return self.values[lane]

    def double(self, lane: Node) -> Real:
        if (word := constant_of(lane)) is not None:
            return Real.of(double_of(word))
        if (value := self.value(lane)).is_word:
            raise ToolError("a word is read as a double")
        return value

    def evaluate(self, lane: Node) -> Real:
        match lane.operation, lane.label, lane.operands:
            case "input", (str(name), int(index)), _:
                require(name.split(".")[0] in self.inputs, f"the result does not depend on {name}")
                return self.inputs[name.split(".")[0]](self, index)
            case "of modulus", "as a double", _:
                return self.p
            case "of modulus", "reciprocal", _:
                self.lemmas.append(gappa.RelativeRounding(self.over_p.bounds, U))
                return self.over_p * (self.unknown(Interval.around_zero(U)) + 1)
            case "fadd" | "fsub" | "fmul" | "fma" | "fnma", _, operands:
                return self.rounded(before_rounding(lane.operation, [self.double(operand) for operand in operands]))
            case "xor", _, (a, b) if constant_of(b) == SIGN:
                return self.double(a) * -1
            case "where", _, (mask, chosen, other):
                return self.double(chosen if self.is_set(mask) else other)
            case "and", _, (mask, chosen) if constant_of(chosen) is None:
                return self.double(chosen) if self.is_set(mask) else Real.of(0)
        return self.between_formats(lane)

    def bounds_of(self, value: Real) -> Interval:
        return value.bounds & Interval.of(value.expansion, self.ranges)

    def rounded(self, exact: Real) -> Real:
        lemma = gappa.Rounding.guess(self.bounds_of(exact), exact.last_place)
        self.lemmas.append(lemma)
        if not lemma.error:
            return replace(exact, bounds=lemma.rounded, last_place=lemma.new_place)
        error = self.unknown(Interval.around_zero(lemma.error))
        return replace(self.unknown(lemma.rounded, lemma.new_place), expansion=exact.expansion + error.expansion)

    def between_formats(self, lane: Node) -> Real:
        """Integer operations with a double's bits. From 2^e to 2^(e+1), those rise by 1 with each last place."""
        word = constant_of(lane.operands[1]) if len(lane.operands) == 2 else None
        if word is None or word >= SIGN:
            raise ToolError(f"{lane.operation} has no meaning on reals")
        value = self.value(lane.operands[0])
        match lane.operation, value.is_word:
            case "and", True if not word & (word + 1):
                # The low bits of a word are an unknown of their own.
                return replace(self.unknown(Interval(0, word), 0), is_word=True)
            case "sub", False:
                require(value.bounds.least >= 1, "a double that is read as a word is positive")
                least = 1 << gappa.floor_log2(value.bounds.least)
                self.within(value, least, 2 * least)
                return replace((value - least) * Fraction(2**52, least) + (bits_of(least) - word), is_word=True)
            case "or" | "add", True if word >> 52:
                # With no bits in common, `or` is a sum.
                if lane.operation == "or":
                    self.within(value, 0, (word & -word) - 1)
                power = double_of(word >> 52 << 52)
                real: Real = value * (power / 2**52) + double_of(word)
                self.within(real, power, 2 * power)
                return real
        raise ToolError(f"{lane.operation} by {word:#x} has no meaning on reals")

    def is_set(self, mask: Node) -> bool:
        """Follows the case `is_negative`, for a mask that is all ones where a value is negative."""
        if self.is_negative is None or self.tested:
            raise ToolError("this test of a sign has no case to follow")
        match mask:
            case Node("fless", (a, Node("constant", _, 0))):
                self.tested = self.double(a)
            # This is `Words::where_negative`, which spreads a word's top bit.
            case Node("and", (Node("sub", (Node("constant", _, 0), Node("shr", (a, Node("constant", _, 63))))), ones)):
                self.tested = self.value(a) if constant_of(ones) == WORD - 1 and self.value(a).is_word else None
        if not self.tested:
            raise ToolError("this mask has no meaning on reals")
        return self.is_negative

    def within(self, value: Real, least: Number, most: Number) -> None:
        bounds = self.bounds_of(value)
        found, wanted = (f"[{float(a)}, {float(b)}]" for a, b in [(bounds.least, bounds.most), (least, most)])
        require(bounds <= Interval(least, most), f"a value in {found} is in {wanted}")

    def near_zero(self, value: Real, most: Number) -> None:
        self.within(value, -most, most)

    def integer(self, value: Real) -> None:
        require(value.last_place >= 0, "a value is an integer")

    def centred(self, value: Real, k: Number) -> None:
        """The goal that `value` is an integer of size at most `k p`."""
        self.integer(value)
        self.near_zero(value * self.over_p, k)

    def equal(self, value: Real, expected: Real) -> None:
        require(value.formula == expected.formula, "the result is exact")

    def congruent(self, value: Real, expected: Real, over_modulus: Real) -> None:
        """The goal that their difference, divided by the modulus, is an integer."""
        multiple = ((value.formula - expected.formula) * over_modulus.formula).cancelled(MODULUS, RECIPROCAL)
        for monomial, coefficient in multiple.terms.items():
            last_place = last_place_of(coefficient) + sum(self.last_places[unknown] for unknown in monomial)
            require(last_place >= 0, "the result has the right residue")

    def finish(self) -> None:
        gappa.prove(self.lemmas)


def between(least: Number, most: Number, *, is_word: bool = False, last_place: int = 0) -> Hypothesis:
    """A multiple of `2^last_place` in that range."""
    return lambda reals, _: replace(reals.unknown(Interval(least, most), last_place), is_word=is_word)


def centred(k: Number) -> Hypothesis:
    """An integer of size at most `k p`."""

    def declare(reals: Reals, _: int) -> Real:
        scaled = reals.unknown(Interval.around_zero(k)) * reals.p
        return replace(reals.unknown(scaled.bounds, 0), expansion=scaled.expansion)

    return declare


def quotient_of(name: str, error: Number) -> Hypothesis:
    """A number within `error` of the input `name` over `p`."""
    return lambda reals, lane: reals.input(name, lane) * reals.over_p + reals.unknown(Interval.around_zero(error))
