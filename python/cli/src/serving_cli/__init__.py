"""Starts the self-contained program."""

import os
import sys


def main() -> None:
    """The program takes this process's place, so that it gets its signals and gives its exit code."""
    program = os.path.join(os.path.dirname(__file__), "program", "serving")
    os.execv(program, [program, *sys.argv[1:]])
