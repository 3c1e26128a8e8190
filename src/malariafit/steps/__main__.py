"""`python -m malariafit.steps SETTINGS LOG STEP [ARGUMENT ...]`: what each rule runs."""

import logging
import os
import sys
from importlib import import_module
from pathlib import Path

from malariafit.config import plan_from
from malariafit.errors import InputError
from malariafit.files import WRITTEN, read_json
from malariafit.steps.jobs import Job
from malariafit.steps.receipts import close_receipt, open_receipt
from malariafit.yamlfile import Document

# Jobs run side by side, and the matrices are too small to gain from threads. These count only if
# they are set before NumPy is imported.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def main(settings: str, log: str, step: str, *arguments: str) -> int:
    """Run one step, and leave its receipt. Returns the exit status."""
    os.environ.update(ONE_THREAD)
    logger = logging.getLogger("malariafit")
    logger.setLevel(logging.INFO)
    logger.addHandler(logging.StreamHandler())
    logger.addHandler(logging.FileHandler(log, "w", encoding="utf-8"))
    module, function = step.split(".")
    try:
        plan = plan_from(Document(Path("config.yaml"), read_json(Path(settings))["given"]))
        receipt = open_receipt(Job(step, arguments), plan)
        getattr(import_module(f"malariafit.steps.{module}"), function)(plan, *arguments)
        close_receipt(receipt, WRITTEN)
    except InputError as error:
        logger.error("error: %s", error)
        return 1
    except Exception:
        logger.exception("malariafit failed in %s. This is a fault of the program.", step)
        return 1
    return 0


if __name__ == "__main__":
    status = main(*sys.argv[1:])
    logging.shutdown()
    sys.stdout.flush()
    # Every file is closed by now, and tearing down the scientific libraries takes half a second.
    os._exit(status)
