"""mpmath and SymPy have no hook for another back end, so this package answers to the name that they look for."""

import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

from . import _native

# The release whose behaviour the functions follow.
GMPY2_VERSION = "2.3.2"


class StandIn(ModuleType):
    def __getattr__(self, name: str) -> object:
        raise AttributeError(f"latticemul stands in for gmpy2 here, and has no {name}")


def install() -> None:
    """Make mpmath and SymPy run on latticemul. Call it before either is imported.

    From then on `import gmpy2` gives this package's integers, rationals and functions, to any module of the process.
    A second call does nothing. RuntimeError says why it cannot work, and nothing has then changed.
    """
    loaded = sys.modules.get("gmpy2")
    if isinstance(loaded, StandIn):
        return
    for name in ("sympy", "mpmath"):
        if sys.modules.get(name):
            raise RuntimeError(
                f"it is too late to install latticemul: {name} has been imported, and has chosen its integers"
            )
    if loaded:
        raise RuntimeError("latticemul cannot be installed: the real gmpy2 is already loaded")
    ground_types = os.environ.get("SYMPY_GROUND_TYPES", "auto").lower()
    if "MPMATH_NOGMPY" in os.environ or ground_types in ("python", "flint"):
        variable = "MPMATH_NOGMPY" if "MPMATH_NOGMPY" in os.environ else "SYMPY_GROUND_TYPES"
        raise RuntimeError(
            f"latticemul cannot be installed: the environment variable {variable} asks for other integers"
        )
    # SymPy would prefer python-flint.
    if ground_types == "auto" and ("flint" in sys.modules or importlib.util.find_spec("flint")):
        os.environ["SYMPY_GROUND_TYPES"] = "gmpy"

    package = sys.modules["latticemul"]
    module = StandIn("gmpy2", "latticemul, under the name that mpmath and SymPy look for.")
    vars(module).update(
        {name: getattr(package, name) for name in package.__all__},
        __spec__=ModuleSpec("gmpy2", None),
        __version__=GMPY2_VERSION,
        version=lambda: GMPY2_VERSION,
        _mpmath_create=_native._mpmath_create,
        _mpmath_normalize=_native._mpmath_normalize,
    )
    sys.modules["gmpy2"] = module
