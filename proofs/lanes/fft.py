"""The relative error of each step on complex numbers, in `fft/complex.rs`.

Each operation gives its exact result times `1 + d`, with `|d| <= u`. That is so unless it underflows or overflows. A
step's error is linear in each `d`, so its size is greatest where each is `u` or `-u`. For each of those corners, z3
proves the bound for all real inputs.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import product

from proofs.lanes import mutants, z3
from proofs.lanes.claims import Claim
from proofs.lanes.gappa import U
from proofs.lanes.trace import Node, Trace, Traces, before_rounding, input_node, rewritten
from proofs.polynomial import ZERO, Polynomial, Unknown
from proofs.proof import Proof, ToolError, require

Complex = tuple[Polynomial, Polynomial]


class Step:
    """One proof, in one lane. It makes no hypothesis on the inputs."""

    def __init__(self, trace: Trace, _: object, *, is_fused: bool) -> None:
        self.trace = trace if is_fused else rewritten(trace, mutants.unfuse)
        self.values: dict[Node, Polynomial] = {}
        self.count = 0
        self.roundings: list[Unknown] = []

    def unknown(self) -> Polynomial:
        self.count += 1
        return Polynomial.unknown(self.count)

    def value(self, lane: Node) -> Polynomial:
        if lane not in self.values:
            self.values[lane] = self.unknown() if lane.operation == "input" else self.rounded(lane)
        return self.values[lane]

    def rounded(self, lane: Node) -> Polynomial:
        exact = before_rounding(lane.operation, [self.value(operand) for operand in lane.operands])
        error = self.unknown()
        self.roundings.append(self.count)
        return exact * (error + 1)

    def operand(self, name: str, lane: int) -> Complex:
        """An input, or the result of an earlier step, as unknowns."""
        parts = [f"{name}.{part}" for part in (0, 1)]
        lanes = [self.trace[part][lane] if part in self.trace else input_node(part, lane) for part in parts]
        real, imaginary = (self.values.setdefault(part, self.unknown()) for part in lanes)
        return real, imaginary

    def has_error(self, name: str, lane: int, exact: Complex, bound: Fraction) -> None:
        errors = [self.value(self.trace[f"{name}.{part}"][lane]) - exact[part] for part in (0, 1)]
        monomials = (monomial for error in errors for monomial in error.terms)
        if any(monomial.count(rounding) > 1 for monomial in monomials for rounding in self.roundings):
            raise ToolError("the error is not linear in each rounding")
        for corner in product([U, -U], repeat=len(self.roundings)):
            real, imaginary = errors
            for rounding, value in zip(self.roundings, corner, strict=True):
                real, imaginary = (part.substituted(rounding, value) for part in (real, imaginary))
            excess = squared_size((real, imaginary)) * U**-2 - squared_size(exact) * bound**2
            require(not can_be_positive(excess), f"the error is within {float(bound)}u")

    def finish(self) -> None:
        """Each goal has been decided already."""


def squared_size(z: Complex) -> Polynomial:
    return z[0] * z[0] + z[1] * z[1]


def can_be_positive(polynomial: Polynomial) -> bool:
    unknowns = "".join(f"(declare-const x{unknown} Real)" for unknown in sorted(polynomial.unknowns))
    text = z3.text(polynomial, lambda monomial: f"(* 1.0 {' '.join(f'x{unknown}' for unknown in monomial)})")
    return z3.is_satisfiable(f"(reset) {unknowns} (assert (> {text} 0.0)) (check-sat-using qfnra-nlsat)")


def times(a: Complex, b: Complex) -> Complex:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


def plus(a: Complex, b: Complex, sign: int = 1) -> Complex:
    return a[0] + b[0] * sign, a[1] + b[1] * sign


def conjugate(a: Complex) -> Complex:
    return a[0], -a[1]


# What a step should give, from its operands by name.
Formula = Callable[[Callable[[str], Complex]], Complex]


def goal(name: str, formula: Formula, bound: Fraction, step: Step, lane: int) -> None:
    step.has_error(name, lane, formula(partial(step.operand, lane=lane)), bound)


IMAGINARY_UNIT = ZERO, ZERO + 1
SUMS: dict[str, Formula] = {
    "sum": lambda read: plus(read("a"), read("b")),
    "difference": lambda read: plus(read("a"), read("product"), -1),
    "even + i odd": lambda read: plus(read("even"), times(IMAGINARY_UNIT, read("odd"))),
    "even - i odd": lambda read: plus(read("even"), times(IMAGINARY_UNIT, read("odd")), -1),
}
# The leaves build each product from these, with one rounding each.
HALF_PRODUCTS: dict[str, Formula] = {
    "scaled": lambda read: times((read("w")[0], ZERO), read("b")),
    "plus_scaled": lambda read: plus(read("a"), times((read("w")[0], ZERO), read("b"))),
    "plus_turned": lambda read: plus(read("a"), times((ZERO, read("w")[0]), read("b"))),
}
PRODUCTS: dict[str, Formula] = {
    "product": lambda read: times(read("b"), read("w")),
    "division": lambda read: times(read("a - b"), conjugate(read("w"))),
}


def proofs(traces: Traces) -> Iterator[Proof]:
    families = [
        ("sums", SUMS, Fraction(1), True, mutants.operation("fsub", "fadd")),
        ("half products", HALF_PRODUCTS, Fraction(1), True, mutants.UNFUSED),
        ("products", PRODUCTS, 2 + U, True, mutants.UNFUSED),
        ("products without FMA", PRODUCTS, Fraction(5, 2), False, mutants.operation("fnma", "fma")),
    ]
    for backend in ("avx2", "avx512"):
        for name, steps, bound, is_fused, mutant in families:
            goals = [partial(goal, step, formula, bound) for step, formula in steps.items()]
            yield Claim[Step, None](name, {}, goals, mutant).proof(
                traces, f"{backend}: fft", partial(Step, is_fused=is_fused)
            )
