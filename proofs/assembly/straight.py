"""The contracts of the routines whose lengths are fixed. `reduction` repeats its row a fixed number of times."""

from proofs.assembly.machine import Address, Array, Choice, Machine, Routine, Value, limb
from proofs.assembly.weights import LIMB, Ledger, number
from proofs.interval import Interval
from proofs.polynomial import Polynomial
from proofs.proof import UnprovedError, require


def operand(ledger: Ledger, length: int, *, is_writable: bool = False) -> Array:
    return Array({index: ledger.unknown() for index in range(length)}, is_writable)


def output(length: int) -> Array:
    return Array(dict.fromkeys(range(length)), is_writable=True)


def value_of(array: Array, start: int = 0, end: int | None = None) -> Polynomial:
    return number([limb(array.limbs[index]) for index in range(start, len(array.limbs) if end is None else end)])


def add_row(kind: type[Machine], routine: Routine, width: int) -> None:
    ledger = Ledger()
    out, a, multiplier = operand(ledger, width, is_writable=True), operand(ledger, width), ledger.unknown()
    expected = value_of(out) + value_of(a) * multiplier
    machine = kind(ledger, [Address(out), Address(a), multiplier])
    machine.run(routine)
    found = value_of(out) + limb(machine.registers[kind.RESULT]) * LIMB**width
    require(ledger.are_equal(found, expected), "the result is out + a limb")


def product(kind: type[Machine], routine: Routine, a_length: int, b_length: int) -> None:
    """With equal lengths, the routine has other code for operands at one address."""
    for is_square in {False, a_length == b_length}:
        ledger = Ledger()
        out, a = output(a_length + b_length), operand(ledger, a_length)
        b = a if is_square else operand(ledger, b_length)
        kind(ledger, [Address(out), Address(a), Address(b)]).run(routine)
        require(ledger.are_equal(value_of(out), value_of(a) * value_of(b)), "the result is a b")


def square(kind: type[Machine], routine: Routine, length: int) -> None:
    ledger = Ledger()
    out, a = output(2 * length), operand(ledger, length)
    kind(ledger, [Address(out), Address(a)]).run(routine)
    require(ledger.are_equal(value_of(out), value_of(a) * value_of(a)), "the result is a^2")


class Modulus:
    """An odd number `m` of `length` limbs, with `-1 / m` modulo 2^64."""

    def __init__(self, ledger: Ledger, length: int) -> None:
        self.ledger, self.length = ledger, length
        self.array, self.inverse = operand(ledger, length), ledger.unknown()
        self.value = value_of(self.array)
        ledger.inverses = min(self.value.unknowns), min(self.inverse.unknowns)

    def multiple(self) -> Polynomial:
        """`Q m`, where the limbs of `Q` are the routine's products by the inverse."""
        steps = [step for step in self.ledger.steps if self.inverse.unknowns <= step.total.unknowns]
        require(len(steps) == self.length, "there is one multiplier for each limb")
        return number([Polynomial.unknown(step.low) for step in steps]) * self.value


def reduction(kind: type[Machine], routine: Routine, length: int) -> None:
    ledger = Ledger()
    out, wide, modulus = output(length), operand(ledger, 2 * length, is_writable=True), Modulus(ledger, length)
    given = value_of(wide)
    machine = kind(ledger, [Address(out), Address(wide), Address(modulus.array), modulus.inverse])
    machine.run(routine)
    found = (value_of(out) + limb(machine.registers[kind.RESULT]) * LIMB**length) * LIMB**length
    require(ledger.are_equal(found, given + modulus.multiple()), "the result is (product + Q m) / R")


def fused(is_square: bool, kind: type[Machine], routine: Routine, length: int) -> None:
    """Let `V = (x y + Q m) / R`, with `R = 2^(64 length)` and `Q < R`. Modulo `R`, the result is `V - m` if `V >= m`,
    and otherwise `V`. Operands below `m` make `V < 2m`, so that is the least residue."""
    ledger, radix = Ledger(), LIMB**length
    x, modulus, scratch = operand(ledger, length, is_writable=True), Modulus(ledger, length), output(2 * length)
    y = x if is_square else operand(ledger, length)
    scratch.limbs[2 * length] = modulus.inverse
    wide = value_of(x) * value_of(y)
    kind(ledger, [Address(x), None if is_square else Address(y), Address(modulus.array), Address(scratch)]).run(routine)
    wide += modulus.multiple()

    choices = [choice_in(value) for value in x.limbs.values()]
    flag = choices[0].flag
    require(all(choice.flag == flag for choice in choices) and len(flag.unknowns) == 1, "one carry picks every limb")
    carry = min(flag.unknowns)
    for is_reduced in (0, 1):
        is_set = flag.substituted(carry, is_reduced) == 1
        result = number([choice.if_set if is_set else choice.if_clear for choice in choices])
        found = (result + modulus.value * is_reduced) * radix
        require(ledger.are_equal(found, wide, radix**2), "the result is V or V - m, modulo R")
    # The carry comes out of a word above the limbs of `V - m`, and so is `floor((V - m) R / scale) + 1`.
    require(ledger.ranges[carry].most == 1 and carry in ledger.step_of, "the choice is by a carry")
    scale = ledger.steps[ledger.step_of[carry]].radix * radix**2
    rest = wide - modulus.value * radix - (Polynomial.unknown(carry) - 1) * scale
    require(ledger.is_within(rest, Interval(0, scale - 1)), "m is taken off just if V is as large")


def choice_in(value: Value) -> Choice:
    if not isinstance(value, Choice):
        raise UnprovedError("each limb of the result is picked by a conditional move")
    return value
