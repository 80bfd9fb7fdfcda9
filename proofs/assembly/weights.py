"""Identities and bounds among the limbs and carries of one run of a routine.

Each sum or product is a *step*, which says that `low + radix high = total`. To bound a polynomial in the results, go
back through the steps, and add to it the multiple of each equation that removes that step's unknown. This passes the
*weight* of a result on to its operands. In a right product, all that is left is each product of two limbs with its
weight, and the carries that were dropped. Those must be shown to be zero.

Any multiple of an equation may be added, so a poor choice of weight can fail a proof, but never pass a false one.
"""

from collections.abc import Iterator
from typing import NamedTuple

from proofs.interval import Interval
from proofs.polynomial import Monomial, Number, Polynomial, Unknown

LIMB = 2**64
# A carry's weight is divided by the radix at each limb below it. This keeps such weights integers.
CARRY_SCALE = LIMB**64
# A limb that Montgomery's method clears is at most this many steps from the multiplier that clears it.
CLEARING_STEPS = 4


class Step(NamedTuple):
    low: Unknown
    high: Unknown
    total: Polynomial
    radix: int


class Ledger:
    def __init__(self) -> None:
        self.ranges: list[Interval] = []
        self.steps: list[Step] = []
        self.step_of: dict[Unknown, int] = {}
        self.splits: dict[tuple[Polynomial, int], tuple[Polynomial, Polynomial]] = {}
        # Two inputs whose product is -1 modulo 2^64.
        self.inverses: tuple[Unknown, Unknown] | None = None

    def unknown(self, most: Number = LIMB - 1) -> Polynomial:
        self.ranges.append(Interval(0, most))
        return Polynomial.unknown(len(self.ranges) - 1)

    def range_of(self, value: Polynomial) -> Interval:
        return Interval.of(value, self.ranges)

    def split(self, total: Polynomial, radix: int = LIMB) -> tuple[Polynomial, Polynomial]:
        """The remainder and the quotient by `radix` of a sum or product of machine words, which is never negative."""
        if (total, radix) not in self.splits:
            self.splits[total, radix] = self.new_split(total, radix)
        return self.splits[total, radix]

    def new_split(self, total: Polynomial, radix: int) -> tuple[Polynomial, Polynomial]:
        bounds, unknowns = self.range_of(total), total.unknowns
        if bounds.least // radix == bounds.most // radix:
            return total - bounds.most // radix * radix, Polynomial.of(bounds.most // radix)
        if len(unknowns) == 1 and self.ranges[bit := min(unknowns)].most == 1:
            # This is how a carry moves from a register to a flag. Both parts are linear in a single bit.
            clear, is_set = (divmod(int(total.substituted(bit, value).constant), radix) for value in (0, 1))
            high, low = (Polynomial.unknown(bit) * (b - a) + a for a, b in zip(clear, is_set, strict=True))
            return low, high
        first = len(self.ranges)
        self.step_of[first] = self.step_of[first + 1] = len(self.steps)
        self.steps.append(Step(first, first + 1, total, radix))
        return self.unknown(radix - 1), self.unknown(bounds.most // radix)

    def undo_steps(self, weights: dict[Monomial, Number], last: int) -> Iterator[list[tuple[Monomial, Number]]]:
        """Changes `weights` for each step from `last` back, and yields the weights that it has just replaced."""
        for low, high, total, radix in self.steps[last::-1]:
            weight = weights.get((high,), 0) // radix or weights.get((low,), 0)
            if weight:
                changes = [((low,), -1), ((high,), -radix), *total.terms.items()]
                replaced = [(monomial, weights.get(monomial, 0)) for monomial, _ in changes]
                for monomial, coefficient in changes:
                    weights[monomial] = weights.get(monomial, 0) + weight * coefficient
                yield replaced

    def cannot_carry(self, high: Unknown) -> bool:
        """Goes back only until the bound is below 1, which is usually at the start of the carry's own row."""

        def most(monomial: Monomial, weight: Number) -> Number:
            if weight < 0 and monomial:
                return 0
            for unknown in monomial:
                weight *= self.ranges[unknown].most
            return weight

        weights: dict[Monomial, Number] = {(high,): CARRY_SCALE}
        bound = most((high,), CARRY_SCALE)
        for replaced in self.undo_steps(weights, self.step_of[high]):
            bound += sum(most(monomial, weights[monomial]) - most(monomial, old) for monomial, old in replaced)
            if bound < CARRY_SCALE:
                return True
        return False

    def is_cleared(self, low: Unknown) -> bool:
        """Whether that limb is zero modulo 2^64, by the choice of its row's multiplier."""
        if not self.inverses:
            return False
        residue = Polynomial.unknown(low)
        for _ in range(CLEARING_STEPS):
            steps = [self.steps[self.step_of[unknown]] for unknown in residue.unknowns if unknown in self.step_of]
            lows = [step for step in steps if step.low in residue.unknowns and step.radix == LIMB]
            if lows:
                latest = max(lows, key=lambda step: step.low)
                residue = residue.substituted(latest.low, latest.total).cancelled(*self.inverses, -1).modulo(LIMB)
        return residue == 0

    def is_zero(self, monomial: Monomial) -> bool:
        if len(monomial) != 1 or monomial[0] not in self.step_of:
            return False
        is_high = self.steps[self.step_of[monomial[0]]].high == monomial[0]
        return self.cannot_carry(monomial[0]) if is_high else self.is_cleared(monomial[0])

    def is_within(self, value: Polynomial, allowed: Interval, modulus: int = 0) -> bool:
        """Whether `value`, plus some multiple of any `modulus`, is in `allowed`. That range must hold 0."""
        weights = dict(value.terms)
        for _ in self.undo_steps(weights, len(self.steps) - 1):
            pass
        bounds = Interval(0, 0)
        for monomial, weight in weights.items():
            if (weight % modulus if modulus else weight) and not self.is_zero(monomial):
                bounds += self.range_of(Polynomial([(monomial, weight)]))
                if not bounds <= allowed:
                    return False
        return True

    def are_equal(self, a: Polynomial, b: Polynomial, modulus: int = 0) -> bool:
        return self.is_within(a - b, Interval(0, 0), modulus)


def number(limbs: list[Polynomial]) -> Polynomial:
    """The limbs are listed from the lowest."""
    return Polynomial.sum(limb * LIMB**index for index, limb in enumerate(limbs))
