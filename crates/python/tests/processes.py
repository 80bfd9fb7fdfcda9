"""For the tests that need an interpreter to themselves."""

import os
import subprocess
import sys
import textwrap


def python(*arguments, **variables):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, timeout=600, check=False)


def output_of(code, **variables):
    """What the code prints. It must succeed, with nothing on standard error."""
    result = python("-c", textwrap.dedent(code), **variables)
    assert (result.returncode, result.stderr) == (0, ""), result.stderr
    return result.stdout.strip()
