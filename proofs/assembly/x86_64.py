"""The instructions of x86-64 that the routines use, in Intel's syntax, with the System V convention."""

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
from proofs.polynomial import ZERO, Polynomial
from proofs.proof import ToolError, require


class X86(Machine):
    """The flags are `C`, `O` and `Z`. One that is set to something that no routine needs becomes unusable."""

    CONVENTION = "sysv64"
    ARGUMENTS = ["rdi", "rsi", "rdx", "rcx"]
    RESULT = "rax"
    STACK_POINTER = "rsp"
    FREE = ["rax", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11"]
    PRESERVED = ["rbx", "rbp", "r12", "r13", "r14", "r15"]
    POINTERS = ["rdi", "rsi", "r8", "rsp"]
    CARRIED = ["rax", "r9", "r10", "r11", "rbx", "rbp", "r12", "r13"]

    @staticmethod
    def flag_for(carry: Polynomial, sign: int) -> Polynomial:
        return carry

    def address(self, operand: str) -> Address | None:
        found = re.fullmatch(r"(?:qword ptr )?\[(\w+) \+ (.*)\]", operand)
        return moved(self.read(found[1]), immediate(found[2])) if found else None

    def read(self, operand: str) -> Value:
        if operand == "edx":
            require(self.ledger.range_of(limb(self.registers["rdx"])).most < 2**32, "edx is all of rdx")
            return self.registers["rdx"]
        if operand in self.registers:
            return self.registers[operand]
        address = self.address(operand)
        return self.load(address) if address else Polynomial.of(immediate(operand) % LIMB)

    def write(self, operand: str, value: Value) -> None:
        if address := self.address(operand):
            self.store(address, value)
        elif operand == "edx":
            require(self.ledger.range_of(limb(value)).most < 2**32, "the value fits edx")
            self.registers["rdx"] = value
        elif operand in self.FREE + self.PRESERVED:
            self.registers[operand] = value
        else:
            raise ToolError(f"{operand} cannot be written")

    def set_zero_flag(self, count: int) -> None:
        self.flags["Z"] = Polynomial.of(int(count == 0))

    def execute(self, instruction: Instruction) -> str | None:
        radix = 2**32 if instruction.operands[:1] == ("edx",) else LIMB
        match instruction:
            case "endbr64", ():
                pass
            case "push", (source,):
                self.push(self.read(source))
            case "pop", (to,):
                self.write(to, self.pop())
            case "mov", (to, source):
                self.write(to, self.read(source))
            case "lea", (to, source):
                self.write(to, self.address(source))
            case "cmovc", (to, source):
                self.write(to, Choice(self.flag("C"), limb(self.read(to)), limb(self.read(source))))
            case "xor", (to, source) if to == source:
                self.write(to, ZERO)
                self.flags = {"C": ZERO, "O": ZERO}
            case "stc", ():
                self.flags["C"] = Polynomial.of(1)
            case "not", (to,):
                self.write(to, radix - 1 - limb(self.read(to)))
            case "mulx", (high, low, factor):
                parts = self.ledger.split(limb(self.read("rdx")) * limb(self.read(factor)))
                self.write(low, parts[0])
                self.write(high, parts[1])
            case "imul", (to, factor):
                self.write(to, self.ledger.split(limb(self.read(to)) * limb(self.read(factor)), radix)[0])
                self.flags = {}
            case "adcx" | "adox" as name, (to, source):
                flag = "C" if name == "adcx" else "O"
                total, self.flags[flag] = self.add(self.read(to), self.read(source), self.flag(flag), radix)
                self.write(to, total)
            case "add" | "adc" as name, (to, source):
                total, carry = self.add(self.read(to), self.read(source), self.flag("C") if name == "adc" else 0, radix)
                self.write(to, total)
                self.flags = {"C": carry}
            case "sbb", (to, source):
                self.subtract(to, limb(self.read(to)), limb(self.read(source)), self.flag("C"), radix)
            case "neg", (to,):
                self.subtract(to, ZERO, limb(self.read(to)), ZERO, radix)
            case _:
                return self.control(instruction)
        return None

    def subtract(self, to: str, a: Polynomial, b: Polynomial, borrow: Polynomial, radix: int) -> None:
        require(self.ledger.range_of(b).most < radix or radix == LIMB, "the subtrahend fits its register")
        difference, carry = self.add(a, radix - 1 - b, 1 - borrow, radix)
        self.write(to, difference)
        self.flags = {"C": 1 - carry}

    def control(self, instruction: Instruction) -> str | None:
        match instruction:
            case "test", (count, mask):
                self.flags = {}
                self.set_zero_flag(has_bit(self.read(count), immediate(mask)))
            case "shr", (count, bits):
                self.write(count, whole_periods(self.read(count), immediate(bits)))
                self.flags = {}
                self.set_zero_flag(count_of(self.read(count)))
            case "dec", (count,):
                self.write(count, lowered(self.read(count)))
                self.flags.pop("O", None)
                self.set_zero_flag(count_of(self.read(count)))
            case "cmp", (a, b):
                self.compare_addresses(self.read(a), self.read(b))
            case "jz" | "je" | "jnz" as name, (label,):
                return label if count_of(self.flag("Z")) == (name != "jnz") else None
            case _:
                raise ToolError(f"{instruction} has no meaning here")
        return None

    @staticmethod
    def mutants(routine: Routine) -> dict[str, Routine]:
        def is_store(line: Instruction) -> bool:
            return line.name == "mov" and "[" in line.operands[0]

        def one_limb_on(line: Instruction) -> list[Instruction]:
            place = re.sub(r"\d+\]", lambda found: f"{int(found[0][:-1]) + 8}]", line.operands[0])
            return [line, Instruction("mov", (place, line.operands[1]))]

        def misplaced(line: Instruction) -> list[Instruction]:
            first, second, *rest = line.operands
            return [Instruction("mulx", (second, first, *rest)) if rest else Instruction("add", line.operands)]

        has_products = any(line.name == "mulx" for line in routine)
        spoilt = ["mulx"] if has_products else ["adc", "sbb"]
        return {
            "a wrong product or carry": replaced(
                routine, lambda line: line.name in spoilt and line.operands[1] != "0", misplaced
            ),
            "a store past the end": replaced(routine, is_store, one_limb_on),
            "a saved register lost": replaced(
                routine, lambda line: line.name == "ret", lambda line: [Instruction("mov", ("r15", "0")), line]
            ),
        }
