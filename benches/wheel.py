#!/usr/bin/env python3
"""Times gmpy2's wheel with and without the GMP stand-ins, in turn in one process.

Run it under LD_PRELOAD, with gmpy2 installed from its wheel. The plain contender is a second copy of the
wheel, under other names and loaded with RTLD_DEEPBIND, so that its calls never reach the stand-ins.
"""

import ctypes
import importlib.util
import os
import random
import re
import statistics
import sys
import tempfile
import timeit
from pathlib import Path
from types import ModuleType

import gmpy2

ROUNDS = 81
TURN_SECONDS = 0.002
LIMBS = [1, 2, 3, 5, 8, 12, 15, 16, 17, 24, 31, 32, 33, 64, 100]
JOBS = {
    "products": "a * b",
    "squares": "a * a",
    "modular powers": "powmod(a, exponent, b)",
    "printing": "a.digits()",
    "mpfr products": "x * y",
    "mpfr exponentials": "exp(x)",
}


def plain_copy(folder: Path) -> ModuleType:
    installed = Path(gmpy2.__file__).parent.parent
    for source in [*installed.glob("gmpy2/*.so"), *installed.glob("gmpy2.libs/*")]:
        name = os.fsencode(source.relative_to(installed))
        name, code = (re.sub(rb"(libgmp|libmpfr|libmpc)-", rb"\1+", text) for text in (name, source.read_bytes()))
        copy = folder / os.fsdecode(name)
        copy.parent.mkdir(exist_ok=True)
        copy.write_bytes(code)
    sys.setdlopenflags(os.RTLD_NOW | os.RTLD_DEEPBIND)
    spec = importlib.util.spec_from_file_location("plain.gmpy2", next(folder.glob("gmpy2/*.so")))
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def variables(module: ModuleType, limbs: int) -> dict[str, object]:
    rng = random.Random(limbs)
    a, b = (module.mpz(rng.getrandbits(64 * limbs) | 1 << 64 * limbs - 1 | 1) for _ in range(2))
    module.get_context().precision = 64 * limbs
    x, y = module.mpfr(a) / b, module.mpfr(b) / a
    return vars(module) | {"a": a, "b": b, "x": x, "y": y, "exponent": module.mpz(rng.getrandbits(256))}


def speed(statement: str, limbs: int, plain: ModuleType) -> float:
    """Preloaded over plain. The median of the rounds' ratios is far steadier than the ratio of the best turns."""
    scopes = [variables(module, limbs) for module in (plain, gmpy2)]
    assert len({str(eval(statement, scope)) for scope in scopes}) == 1, "the two copies disagree"
    timers = [timeit.Timer(statement, globals=scope) for scope in scopes]
    repeats = 1
    while timers[0].timeit(repeats) < TURN_SECONDS:
        repeats *= 2
    rounds = [[timer.timeit(repeats) for timer in timers] for _ in range(ROUNDS)]
    return statistics.median(without / preloaded for without, preloaded in rounds)


def main() -> None:
    count = ctypes.CDLL(None).latticemul_preload_count
    with tempfile.TemporaryDirectory() as folder:
        plain = plain_copy(Path(folder))
    assert plain.mpz(3) ** 10**6 > 0 and count() == 0, "the plain copy reaches the stand-ins"
    print(f"gmpy2 {gmpy2.version()} on {gmpy2.mp_version()}: speed with LD_PRELOAD over speed without\n")
    print(f"{'limbs':18}" + "".join(f"{limbs:6}" for limbs in LIMBS) + "  mean worst")
    for name, statement in JOBS.items():
        speeds = [speed(statement, limbs, plain) for limbs in LIMBS]
        row = [*speeds, statistics.geometric_mean(speeds), min(speeds)]
        print(f"{name:18}" + "".join(f"{ratio:6.2f}" for ratio in row))


main()
