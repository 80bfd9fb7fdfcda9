"""The instructions of AArch64 that the routines use, with the standard calling convention."""

import re

from proofs.assembly.machine import (
    Address,
    Choice,
    Instruction,
    Machine,
    Routine,
    Value,
    count_of,
    has_bit,
    immediate,
    limb,
    lowered,
    moved,
    replaced,
    whole_periods,
)
from proofs.assembly.weights import LIMB
from proofs.polynomial import Polynomial
from proofs.proof import ToolError


class Arm(Machine):
    """The flags are `C`, and `Z` after a comparison of addresses. `x18` is the system's, and may not be named."""

    CONVENTION = "C"
    ARGUMENTS = ["x0", "x1", "x2", "x3"]
    RESULT = "x0"
    STACK_POINTER = "sp"
    FREE = [f"x{number}" for number in range(18)]
    PRESERVED = [f"x{number}" for number in range(19, 31)]
    POINTERS = ["x0", "x1", "x2", "sp"]
    CARRIED = [f"x{number}" for number in range(4, 12)]

    @staticmethod
    def flag_for(carry: Polynomial, sign: int) -> Polynomial:
        return carry if sign > 0 else 1 - carry

    def address(self, operand: str) -> Address:
        if not (found := re.fullmatch(r"\[(\w+), (.*)\]", operand)):
            raise ToolError(f"{operand} is no address")
        return moved(self.read(found[1]), immediate(found[2]))

    def read(self, operand: str) -> Value:
        if operand in self.registers:
            return self.registers[operand]
        return Polynomial.of(0 if operand == "xzr" else immediate(operand) % LIMB)

    def write(self, operand: str, value: Value) -> None:
        if operand in self.FREE + self.PRESERVED:
            self.registers[operand] = value
        elif operand != "xzr":
            raise ToolError(f"{operand} cannot be written")

    def condition(self, name: str) -> Polynomial:
        if name not in ("cs", "cc"):
            raise ToolError(f"the condition {name} has no meaning here")
        return self.flag("C") if name == "cs" else 1 - self.flag("C")

    def add_and_set_flags(self, to: str, a: Value, b: Value, carry: Polynomial | int) -> None:
        total, carry = self.add(a, b, carry)
        self.write(to, total)
        self.flags = {"C": carry}

    def execute(self, instruction: Instruction) -> str | None:
        match instruction:
            case "hint", ("34",):
                pass
            case "stp", (first, second, "[sp, -16]!"):
                self.push(self.read(second))
                self.push(self.read(first))
            case "ldp", (first, second, "[sp]", "16"):
                self.write(first, self.pop())
                self.write(second, self.pop())
            case "ldr", (to, place):
                self.write(to, self.load(self.address(place)))
            case "str", (source, place):
                self.store(self.address(place), self.read(source))
            case "mov", (to, source):
                self.write(to, self.read(source))
            case "add", (to, pointer, bytes_up):
                self.write(to, moved(self.read(pointer), immediate(bytes_up)))
            case "mul" | "umulh" as name, (to, a, b):
                self.write(to, self.ledger.split(limb(self.read(a)) * limb(self.read(b)))[name == "umulh"])
            case "adc", (to, a, b):
                self.write(to, self.add(self.read(a), self.read(b), self.flag("C"))[0])
            case "adds" | "adcs" as name, (to, a, b):
                self.add_and_set_flags(to, self.read(a), self.read(b), self.flag("C") if name == "adcs" else 0)
            case "subs" | "sbcs" as name, (to, a, b):
                complement = LIMB - 1 - limb(self.read(b))
                self.add_and_set_flags(to, self.read(a), complement, self.flag("C") if name == "sbcs" else 1)
            case "cmp", (a, b) if not isinstance(self.read(a), Address):
                self.execute(Instruction("subs", ("xzr", a, b)))
            case "cset", (to, condition):
                self.write(to, self.condition(condition))
            case "cinc", (to, source, condition):
                self.write(to, self.add(self.read(source), self.condition(condition), 0)[0])
            case "csel", (to, chosen, other, condition):
                self.write(to, Choice(self.condition(condition), limb(self.read(other)), limb(self.read(chosen))))
            case "extr", (to, high, low, "63"):
                # Twice the high limb is even, so the top bit of the low one joins it with no carry.
                doubled = [self.ledger.split(limb(self.read(operand)) * 2) for operand in (high, low)]
                self.write(to, doubled[0][0] + doubled[1][1])
            case _:
                return self.control(instruction)
        return None

    def control(self, instruction: Instruction) -> str | None:
        match instruction:
            case "lsr", (to, count, bits):
                self.write(to, whole_periods(self.read(count), immediate(bits)))
            case "sub", (to, count, "1"):
                self.write(to, lowered(self.read(count)))
            case "cmp", (a, b):
                self.compare_addresses(self.read(a), self.read(b))
            case "b.eq", (label,):
                return label if count_of(self.flag("Z")) else None
            case "tbz", (count, bit, label):
                return None if has_bit(self.read(count), 1 << immediate(bit)) else label
            case "cbz" | "cbnz" as name, (count, label):
                return label if (count_of(self.read(count)) == 0) == (name == "cbz") else None
            case _:
                raise ToolError(f"{instruction} has no meaning here")
        return None

    @staticmethod
    def mutants(routine: Routine) -> dict[str, Routine]:
        def one_limb_on(line: Instruction) -> list[Instruction]:
            place = re.sub(r"\d+\]", lambda found: f"{int(found[0][:-1]) + 1}]", line.operands[1])
            return [line, Instruction("str", (line.operands[0], place))]

        has_products = any(line.name == "umulh" for line in routine)
        wrong = {"umulh": "mul"} if has_products else {"adcs": "adds", "sbcs": "subs"}
        return {
            "a wrong product or carry": replaced(
                routine, lambda line: line.name in wrong, lambda line: [line._replace(name=wrong[line.name])]
            ),
            "a store past the end": replaced(routine, lambda line: line.name == "str", one_limb_on),
            "a saved register lost": replaced(
                routine, lambda line: line.name == "ret", lambda line: [Instruction("mov", ("x28", "0")), line]
            ),
        }
