"""The contracts of `simd/direct/halves.rs`, for every odd modulus that each of its two fields takes."""

from collections.abc import Callable, Iterator
from functools import partial

from proofs.lanes import mutants
from proofs.lanes.claims import Claim, leaf_terms, precomputes_its_product
from proofs.lanes.on_integers import Halves, Hypothesis, Integers
from proofs.lanes.trace import Traces, input_node
from proofs.polynomial import Polynomial
from proofs.proof import Proof

BITS = 32

Goal = Callable[[Integers, int], None]
# A value from the inputs, which it reads by name.
Formula = Callable[[Callable[[str], Polynomial]], Polynomial]


def below(k: int, *, inclusive: bool = False) -> Hypothesis:
    """Both halves are below `k p`."""
    return lambda integers, _: Halves(*(integers.between(0, integers.p * k - (not inclusive)) for _ in (0, 1)))


def any_halves(integers: Integers, _: int) -> Halves:
    return Halves(*(integers.between(0, 2**BITS - 1) for _ in (0, 1)))


def no_multiples(k: int) -> Hypothesis:
    """Both halves are below `k p`, for a `k` of 1 or 2, and are no multiples of `p`."""

    def half(integers: Integers) -> Polynomial:
        return integers.between(1, integers.p - 1) + integers.theory.bit() * integers.p * (k - 1)

    return lambda integers, _: Halves(half(integers), half(integers))


def given(integers: Integers, name: str, index: int) -> Polynomial:
    """Indices count halves."""
    return integers.half(input_node(name, index // 2), index % 2)


def result(integers: Integers, name: str, index: int) -> Polynomial:
    return integers.residue(integers.half(integers.trace[name][index // 2], index % 2), BITS)


def in_both_halves(value: Polynomial) -> Halves:
    return Halves(value, value)


MULTIPLIER: dict[str, Hypothesis] = {
    "w": lambda integers, _: in_both_halves(integers.between(0, integers.p - 1)),
    "w/p": lambda integers, lane: in_both_halves(integers.shoup_quotient(given(integers, "w", 2 * lane), BITS)),
}


def residue(output: str, formula: Formula, k: int, *, inclusive: bool = False, operand: str | None = None) -> Goal:
    """Both halves are below `k p`. `operand` names the input that meets a multiplier, if any does."""

    def goal(integers: Integers, lane: int) -> None:
        indices = [2 * lane, 2 * lane + 1]
        if operand:
            integers.theory.multiply_facts_by([integers.p, *(given(integers, operand, index) for index in indices)])
        for index in indices:
            half = result(integers, output, index)
            integers.within(half, 0, integers.p * k - (not inclusive))
            integers.congruent(half, formula(partial(given, integers, index=index)))

    return goal


def precompute(integers: Integers, lane: int) -> None:
    for index in (2 * lane, 2 * lane + 1):
        parts = [result(integers, f"precompute.{part}", index) for part in (0, 1)]
        integers.is_multiplier(parts, BITS, given(integers, "x", index))


def leaf_product(sibling: int, k: int, integers: Integers, lane: int) -> None:
    name = f"leaf_products.{sibling}"
    for index in (2 * lane, 2 * lane + 1):
        coefficient = result(integers, name, index)
        integers.within(coefficient, 0, integers.p * k - 1)
        terms = leaf_terms(sibling, index, 2 * len(integers.trace[name]))
        products = (given(integers, *a) * given(integers, *b) for a, b in terms)
        integers.congruent(coefficient * 2**BITS, Polynomial.sum(products))


def claims(k: int) -> list[Claim[Integers, Hypothesis]]:
    """Centred values are below `k p`, and biased ones below twice that."""
    centred, biased, leaf = below(k), below(2 * k), below(1, inclusive=True)
    unreduced = mutants.skipped("min halves")
    wrong_quotient = mutants.operation("mul low halves", "mul halves")
    return [
        Claim(
            "mul",
            {"x": any_halves} | MULTIPLIER,
            [residue("mul", lambda read: read("x") * read("w"), k, operand="x")],
            wrong_quotient,
        ),
        Claim(
            "sums and canonical residues",
            {"x": centred, "y": centred},
            [
                residue("add", lambda read: read("x") + read("y"), k),
                residue("sub", lambda read: read("x") - read("y"), k),
                residue("biased_difference", lambda read: read("x") - read("y"), 2 * k),
                residue("canonical", lambda read: read("x"), 1),
                *(residue(name, lambda read: read("x"), k) for name in ("bias", "fold", "encode")),
            ],
            unreduced,
        ),
        Claim(
            "folds",
            {"x": biased, "y": centred},
            [
                residue("unbias", lambda read: read("x"), k),
                residue("fold_biased", lambda read: read("x"), 2 * k),
                residue("sum_and_difference.0", lambda read: read("x") + read("y"), 2 * k),
                residue("sum_and_difference.1", lambda read: read("x") - read("y"), 2 * k),
            ],
            unreduced,
        ),
        Claim("precompute", {"x": no_multiples(k)}, [precompute, precomputes_its_product], wrong_quotient),
        Claim(
            "wrap_leaves",
            {"b": biased} | MULTIPLIER,
            [
                residue("plain.0", lambda read: read("b.0"), 1),
                residue("plain.1", lambda read: read("b.1"), 1),
                residue("wrapped.0", lambda read: read("b.0") * read("w"), 1, operand="b.0"),
                residue("wrapped.1", lambda read: -read("b.1") * read("w"), 1, operand="b.1", inclusive=True),
            ],
            unreduced,
        ),
        Claim(
            "leaf_products",
            {"a": biased, "plain": leaf, "wrapped": leaf},
            [partial(leaf_product, sibling, k) for sibling in (0, 1)],
            unreduced,
            mixes_lanes=True,
        ),
    ]


def proofs(traces: Traces) -> Iterator[Proof]:
    for backend in ("avx2", "avx512"):
        for field, moduli, k in [("lazy halves", range(3, 2**30), 2), ("halves", range(2**30 + 1, 2**31), 1)]:
            for claim in claims(k):
                yield claim.proof(traces, f"{backend}: {field}", partial(Integers, moduli=moduli))
