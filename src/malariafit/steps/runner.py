"""One job, from its settings to its receipt."""

import logging
import os
import sys
import time
import traceback
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from malariafit.config import Plan, plan_from
from malariafit.files import WRITTEN, read_json
from malariafit.machine import explained, refusal_behind
from malariafit.steps.jobs import Job
from malariafit.steps.receipts import close_receipt, open_receipt
from malariafit.yamlfile import Document

# Jobs run side by side, and the matrices are too small to gain from threads. These count only if
# they are set before NumPy is imported.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# With this variable set, jobs write only to their logs, and terminal.py picks out what matters.
CALM = "MALARIAFIT_CALM"
# If this one names a file, each job adds a line of its CPU seconds, its step and its arguments.
TIMES = "MALARIAFIT_TIMES"


@cache
def stored_plan(settings: str) -> Plan:
    """The plan in the file that `launch.prepare` wrote."""
    return plan_from(Document(Path("config.yaml"), read_json(Path(settings))["config"]))


class _JobLog(logging.FileHandler):
    """A log that cannot be written fails its job, as the job's warnings would be lost."""

    def handleError(self, record: Any) -> None:
        failure = sys.exception()
        if isinstance(failure, OSError):
            failure.filename = self.baseFilename
            raise failure
        super().handleError(record)


def run(settings: str, log: str, step: str, *arguments: str) -> int:
    """Run one step, and leave its receipt. Returns the exit status."""
    os.environ.update(ONE_THREAD)
    module, function = step.split(".")
    try:
        _log_to(log)
        unraised = _keep_unraised_refusals()
        plan = stored_plan(settings)
        receipt = open_receipt(Job(step, arguments), plan)
        getattr(import_module(f"malariafit.steps.{module}"), function)(plan, *arguments)
        if unraised:
            raise unraised[0]
        close_receipt(receipt, WRITTEN)
        if times := os.environ.get(TIMES):
            with Path(times).open("a", encoding="utf-8") as file:
                print(f"{time.process_time():.3f}", step, *arguments, file=file)
    except Exception as error:
        return _fail(error, step, log)
    finally:
        logging.shutdown()
        with suppress(OSError):
            sys.stdout.flush()
    return 0


def _log_to(log: str) -> None:
    logger = logging.getLogger("malariafit")
    logger.setLevel(logging.INFO)
    logger.addHandler(_JobLog(log, "w", encoding="utf-8"))
    if not os.environ.get(CALM):
        logger.addHandler(logging.StreamHandler())
    logging.captureWarnings(True)
    logging.getLogger("py.warnings").handlers = logger.handlers


def _keep_unraised_refusals() -> list[BaseException]:
    """The list fills as the job runs. HDF5 also writes as its objects are freed, where Python can
    only print an error, and on a full disk would print dozens."""
    unraised: list[BaseException] = []

    def keep_or_print(error: BaseException | None) -> None:
        if error and refusal_behind(error):
            unraised.append(error)
        else:
            traceback.print_exception(error)

    sys.excepthook = lambda _kind, error, _traceback: keep_or_print(error)
    sys.unraisablehook = lambda event: keep_or_print(event.exc_value)
    return unraised


def _fail(error: Exception, step: str, log: str) -> int:
    """Put the cause in the log or, failing that, on the terminal. Returns the exit status."""
    message = explained(error)
    if message:
        text = f"error: {message}\n"
    else:
        text = f"error: malariafit failed in {step}. This is a fault of the program.\n"
        text += "".join(traceback.format_exception(error))
    logging.shutdown()
    try:
        with Path(log).open("a", encoding="utf-8") as file:
            file.write(text)
        left_to_terminal = bool(os.environ.get(CALM))
    except OSError:
        left_to_terminal = False
    if not left_to_terminal:
        with suppress(OSError):
            print(text, end="", file=sys.stderr, flush=True)
    refusal = None if message is error else refusal_behind(error)
    return refusal.status if refusal else 1
