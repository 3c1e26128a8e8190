"""One job, from its settings to its receipt."""

import logging
import os
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

from malariafit.config import Plan, plan_from
from malariafit.errors import InputError
from malariafit.files import WRITTEN, read_json
from malariafit.steps.jobs import Job
from malariafit.steps.receipts import close_receipt, open_receipt
from malariafit.yamlfile import Document

# Jobs run side by side, and the matrices are too small to gain from threads. These count only if
# they are set before NumPy is imported.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# With this variable set, jobs write only to their logs, and terminal.py picks out what matters.
CALM = "MALARIAFIT_CALM"


@cache
def stored_plan(settings: str) -> Plan:
    """The plan in the file that `launch.prepare` wrote."""
    return plan_from(Document(Path("config.yaml"), read_json(Path(settings))["config"]))


def run(settings: str, log: str, step: str, *arguments: str) -> int:
    """Run one step, and leave its receipt. Returns the exit status."""
    os.environ.update(ONE_THREAD)
    logger = logging.getLogger("malariafit")
    logger.setLevel(logging.INFO)
    logger.addHandler(logging.FileHandler(log, "w", encoding="utf-8"))
    if not os.environ.get(CALM):
        logger.addHandler(logging.StreamHandler())
    logging.captureWarnings(True)
    logging.getLogger("py.warnings").handlers = logger.handlers
    module, function = step.split(".")
    try:
        plan = stored_plan(settings)
        receipt = open_receipt(Job(step, arguments), plan)
        getattr(import_module(f"malariafit.steps.{module}"), function)(plan, *arguments)
        close_receipt(receipt, WRITTEN)
    except InputError as error:
        logger.error("error: %s", error)
        return 1
    except Exception:
        logger.exception("error: malariafit failed in %s. This is a fault of the program.", step)
        return 1
    finally:
        logging.shutdown()
        sys.stdout.flush()
    return 0
