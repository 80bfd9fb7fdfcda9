"""Runs a script or a module with mpmath and SymPy on latticemul."""

import os
import sys
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

from ._install import install

USAGE = "usage: python -m latticemul SCRIPT [ARGUMENT...]\n       python -m latticemul -m MODULE [ARGUMENT...]"


def main() -> int:
    arguments = sys.argv[1:]
    if arguments[:1] in (["-h"], ["--help"]):
        print(f"{__doc__}\n\n{USAGE}")
        return 0
    is_module = arguments[:1] == ["-m"]
    arguments = arguments[is_module:]
    if not arguments or arguments[0].startswith("-"):
        print(USAGE, file=sys.stderr)
        return 2
    if not is_module and not os.path.isfile(arguments[0]):
        print(f"latticemul: there is no file {arguments[0]}", file=sys.stderr)
        return 2
    try:
        install()
    except RuntimeError as error:
        print(f"latticemul: {error}", file=sys.stderr)
        return 1
    sys.argv = arguments
    # runpy would take this away again while the program's threads and exit handlers may still need it.
    module = sys.modules["__main__"] = ModuleType("__main__")
    if is_module:
        spec = module.__spec__ = find_module(arguments[0])
        if not (spec and spec.origin):
            print(f"latticemul: there is no module {arguments[0]} that can be run", file=sys.stderr)
            return 2
        module.__package__, sys.argv[0] = spec.parent, spec.origin
    elif not (sys.flags.isolated or getattr(sys.flags, "safe_path", False)):
        # As under `python SCRIPT`, imports start from the script's own folder, and not from the current one.
        sys.path[0] = os.path.dirname(os.path.realpath(arguments[0]))
    module.__file__ = os.path.abspath(sys.argv[0])
    with open(module.__file__, "rb") as source:
        code = compile(source.read(), module.__file__, "exec")
    exec(code, vars(module))
    return 0


def find_module(name: str) -> ModuleSpec | None:
    """The module in a source file, or for a package its `__main__`."""
    try:
        spec = find_spec(name)
    except ModuleNotFoundError:
        return None
    if spec and spec.submodule_search_locations is not None:
        return find_module(f"{name}.__main__")
    # A module that is frozen into the interpreter has no file.
    return spec if spec and spec.has_location else None


if __name__ == "__main__":
    sys.exit(main())
