"""Facts about polynomials in integers, and what z3 can conclude from them.

z3's own search among integers is erratic, and often does not end. So it is given each unknown, and each product of
unknowns, as a real number, and every question is linear. That only forgets facts. Two kinds are put back: a product of
two things that are not negative is not negative, and an integer that is negative is at most -1.
"""

from collections.abc import Sequence

from proofs.lanes import z3
from proofs.polynomial import Monomial, Polynomial, Unknown, without
from proofs.proof import ToolError

# Lanes that do the same thing ask the same questions. A key is a number for a list of facts, and a question.
_answers: dict[tuple[int, str], bool] = {}
_lists: dict[tuple[int, str], int] = {}
# The theory that z3 holds, and how many of its commands it has had.
_loaded: list[tuple[object, int]] = [(None, 0)]


class Theory:
    def __init__(self) -> None:
        self.commands: list[str] = []
        self.key = 0
        self.unknown_count = 0
        self.declared: set[Monomial] = set()
        self.bits: set[Unknown] = set()
        self.facts: list[Polynomial] = []
        self.multipliers: list[Polynomial] = []

    def command(self, text: str) -> None:
        self.commands.append(text)
        self.key = _lists.setdefault((self.key, text), len(_lists) + 1)

    def unknown(self) -> Polynomial:
        self.unknown_count += 1
        return Polynomial.unknown(self.unknown_count)

    def bit(self) -> Polynomial:
        """An unknown that is 0 or 1."""
        bit = self.unknown()
        self.bits.add(self.unknown_count)
        self.command(f"(declare-const is{self.unknown_count} Bool)")
        return bit

    def is_negative(self, integer: Polynomial) -> Polynomial:
        """A bit that says so."""
        bit, cases = self.bit(), f"{self.relation('<=', integer + 1)} {self.relation('>=', integer)}"
        self.command(f"(assert (ite is{self.unknown_count} {cases}))")
        return bit

    def name_of(self, monomial: Monomial) -> str:
        if not monomial:
            return "1.0"
        # Splitting a longer product into cases would only slow z3 down.
        if (bits := [unknown for unknown in monomial if unknown in self.bits]) and len(monomial) <= len(bits) + 1:
            return f"(ite is{bits[0]} {self.name_of(without(monomial, bits[0]))} 0.0)"
        name = "_".join(f"x{unknown}" for unknown in monomial)
        if monomial not in self.declared:
            self.declared.add(monomial)
            self.command(f"(declare-const {name} Real)")
        return name

    def relation(self, symbol: str, polynomial: Polynomial) -> str:
        """`polynomial` compared with zero."""
        return f"({symbol} {z3.text(polynomial, self.name_of)} 0.0)"

    def assume(self, *facts: Polynomial, multiplied: bool = True) -> None:
        """None of `facts` is negative."""
        for fact in facts:
            self.command(f"(assert {self.relation('>=', fact)})")
            if multiplied:
                self.facts.append(fact)
                self.assume(*(fact * multiplier for multiplier in self.multipliers), multiplied=False)

    def multiply_facts_by(self, multipliers: Sequence[Polynomial]) -> None:
        """A hint: each fact, past or to come, is also taken times each of these."""
        if not all(self.shows(multiplier) for multiplier in multipliers):
            raise ToolError("a hint multiplies by what may be negative")
        self.assume(*(fact * multiplier for fact in self.facts for multiplier in multipliers), multiplied=False)
        self.multipliers += multipliers

    def allows(self, formula: str) -> bool:
        if (self.key, formula) not in _answers:
            owner, count = _loaded[0]
            news = self.commands[count:] if owner is self else ["(reset)", *self.commands]
            _loaded[0] = self, len(self.commands)
            question = f"(push) (assert {formula}) (check-sat) (pop)"
            _answers[self.key, formula] = z3.is_satisfiable("\n".join([*news, question]))
        return _answers[self.key, formula]

    def shows(self, least: Polynomial) -> bool:
        """Whether that integer cannot be negative."""
        return not self.allows(self.relation("<=", least + 1))

    def shows_range(self, value: Polynomial, least: Polynomial | int, most: Polynomial | int) -> bool:
        if not value.unknowns and isinstance(least, int) and isinstance(most, int):
            return least <= value.constant <= most
        return self.shows(value - least) and self.shows(most - value)
