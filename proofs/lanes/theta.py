"""The two halves of a reduction in `theta/lanes/product.rs`, for each degree `m`.

The quotient `Q` must be exact modulo `r`. The sum `(X W - Q P) / r` is then an integer, and the kernel must find it.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial, reduce
from operator import add

from proofs.lanes import mutants
from proofs.lanes.claims import Claim
from proofs.lanes.on_integers import Integers
from proofs.lanes.on_reals import Hypothesis, Real, Reals, between
from proofs.lanes.trace import Node, Traces, bits_of, input_node, node
from proofs.polynomial import Polynomial
from proofs.proof import Proof, require

LOW_BITS = 47
R = 2**LOW_BITS
DEGREES = [2, 4, 8, 16, 32]
QUOTIENT = between(-R // 2, R // 2)


def from_large_start(lane: Node) -> Node:
    """Adds 2^54 to the first term of each sum and takes it off again, which changes nothing but the rounding."""
    large = node("constant", label=bits_of(2**54))
    is_real_sum = lane.operation == "fma" and lane.operands[2] is node("constant", label=bits_of(-0.0))
    return node("fsub", node("fadd", lane, large), large) if is_real_sum else lane


LARGE_START = mutants.Mutant("a term that is rounded to a multiple of 4", from_large_start)


def terms(m: int, k: int) -> Iterator[tuple[int, int, int]]:
    """The two indices and the sign of each term in coefficient `k` of a product modulo `y^m + 1`."""
    return ((i, (k - i) % m, 1 if i <= k else -1) for i in range(m))


def real_product(reals: Reals, lane: int, left: list[Real], right: str, k: int) -> Real:
    return reduce(add, (left[i] * reals.input(f"{right}.{j}", lane) * sign for i, j, sign in terms(len(left), k)))


def quotient_in_doubles(m: int, reals: Reals, lane: int) -> None:
    x = [reals.input(f"x.{i}", lane) for i in range(m)]
    for k in range(m):
        quotient = reals.output(f"quotient.{k}", lane)
        reals.integer(quotient)
        reals.near_zero(quotient, R // 2)
        reals.congruent(quotient, real_product(reals, lane, x, "low", k), Real.of(Fraction(1, R)))


def quotient_on_ifma(m: int, k: int, integers: Integers, lane: int) -> None:
    def given(name: str) -> Polynomial:
        return integers.word(input_node(name, lane))

    quotient = integers.integer_in_double(integers.trace[f"quotient.{k}"][lane])
    integers.within(quotient, -R // 2, R // 2)
    product = Polynomial.sum(given(f"x.{i}") * given(f"low.{j}") * sign for i, j, sign in terms(m, k))
    require(integers.residue(quotient - product, LOW_BITS) == 0, "the quotient is right modulo r")


def rounding(m: int, output: str, reals: Reals, lane: int) -> None:
    """The result is an integer that is less than 1 from the sum. So if the sum is an integer, it is that one."""
    quotient = [reals.assume(f"quotient.{k}", lane, QUOTIENT) for k in range(m)]
    x = [reals.input(f"x.{i}", lane) for i in range(m)]
    for k in range(m):
        first = real_product(reals, lane, x, "w/r", k) if output == "mul" else x[k] * Fraction(1, R)
        result = reals.output(f"{output}.{k}", lane, is_word=True)
        reals.near_zero(result - first - real_product(reals, lane, quotient, "-p/r", k), Fraction(3, 4))


def precomputed(m: int, has_words: bool, reals: Reals, lane: int) -> None:
    """A multiplier is its polynomial over `r`, exactly, with its quotient as an operand of low products."""
    for k in range(m):
        quotient = reals.assume(f"quotient.{k}", lane, QUOTIENT)
        reals.equal(reals.output(f"precomputed low.{k}", lane, is_word=has_words), quotient)
        reals.equal(reals.output(f"precomputed over r.{k}", lane), reals.input(f"x.{k}", lane) * Fraction(1, R))


def any_word(integers: Integers, _: int) -> Polynomial:
    return integers.theory.unknown()


def over_r(most: int) -> Hypothesis:
    return between(Fraction(-most, R), Fraction(most, R), last_place=-LOW_BITS)


def proofs_of_degree(traces: Traces, backend: str, m: int) -> Iterator[Proof]:
    name = f"{backend}: theta {m}"
    loose, wide = (between(-most, most, is_word=True) for most in (R // (2 * m), 2 * R))
    if backend == "avx512ifma":
        goals = [partial(quotient_on_ifma, m, k) for k in range(m)]
        narrower = mutants.constant("a quotient of 46 bits", R - 1, R // 2 - 1)
        yield Claim("quotient", {"x": any_word, "low": any_word}, goals, narrower).proof(traces, name, Integers)
    else:
        claim = Claim("quotient", {"x": wide, "low": QUOTIENT}, [partial(quotient_in_doubles, m)], mutants.UNFUSED)
        yield claim.proof(traces, name, Reals)

    goal = partial(precomputed, m, backend == "avx512ifma")
    yield Claim("precompute", {"x": wide}, [goal], mutants.skipped("fmul")).proof(traces, name, Reals)

    # `reduced_bound` takes only a `B` with `8 m^2 B <= r`. The coefficients of `W` and `P` are within `2B`.
    short = over_r(R // (4 * m * m))
    cases = [("mul", "", loose, short), ("mul", " by 1", wide, over_r(1)), ("reduce", "", wide, short)]
    for output, case, x, w in cases:
        inputs = {"x": x, "w/r": w, "-p/r": short}
        claim = Claim(f"rounding of {output}{case}", inputs, [partial(rounding, m, output)], LARGE_START)
        yield claim.proof(traces, name, Reals)


def proofs(traces: Traces) -> Iterator[Proof]:
    for backend in ("avx2", "avx512", "avx512ifma"):
        for m in DEGREES:
            yield from proofs_of_degree(traces, backend, m)
