"""`python -m malariafit.steps SETTINGS LOG STEP [ARGUMENT ...]`: what each rule runs."""

import os
import sys

from malariafit.steps.client import delegate, end_quietly_on_interrupt

if __name__ == "__main__":
    end_quietly_on_interrupt()
    status = delegate(sys.argv[1:])
    if status is None:
        from malariafit.steps.runner import run

        status = run(*sys.argv[1:])
    # Every file is closed by now, and tearing down the scientific libraries takes half a second.
    os._exit(status)
