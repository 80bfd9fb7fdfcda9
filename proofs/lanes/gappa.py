"""Lemmas about one rounding to a double, which Gappa proves."""

import subprocess
from collections.abc import Iterable
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from proofs.interval import Interval
from proofs.polynomial import Number
from proofs.proof import ToolError, UnprovedError

U = Fraction(1, 2**53)
# The exponent that stands for no last place at all.
ANY_REAL = -(10**6)
# Bounds are rounded outward to this many bits.
BOUND_BITS = 128
REFUSAL = "Error: some properties were not satisfied"


def floor_log2(x: Number) -> int:
    estimate = x.numerator.bit_length() - x.denominator.bit_length()
    return estimate if Fraction(2) ** estimate <= x else estimate - 1


def outward(interval: Interval) -> str:
    exponent = floor_log2(interval.size or 1) - BOUND_BITS
    unit = Fraction(2) ** exponent
    return f"[{floor(interval.least / unit)}b{exponent}, {ceil(interval.most / unit)}b{exponent}]"


def exactly(interval: Interval) -> str:
    """For dyadic ends."""
    ends = (f"{end.numerator}b{1 - end.denominator.bit_length()}" for end in (interval.least, interval.most))
    return f"[{', '.join(ends)}]"


class Rounding(NamedTuple):
    """Take any multiple of `2^last_place` in `exact`. It rounds to a multiple of `2^new_place` in `rounded`, and moves
    by at most `error`."""

    exact: Interval
    last_place: int
    rounded: Interval
    new_place: int
    error: Number

    @staticmethod
    def guess(exact: Interval, last_place: int) -> "Rounding":
        """Nothing rests on this guess until Gappa has proved it."""
        rounded = Interval(Fraction(float(exact.least)), Fraction(float(exact.most)))
        nearest_zero = max(rounded.least, -rounded.most)
        new_place = max(last_place, floor_log2(nearest_zero) - 52 if nearest_zero > 0 else -1074)
        top = -floor_log2(1 / Fraction(exact.size or 1))
        error = 0 if top <= 53 + last_place else Fraction(2) ** (top - 54)
        return Rounding(exact, last_place, rounded, new_place, error)

    def text(self, x: str) -> tuple[str, str]:
        """The hypotheses and the goals."""
        place = f" /\\ @FIX({x}, {self.last_place})" if self.last_place >= -1074 else ""
        return (
            f"{x} in {outward(self.exact)}{place}",
            f"rounded({x}) in {exactly(self.rounded)} /\\ @FIX(rounded({x}), {self.new_place}) /\\ "
            f"rounded({x}) - {x} in {exactly(Interval.around_zero(self.error))}",
        )


class RelativeRounding(NamedTuple):
    """Any number in `exact` moves by at most `error` of itself."""

    exact: Interval
    error: Number

    def text(self, x: str) -> tuple[str, str]:
        return f"{x} in {outward(self.exact)}", f"rounded({x}) -/ {x} in {exactly(Interval.around_zero(self.error))}"


Lemma = Rounding | RelativeRounding
_proved: set[Lemma] = set()


def run(script: str) -> None:
    options = [f"-Eprecision={2 * BOUND_BITS}", "-Eno-auto-dichotomy", "-Echange-threshold=0"]
    done = subprocess.run(["gappa", *options], input=script, capture_output=True, text=True, check=False)
    said = done.stdout + done.stderr
    if done.returncode and said.startswith(REFUSAL) and "Warning" not in said:
        raise UnprovedError(said)
    # Gappa only warns of contradictory hypotheses or a false hint, and then exits with 0. So it must say nothing.
    if done.returncode or said:
        raise ToolError(f"Gappa: {said}")


def prove(lemmas: Iterable[Lemma]) -> None:
    new = [lemma for lemma in dict.fromkeys(lemmas) if lemma not in _proved]
    if new:
        parts = zip(*(lemma.text(f"x{index}") for index, lemma in enumerate(new)), strict=True)
        hypotheses, goals = (" /\\\n".join(part) for part in parts)
        run(f"@rounded = float<ieee_64, ne>;\n{{ {hypotheses}\n-> {goals} }}")
        _proved.update(new)
