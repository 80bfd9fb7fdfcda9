"""`install()`, and `python -m latticemul`."""

import os
import sys

import pytest

from processes import output_of, python

REFUSAL = """
import sys, latticemul
try:
    latticemul.install()
except RuntimeError as error:
    print(error)
assert getattr(sys.modules.get("gmpy2"), "mpz", None) is not latticemul.mpz
"""


def test_importing_changes_nothing():
    code = """
        import sys, latticemul
        assert latticemul.convolve([1], [2]) == [2]
        print({"gmpy2", "numpy", "mpmath", "sympy"} & set(sys.modules))
        import gmpy2
        assert gmpy2.mpz is not latticemul.mpz
    """
    assert output_of(code) == "set()"


def test_both_libraries_run_on_our_types():
    code = """
        import latticemul
        latticemul.install()
        import mpmath, sympy
        latticemul.install()
        assert type(mpmath.mpf(3).man) is type(sympy.ZZ(3)) is latticemul.mpz and type(sympy.QQ(1, 3)) is latticemul.mpq
        mpmath.mp.dps = 10**6 + 10
        print(str(+mpmath.pi)[10**6 - 8 : 10**6 + 2], sympy.factorint(2**64 + 1))
    """
    assert output_of(code) == "5779458151 {274177: 1, 67280421310721: 1}"


@pytest.mark.parametrize(("module", "cause"), [("mpmath", "too late"), ("gmpy2", "real gmpy2 is already loaded")])
def test_it_says_when_it_is_too_late(module, cause):
    assert cause in output_of(f"import {module}\n{REFUSAL}")


@pytest.mark.parametrize(("variable", "value"), [("MPMATH_NOGMPY", "1"), ("SYMPY_GROUND_TYPES", "python")])
def test_it_says_when_the_environment_forbids_it(variable, value):
    assert variable in output_of(REFUSAL, **{variable: value})


def test_the_command_runs_a_script_as_python_would(tmp_path):
    (tmp_path / "beside.py").write_text("import mpmath")
    script = tmp_path / "script.py"
    script.write_text("import sys, beside\nprint(__name__, sys.argv[1:], type(beside.mpmath.mpf(3).man))\nsys.exit(7)")
    result = python("-m", "latticemul", script, "-h")
    assert (result.returncode, result.stdout) == (7, "__main__ ['-h'] <class 'latticemul.mpz'>\n")


@pytest.mark.parametrize(
    ("arguments", "cause"), [([], "usage"), (["-x"], "usage"), (["missing.py"], "no file missing.py")]
)
def test_the_command_refuses_bad_arguments(arguments, cause):
    result = python("-m", "latticemul", *arguments)
    assert result.returncode == 2 and cause in result.stderr


def test_the_script_is_still_main_after_its_last_line(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import atexit, pickle\nclass A: pass\natexit.register(lambda: print(bool(pickle.dumps(A))))")
    assert python("-m", "latticemul", script).stdout == "True\n"


def test_the_command_runs_a_package(tmp_path):
    (tmp_path / "job").mkdir()
    (tmp_path / "job/__init__.py").write_text("from gmpy2 import mpz")
    (tmp_path / "job/__main__.py").write_text("import sys\nfrom . import mpz\nprint(mpz, sys.argv[1:])")
    path = os.pathsep.join([str(tmp_path), *sys.path])
    assert python("-m", "latticemul", "-m", "job", 1, PYTHONPATH=path).stdout == "<class 'latticemul.mpz'> ['1']\n"
    assert "no module jobs.x" in python("-m", "latticemul", "-m", "jobs.x").stderr


def test_the_libraries_take_our_numbers_exactly_without_it():
    code = """
        import gmpy2, mpmath, sympy
        from latticemul import mpq, mpz
        assert mpz(2**70) == gmpy2.mpz(2**70) == mpmath.mpf(mpz(2**70)) and gmpy2.mpq(1, 3) == mpq(1, 3)
        print(sympy.Symbol("x") ** mpz(2) * mpq(1, 3), sympy.Integer(1) + mpz(10**20), mpmath.sqrt(mpq(1, 4)))
    """
    assert output_of(code) == "x**2/3 100000000000000000001 0.5"
