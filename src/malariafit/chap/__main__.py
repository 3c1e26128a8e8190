"""`python -m malariafit.chap train|predict FILE ...`: what CHAP runs."""

import os
import sys
from pathlib import Path

from malariafit.chap.folder import ENTRY_POINTS
from malariafit.errors import InputError
from malariafit.machine import print_or_raise
from malariafit.steps.runner import ONE_THREAD


def main(command: str = "", *files: str) -> int:
    """Returns the exit status."""
    os.environ.update(ONE_THREAD)
    from malariafit.chap import model

    try:
        if len(files) != len(ENTRY_POINTS.get(command, ())) or not files:
            raise InputError("this is for CHAP to run", "See `malariafit chap --help`.")
        getattr(model, command)(*map(Path, files))
    except Exception as error:
        print_or_raise(error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
