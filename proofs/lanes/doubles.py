"""The contracts of `simd/doubles.rs` and `simd/direct/doubles.rs`, for every modulus that each takes."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial, reduce
from operator import add
from typing import NamedTuple

from proofs.lanes import mutants
from proofs.lanes.claims import ENGINE_PRIMES, RING_MODULI, Claim, leaf_terms, precomputes_its_product
from proofs.lanes.gappa import U
from proofs.lanes.on_reals import Hypothesis, Real, Reals, between, centred, quotient_of
from proofs.lanes.trace import Traces, input_node, node
from proofs.polynomial import Number
from proofs.proof import Proof, UnprovedError

DIRECT_MODULI = range(2**31 + 1, 2**50)

Goal = Callable[[Reals, int], None]


class Multiplier(NamedTuple):
    """A precomputed multiplier `w` is at most `size p`, and its quotient is within `error` of `w / p`."""

    size: Number
    error: Number

    def hypotheses(self) -> dict[str, Hypothesis]:
        return {"w": centred(self.size), "w/p": quotient_of("w", self.error)}


ENGINE_MULTIPLIER = Multiplier(Fraction(7, 8), Fraction(7, 4) * U)
DIRECT_MULTIPLIER = Multiplier(Fraction(1, 2) + Fraction(1, 2**31), U + U / 1024)


def x(reals: Reals, lane: int) -> Real:
    return reals.input("x", lane)


def x_plus_y(reals: Reals, lane: int) -> Real:
    return x(reals, lane) + reals.input("y", lane)


def x_minus_y(reals: Reals, lane: int) -> Real:
    return x(reals, lane) - reals.input("y", lane)


def x_times_w(reals: Reals, lane: int) -> Real:
    return x(reals, lane) * reals.input("w", lane)


def residue(output: str, expected: Callable[[Reals, int], Real], bound: Number) -> Goal:
    def goal(reals: Reals, lane: int) -> None:
        result = reals.output(output, lane)
        reals.centred(result, bound)
        reals.congruent(result, expected(reals, lane), reals.over_p)

    return goal


def exact(output: str, expected: Callable[[Reals, int], Real]) -> Goal:
    return lambda reals, lane: reals.equal(reals.output(output, lane), expected(reals, lane))


def chunk(reals: Reals, lane: int) -> Real:
    return x(reals, lane) + reals.input("y", lane) * 2**48


def canonical(is_negative: bool) -> Goal:
    """A residue within `(-p, p)` is tested, and gains `p` just if it is negative."""

    def goal(reals: Reals, lane: int) -> None:
        reals.is_negative = is_negative
        result = reals.output("canonical", lane)
        if not reals.tested:
            raise UnprovedError("a sign is tested")
        reals.equal(result, reals.tested + reals.p * int(is_negative))
        reals.centred(reals.tested, Fraction("0.9"))
        reals.congruent(result, x(reals, lane), reals.over_p)

    return goal


def precomputed(output: str, expected: Callable[[Reals, int], Real], multiplier: Multiplier) -> Goal:
    def goal(reals: Reals, lane: int) -> None:
        residue(f"{output}.0", expected, multiplier.size)(reals, lane)
        value, quotient = (reals.output(f"{output}.{part}", lane) for part in (0, 1))
        reals.near_zero(quotient - value * reals.over_p, multiplier.error)

    return goal


def wrapped_leaves(bound: Number) -> list[Goal]:
    def b(sibling: int, reals: Reals, lane: int) -> Real:
        return reals.input(f"b.{sibling}", lane)

    def turned(sibling: int, reals: Reals, lane: int) -> Real:
        return b(sibling, reals, lane) * reals.input("w", lane) * (1, -1)[sibling]

    forms = {"plain": b, "wrapped": turned}
    return [residue(f"{name}.{i}", partial(form, i), bound) for name, form in forms.items() for i in (0, 1)]


def leaf_products(bound: Number) -> list[Goal]:
    def coefficient(sibling: int, reals: Reals, lane: int) -> Real:
        terms = leaf_terms(sibling, lane, len(reals.trace["leaf_products.0"]))
        return reduce(add, (reals.input(*a) * reals.input(*b) for a, b in terms))

    return [residue(f"leaf_products.{i}", partial(coefficient, i), bound) for i in (0, 1)]


def digit_sum(reals: Reals, lane: int) -> None:
    def digit(name: str) -> Real:
        return reals.value(node("and", input_node(name, lane), node("constant", label=2**48 - 1)))

    low, high = (reals.output(f"parts.{part}", lane, is_word=True) for part in (0, 1))
    products = (digit(f"a.{i}") * digit(f"b.{i}") for i in range(16))
    reals.equal(low + high * 2**48, reduce(add, products))
    reals.within(low, 2**48, 2**53 - 1)
    reals.within(high, -9, 2**52)


EVEN_QUOTIENT = mutants.rounder(0, 1)
HALF_CHUNK = between(0, 2**48 - 1, is_word=True)
UNREDUCED = [
    exact("sum_and_difference.0", x_plus_y),
    exact("sum_and_difference.1", x_minus_y),
    exact("biased_difference", x_minus_y),
    exact("bias", x),
]
WRONG_SIGN = mutants.operation("fsub", "fadd")

RING = [
    Claim(
        "sums",
        {"x": centred(8), "y": centred(8)},
        [exact("add", x_plus_y), exact("sub", x_minus_y), exact("unbias", x), *UNREDUCED],
        WRONG_SIGN,
    ),
    Claim(
        "mul",
        {"x": between(1 - 2**51, 2**51 - 1)} | ENGINE_MULTIPLIER.hypotheses(),
        [residue("mul", x_times_w, Fraction(15, 16))],
        mutants.UNFUSED,
    ),
    Claim(
        "folds",
        {"x": centred(8)},
        [residue(name, x, Fraction("0.51")) for name in ("fold", "fold_biased")],
        EVEN_QUOTIENT,
    ),
    Claim("encode", {"x": HALF_CHUNK}, [exact("encode", x)], WRONG_SIGN),
    Claim("canonical", {"x": centred(8)}, [canonical(True), canonical(False)], mutants.rounder(0, 2)),
]

FIELD = [
    Claim("chunk_residue", {"x": HALF_CHUNK, "y": HALF_CHUNK}, [residue("chunk_residue", chunk, 3)], mutants.UNFUSED),
    Claim("precompute", {"x": centred(1)}, [precomputed("precompute", x, ENGINE_MULTIPLIER)], EVEN_QUOTIENT),
    Claim(
        "precompute_product",
        {"x": centred(1)} | ENGINE_MULTIPLIER.hypotheses(),
        [precomputed("precompute_product", x_times_w, ENGINE_MULTIPLIER)],
        EVEN_QUOTIENT,
    ),
    Claim(
        "wrap_leaves",
        {"b": centred(4)} | ENGINE_MULTIPLIER.hypotheses(),
        wrapped_leaves(Fraction("0.75")),
        EVEN_QUOTIENT,
    ),
    Claim(
        "leaf_products",
        {"a": centred(4), "plain": centred(Fraction("0.75")), "wrapped": centred(Fraction("0.75"))},
        leaf_products(2),
        mutants.rounder(50, 54),
        mixes_lanes=True,
    ),
]

DIRECT_FIELD = [
    Claim(
        "sums",
        {"x": centred(Fraction("2.35")), "y": centred(Fraction("0.9"))},
        [residue("add", x_plus_y, Fraction("0.51")), residue("sub", x_minus_y, Fraction("0.51"))],
        EVEN_QUOTIENT,
    ),
    Claim("butterflies' sums", {"x": centred(4), "y": centred(4)}, [*UNREDUCED, exact("fold", x)], WRONG_SIGN),
    Claim("encode", {"x": between(0, 2**50, is_word=True)}, [exact("encode", x)], WRONG_SIGN),
    Claim(
        "folds",
        {"x": centred(Fraction("2.35"))},
        [residue(n, x, Fraction("0.51")) for n in ("fold_biased", "unbias")],
        EVEN_QUOTIENT,
    ),
    Claim("canonical", {"x": centred(Fraction("0.9"))}, [canonical(True), canonical(False)], mutants.rounder(0, -3)),
    *(
        Claim(
            f"mul within {float(k)}p",
            {"x": centred(k)} | DIRECT_MULTIPLIER.hypotheses(),
            [residue("mul", x_times_w, bound)],
            mutants.UNFUSED,
        )
        for k, bound in [(Fraction("2.35"), Fraction("0.8")), (Fraction("3.15"), Fraction("0.9"))]
    ),
    Claim(
        "precompute",
        {"x": centred(Fraction("0.9"))},
        [precomputed("precompute", x, DIRECT_MULTIPLIER), precomputes_its_product],
        EVEN_QUOTIENT,
    ),
    Claim(
        "wrap_leaves",
        {"b": centred(Fraction("2.35"))} | DIRECT_MULTIPLIER.hypotheses(),
        wrapped_leaves(Fraction("0.8")),
        EVEN_QUOTIENT,
    ),
    Claim(
        "leaf_products",
        {"a": centred(Fraction("2.35")), "plain": centred(Fraction("0.8")), "wrapped": centred(Fraction("0.8"))},
        leaf_products(Fraction("0.9")),
        mutants.rounder(51, 54),
        mixes_lanes=True,
    ),
]

RADIX_48 = [
    Claim("radix 2^48", dict.fromkeys("ab", between(-(2**63), 2**63 - 1, is_word=True)), [digit_sum], mutants.UNFUSED)
]


def proofs(traces: Traces) -> Iterator[Proof]:
    families = [
        ("ring", RING_MODULI, RING),
        ("field", ENGINE_PRIMES, RING + FIELD),
        ("direct doubles", DIRECT_MODULI, DIRECT_FIELD),
        ("digit sums", range(1, 2), RADIX_48),
    ]
    for backend in ("avx2", "avx512"):
        for family, moduli, claims in families:
            for claim in claims:
                yield claim.proof(traces, f"{backend}: {family}", partial(Reals, moduli=moduli))
