"""The contracts of `simd/arch/ifma.rs`, for every modulus that it takes.

A lane holds its value modulo 2^52, so every input here has unknown junk above that.
"""

from collections.abc import Callable, Iterator
from functools import partial

from proofs.lanes import mutants
from proofs.lanes.claims import ENGINE_PRIMES, RING_MODULI, Claim, leaf_terms, precomputes_its_product
from proofs.lanes.on_integers import Hypothesis, Integers
from proofs.lanes.trace import Traces, input_node
from proofs.polynomial import Polynomial
from proofs.proof import Proof, require

BITS = 52
# The bias, in multiples of `p`.
BIAS = 8

Goal = Callable[[Integers, int], None]


def with_junk(integers: Integers, value: Polynomial) -> Polynomial:
    return value + integers.theory.unknown() * (1 << BITS)


def multiples(least: int, most: int) -> Hypothesis:
    return lambda integers, _: with_junk(integers, integers.between(integers.p * least, integers.p * most))


def any_digit(integers: Integers, _: int) -> Polynomial:
    return with_junk(integers, integers.between(0, 2**BITS - 1))


def half_chunk(integers: Integers, _: int) -> Polynomial:
    return integers.between(0, 2**48 - 1)


def no_multiple(integers: Integers, _: int) -> Polynomial:
    """Centred 1, and no multiple of `p`."""
    return with_junk(integers, integers.between(1, integers.p - 1) - integers.theory.bit() * integers.p)


def given(integers: Integers, name: str, lane: int) -> Polynomial:
    return integers.residue(integers.word(input_node(name, lane)), BITS)


def result(integers: Integers, name: str, lane: int) -> Polynomial:
    return integers.residue(integers.word(integers.trace[name][lane]), BITS)


MULTIPLIER: dict[str, Hypothesis] = {
    "w": lambda integers, _: with_junk(integers, integers.between(0, integers.p - 1)),
    "w/p": lambda integers, lane: with_junk(integers, integers.shoup_quotient(given(integers, "w", lane), BITS)),
}


def product(output: str, operand: str, sign: int, bias: int) -> Goal:
    """The output is `bias p + sign t`, where `t` is the product's residue in `[-p, p)`."""

    def goal(integers: Integers, lane: int) -> None:
        p, y = integers.p, given(integers, operand, lane)
        integers.theory.multiply_facts_by([p, y])
        t = (result(integers, output, lane) - p * bias) * sign
        integers.within(t, -p, p - 1)
        integers.congruent(t, y * given(integers, "w", lane))

    return goal


def hint_for_fold(integers: Integers, biased: Polynomial) -> None:
    """Unless `p` is near 2^48, a fold is a product by 1."""
    if not integers.theory.shows(integers.p - ENGINE_PRIMES[0]):
        integers.theory.multiply_facts_by([integers.p, biased])


def fold(output: str, bias: int) -> Goal:
    def goal(integers: Integers, lane: int) -> None:
        p, x = integers.p, given(integers, "x", lane)
        hint_for_fold(integers, x + p * (BIAS - bias))
        folded = result(integers, output, lane)
        integers.within(folded - p * bias, -p, p)
        integers.congruent(folded, x)

    return goal


def canonical(integers: Integers, lane: int) -> None:
    x = given(integers, "x", lane)
    hint_for_fold(integers, x + integers.p * BIAS)
    # Both the whole word and its residue modulo 2^52 are in range, so they are equal, and there is no junk.
    word, residue = integers.word(integers.trace["canonical"][lane]), result(integers, "canonical", lane)
    for value in (word, residue):
        integers.within(value, 0, integers.p - 1)
    integers.congruent(residue, x)


def sums(integers: Integers, lane: int) -> None:
    x, y, bias = given(integers, "x", lane), given(integers, "y", lane), integers.p * BIAS
    expected = {"add": x + y, "sub": x - y, "bias": x + bias, "unbias": x - bias, "biased_difference": x + bias - y}
    expected |= {"encode": x, "sum_and_difference.0": x + y, "sum_and_difference.1": x - y}
    for name, value in expected.items():
        require(result(integers, name, lane) == value, f"{name} is exact")


def chunk_residue(integers: Integers, lane: int) -> None:
    p, low, high = integers.p, given(integers, "x", lane), given(integers, "y", lane)
    integers.theory.multiply_facts_by([p, high])
    residue = result(integers, "chunk_residue", lane)
    integers.within(residue, p * (BIAS - 3), p * (BIAS + 3))
    integers.congruent(residue, low + high * given(integers, "w", lane))


def precompute(integers: Integers, lane: int) -> None:
    parts = [result(integers, f"precompute.{part}", lane) for part in (0, 1)]
    integers.is_multiplier(parts, BITS, given(integers, "x", lane))


def unchanged(sibling: int, integers: Integers, lane: int) -> None:
    require(result(integers, f"plain.{sibling}", lane) == given(integers, f"b.{sibling}", lane), "a leaf is kept")


def leaf_product(sibling: int, integers: Integers, lane: int) -> None:
    coefficient = result(integers, f"leaf_products.{sibling}", lane)
    integers.within(coefficient, integers.p * -2, integers.p * 2)
    terms = (given(integers, *a) * given(integers, *b) for a, b in leaf_terms(sibling, lane, 8))
    integers.congruent(coefficient * 2**BITS, Polynomial.sum(terms))


def digit_sum(terms: int, integers: Integers, lane: int) -> None:
    low, high = (integers.word(integers.trace[f"parts.{part}"][lane]) for part in (0, 1))
    for part in (low, high):
        integers.within(part, 0, terms * 2**BITS - 1)
    products = (given(integers, f"a.{i}", lane) * given(integers, f"b.{i}", lane) for i in range(terms))
    require(low + high * 2**BITS == Polynomial.sum(products), "the sum is exact")


CENTRED_8, BIASED_8, BIASED_4 = multiples(-8, 8), multiples(BIAS - 8, BIAS + 8), multiples(BIAS - 4, BIAS + 4)
# Shoup's quotient starts from 1.
LOW_QUOTIENT = mutants.constant("a quotient that is 1 too small", 1, 0)
SWAPPED_HALVES = mutants.operation("plus high", "plus low")


def ring(spoilt_fold: mutants.Mutant) -> list[Claim[Integers, Hypothesis]]:
    return [
        Claim("mul", {"x": any_digit} | MULTIPLIER, [product("mul", "x", 1, 0)], LOW_QUOTIENT),
        Claim("sums", {"x": any_digit, "y": any_digit}, [sums], mutants.skipped("add")),
        Claim("fold", {"x": CENTRED_8}, [fold("fold", 0)], spoilt_fold),
        Claim("fold_biased", {"x": BIASED_8}, [fold("fold_biased", BIAS)], spoilt_fold),
        Claim("canonical", {"x": CENTRED_8}, [canonical], mutants.skipped("min")),
    ]


FIELD: list[Claim[Integers, Hypothesis]] = [
    Claim("chunk_residue", {"x": half_chunk, "y": half_chunk} | MULTIPLIER, [chunk_residue], SWAPPED_HALVES),
    Claim("precompute", {"x": no_multiple}, [precompute, precomputes_its_product], mutants.skipped("min")),
    Claim(
        "wrap_leaves",
        {"b": BIASED_4} | MULTIPLIER,
        [
            *(partial(unchanged, i) for i in (0, 1)),
            *(product(f"wrapped.{i}", f"b.{i}", (-1) ** i, BIAS) for i in (0, 1)),
        ],
        LOW_QUOTIENT,
    ),
    Claim(
        "leaf_products",
        dict.fromkeys(["a", "plain", "wrapped"], BIASED_4),
        [partial(leaf_product, sibling) for sibling in (0, 1)],
        mutants.constant("a last quotient by 2^49", 48, 49),
        mixes_lanes=True,
    ),
]


def proofs(traces: Traces) -> Iterator[Proof]:
    for claim in ring(SWAPPED_HALVES):
        yield claim.proof(traces, "avx512ifma: ring", partial(Integers, moduli=RING_MODULI))
    for claim in ring(mutants.constant("the top bits read from 2^47", 48, 47)) + FIELD:
        yield claim.proof(traces, "avx512ifma: field", partial(Integers, moduli=ENGINE_PRIMES))
    for name, terms in [("digit sums", 16), ("column", 105)]:
        claim = Claim("radix 2^52", {"a": any_digit, "b": any_digit}, [partial(digit_sum, terms)], SWAPPED_HALVES)
        yield claim.proof(traces, f"avx512ifma: {name}", Integers)
