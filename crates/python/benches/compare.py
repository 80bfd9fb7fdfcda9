"""Times the package against gmpy2, `int` and the bare Rust call, in turn in one process. Above 1, we are faster."""

import argparse
import ctypes
import importlib
import random
import statistics
import sys
import time
import timeit
from collections.abc import Callable
from types import ModuleType

import gmpy2
import numpy

import latticemul

ROUNDS = 9
Timer = Callable[[], float]


def report(name: str, theirs: Timer, ours: Timer) -> None:
    times = [(theirs(), ours()) for _ in range(ROUNDS)]
    ratio = statistics.median(their_time / our_time for their_time, our_time in times)
    print(f"{name:44} {ratio:6.2f}x {min(our_time for _, our_time in times):10.3g} s", flush=True)


def timer(statement: str, **names: object) -> Timer:
    """Each timing lasts 10 ms at least."""
    runs = timeit.Timer(statement, globals=names)
    count = 1
    while runs.timeit(count) < 0.01:
        count *= 2
    return lambda: runs.timeit(count) / count


def integers(size: str, bits: int, statements: list[str]) -> None:
    values = {
        name: random.getrandbits(length) | 1 << length - 1
        for name, length in zip("abc", (bits, bits, 2 * bits), strict=True)
    }
    for statement in statements:
        theirs, ours = (
            timer(statement, gcd=library.gcd, **{name: library.mpz(value) for name, value in values.items()})
            for library in (gmpy2, latticemul)
        )
        report(f"{statement}, {size}", theirs, ours)


def fresh_mpmath(integers: ModuleType | None) -> ModuleType:
    """A new copy of mpmath, with no cached constants. With no module for its integers, it runs on `int`."""
    for name in [name for name in sys.modules if name.partition(".")[0] in ("mpmath", "gmpy2")]:
        del sys.modules[name]
    if integers is latticemul:
        latticemul.install()
    else:
        sys.modules["gmpy2"] = integers  # type: ignore[assignment]
    mpmath = importlib.import_module("mpmath")
    assert type(mpmath.mpf(3).man) is getattr(integers, "mpz", int)
    return mpmath


def default_precision() -> None:
    copies = [fresh_mpmath(None), fresh_mpmath(latticemul)]
    statements = ["x + y", "x * y", "x / y", "mp.sqrt(x)", "mp.exp(x)", "mp.log(x)", "mp.sin(x)", "mp.gamma(x)"]
    for statement in [*statements, "mp.zeta(x)", "mp.besselj(1, x)", "mp.quad(mp.cos, [0, x])", "str(x)"]:
        theirs, ours = (timer(statement, mp=copy, x=copy.sqrt(7), y=copy.sqrt(3)) for copy in copies)
        report(f"mpmath, {statement}, against int", theirs, ours)


def time_of_pi(integers: ModuleType) -> float:
    mpmath = fresh_mpmath(integers)
    mpmath.mp.dps = 10**6
    start = time.perf_counter()
    str(+mpmath.pi)
    return time.perf_counter() - start


def convolution(library: str) -> None:
    count, call = 10**5, ctypes.CDLL(library).mul_mod
    call.argtypes = [ctypes.c_void_p] * 3 + [ctypes.c_size_t, ctypes.c_uint64]
    for modulus in (998244353, 10**9 + 7, 2**61 - 1):
        a, b = numpy.random.default_rng(1).integers(modulus, size=(2, count))
        out = numpy.empty(2 * count - 1, numpy.int64)
        bare = timer(
            "call(*arguments)", call=call, arguments=(out.ctypes.data, a.ctypes.data, b.ctypes.data, count, modulus)
        )
        assert numpy.array_equal(out, latticemul.convolve(a, b, modulus))
        ours = timer("convolve(a, b, m)", convolve=latticemul.convolve, a=a, b=b, m=modulus)
        report(f"convolve mod {modulus}, against Rust", bare, ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rust_call", help="the library that `cargo build --release --example rust_call` makes")
    library = parser.parse_args().rust_call
    random.seed(1)
    for limbs in (1, 2):
        integers(f"{limbs} limbs", 64 * limbs - 2, ["a + b", "a * b"])
    for power in (3, 4, 5, 6, 7):
        integers(
            f"10^{power} digits",
            int(10**power * 3.3219),
            ["a * b", "divmod(c, a)", "str(a)", "gcd(a, b)"][: 3 + (power < 7)],
        )
    default_precision()
    report("mpmath, pi to 10^6 digits", lambda: time_of_pi(gmpy2), lambda: time_of_pi(latticemul))
    convolution(library)


if __name__ == "__main__":
    main()
