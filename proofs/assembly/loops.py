"""The contracts of the routines that take any length, by induction over the passes of their loop.

Each sweeps up its operands, and carries a number `S` from one limb to the next: a carry, or a product's open sum. The
invariant at the head of the loop, once `i` limbs are done, is this:

- the pointers that move are at limb `i`, and the count is that of the passes that remain;
- `out[..i] + sign 2^(64 i) S` is what the operands' first `i` limbs contribute, with `S` in its stated place;
- the rest of memory, the stack, the multiplier and the other pointers are as they were at the first pass.

At each arrival there, the invariant is checked. Then `S` is replaced by new unknowns, the finished limbs are taken
away, and every other register and flag is made unusable. So each pass, and the code after the loop, is proved from any
state that meets the invariant. The lengths that are run take every path to the loop, and up to two passes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from proofs.assembly.machine import Address, Array, Callers, Length, Machine, Routine, Value, limb
from proofs.assembly.straight import operand, output, value_of
from proofs.assembly.weights import LIMB, Ledger, number
from proofs.polynomial import Polynomial
from proofs.proof import require

# The limbs in one pass of a loop over single rows.
LINEAR_PASS = 16


@dataclass
class Sweep:
    """One call. The first argument is the output, and the length follows the last."""

    ledger: Ledger
    arguments: Sequence[Value]
    length: int
    # The arrays whose pointers move, and the limbs that they move by in one pass.
    moving: list[Array]
    pass_limbs: int
    # What the limbs from one index up to another add, with the first at weight 1.
    contribution: Callable[[int, int], Polynomial]
    # Where `S` is at the head of the loop. After it, `S` is the top `width` limbs of the output, or else is returned.
    place: Literal["flag", "registers", "memory"]
    width: int = 1
    is_returned: bool = True
    sign: int = 1

    def prove(self, kind: type[Machine], routine: Routine) -> None:
        self.machine = kind(self.ledger, [*self.arguments, Length(self.length, self.pass_limbs)])
        self.out = self.moving[0]
        self.untouched = dict(self.out.limbs)
        self.done, self.carried = 0, Polynomial()
        self.first_pass: tuple[dict[str, Value], dict[int, Value]] | None = None
        self.machine.run(routine, self.at_loop_head)
        has_looped = self.first_pass is not None and self.done == self.length - self.pass_limbs
        require(has_looped or self.length < 2 * self.pass_limbs, "the loop takes all but the first few limbs")
        if self.is_returned:
            self.check_up_to(self.length, limb(self.machine.registers[kind.RESULT]))
        else:
            self.check_up_to(self.length, value_of(self.out, self.length, self.length + self.width))

    def check_up_to(self, end: int, carried: Polynomial) -> None:
        found = value_of(self.out, self.done, end) + carried * (self.sign * LIMB ** (end - self.done))
        expected = self.carried * self.sign + self.contribution(self.done, end)
        require(self.ledger.are_equal(found, expected), f"limbs {self.done} to {end} keep the invariant")

    def at_loop_head(self) -> None:
        machine = self.machine
        pointer = machine.registers[machine.ARGUMENTS[0]]
        done = pointer.limb if isinstance(pointer, Address) else -1
        require(self.done <= done < self.length, "the output's pointer moves up within it")
        require(not self.first_pass or done == self.done + self.pass_limbs, "a pass takes its stated limbs")
        kept = {register: self.settled(register, value, done) for register, value in machine.registers.items()}
        state = kept, dict(machine.stack.limbs)
        require((self.first_pass or state) == state, "a pass keeps the pointers, the multiplier and the stack")
        self.first_pass = state

        in_memory = range(done, done + self.width * (self.place == "memory"))
        later = [index for index in self.untouched if index >= in_memory.stop]
        require(all(self.out.limbs[index] == self.untouched[index] for index in later), "a pass keeps to its limbs")
        carried = self.carried_limbs(in_memory)
        self.check_up_to(done, number(carried))

        fresh = [self.ledger.unknown(1 if self.place == "flag" else LIMB - 1) for _ in carried]
        machine.registers = {name: None if kept[name] is None else value for name, value in machine.registers.items()}
        machine.flags = {"C": machine.flag_for(fresh[0], self.sign)} if self.place == "flag" else {}
        machine.registers |= zip(machine.CARRIED, fresh if self.place == "registers" else [], strict=False)
        self.out.limbs |= zip(in_memory, fresh, strict=False)
        for array in self.moving:
            array.limbs = {index: value for index, value in array.limbs.items() if index >= done}
        self.done, self.carried = done, number(fresh)

    def carried_limbs(self, in_memory: range) -> list[Polynomial]:
        if self.place == "flag":
            return [self.machine.flag_for(self.machine.flag("C"), self.sign)]
        if self.place == "memory":
            return [limb(self.out.limbs[index]) for index in in_memory]
        return [limb(self.machine.registers[register]) for register in self.machine.CARRIED[: self.width]]

    def settled(self, register: str, value: Value, done: int) -> Value:
        """What the invariant says of a register, in a form that is the same at every pass. `None` says nothing."""
        match value:
            case Length(remaining, 1):
                require(remaining * self.pass_limbs == self.length - done, "the count is of the passes that remain")
                return Length(0)
            case Address(array, index) if register in self.machine.POINTERS:
                require(index == done or array not in self.moving, "the pointers move together")
                return Address(array) if array in self.moving else value
            case Callers() if value not in self.machine.stack.limbs.values():
                return value
            case Polynomial() if value in self.arguments:
                return value
        return None


def part(array: Array) -> Callable[[int, int], Polynomial]:
    """A range of the limbs that `array` has before the call."""
    before = Array(dict(array.limbs))
    return lambda start, end: value_of(before, start, end)


def linear(sign: int, kind: type[Machine], routine: Routine) -> None:
    """`out = a + sign b`. Any of the three may be the same."""

    def prove(length: int, names: str) -> None:
        ledger = Ledger()
        arrays = {name: operand(ledger, length) for name in set(names[1:])}
        arrays.setdefault(names[0], output(length)).is_writable = True
        moving = [arrays[name] for name in names]
        a, b = part(moving[1]), part(moving[2])
        pointers = [Address(array) for array in moving]
        sweep = Sweep(
            ledger, pointers, length, moving, LINEAR_PASS, lambda i, j: a(i, j) + b(i, j) * sign, "flag", sign=sign
        )
        sweep.prove(kind, routine)

    for length in reversed(range(3 * LINEAR_PASS)):
        for names in ("oab", "oaa", "aab", "bab", "aaa"):
            prove(length, names)


def by_limb(sign: int, accumulates: bool, kind: type[Machine], routine: Routine) -> None:
    """`out = a limb`, or `out += sign a limb`. `out` may be `a`."""

    def prove(length: int, is_in_place: bool) -> None:
        ledger = Ledger()
        out = operand(ledger, length, is_writable=True) if accumulates or is_in_place else output(length)
        a, multiplier = out if is_in_place else operand(ledger, length), ledger.unknown()
        addend, factor = part(out), part(a)

        def contribution(start: int, end: int) -> Polynomial:
            return factor(start, end) * multiplier * sign + (addend(start, end) if accumulates else 0)

        arguments: list[Value] = [Address(out), Address(a), multiplier]
        Sweep(ledger, arguments, length, [out, a], LINEAR_PASS, contribution, "registers", sign=sign).prove(
            kind, routine
        )

    for length in reversed(range(3 * LINEAR_PASS)):
        for is_in_place in (False, True):
            prove(length, is_in_place)


def long_product(
    place: Literal["registers", "memory"], accumulates: bool, kind: type[Machine], routine: Routine, width: int
) -> None:
    """`out = long short`, plus the first limbs of `out` if it accumulates. `short` has `width` limbs."""
    pass_limbs = 1 if place == "memory" else 4 if width <= 4 else 2

    def prove(length: int) -> None:
        ledger = Ledger()
        out, long, short = output(length + width), operand(ledger, length), operand(ledger, width)
        out.limbs |= operand(ledger, length * accumulates).limbs
        addend, factor = part(out), part(long)

        def contribution(start: int, end: int) -> Polynomial:
            return factor(start, end) * value_of(short) + (addend(start, end) if accumulates else 0)

        arguments = [Address(array) for array in (out, long, short)]
        sweep = Sweep(ledger, arguments, length, [out, long], pass_limbs, contribution, place, width, is_returned=False)
        sweep.prove(kind, routine)

    # A sum in memory gets its first row before the loop.
    first = int(place == "memory")
    for length in reversed(range(first, first + 3 * pass_limbs)):
        prove(length)
