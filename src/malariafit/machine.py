"""What the machine can refuse a program: room on a disk, the right to write, or memory."""

import errno
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from malariafit.errors import InputError


@dataclass(frozen=True)
class Refusal:
    """A job that meets it exits with `status`, which tells the cause even if no log can."""

    code: int  # the system's `errno`
    status: int
    cause: str
    mend: str


NO_MEMORY = Refusal(
    code=errno.ENOMEM,
    status=80,
    cause="memory ran out",
    mend="Use fewer `--cores`, or on a cluster raise the rule's `mem_mb` in the profile.",
)
REFUSALS = (
    NO_MEMORY,
    Refusal(
        code=errno.ENOSPC,
        status=81,
        cause="the disk is full",
        mend="Free some space, or work on a larger disk.",
    ),
    Refusal(
        code=errno.EDQUOT,
        status=82,
        cause="your disk quota is used up",
        mend="Delete some of your files, or ask for a larger quota.",
    ),
    Refusal(
        code=errno.EROFS,
        status=83,
        cause="the folder is read-only",
        mend="Work in a folder that you can write to.",
    ),
    Refusal(
        code=errno.EACCES,
        status=84,
        cause="permission was denied",
        mend="Give yourself the right to read and write there, or work in a folder of your own.",
    ),
    Refusal(
        code=errno.EFBIG,
        status=85,
        cause="a file would pass the limit on its size",
        mend="Raise that limit (`ulimit -f`).",
    ),
)


def refusal_in(text: str) -> Refusal | None:
    """The one that another program's message gives, in the system's own words."""
    return next((refusal for refusal in REFUSALS if os.strerror(refusal.code) in text), None)


def _with_causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def refusal_behind(error: BaseException) -> Refusal | None:
    """The one that led to an error, however a library has wrapped it."""
    by_code = {refusal.code: refusal for refusal in REFUSALS}
    for link in _with_causes(error):
        if isinstance(link, MemoryError):
            return NO_MEMORY
        if isinstance(link, OSError) and link.errno in by_code:
            return by_code[link.errno]
        # HDF5 can give the system's error as text alone.
        if isinstance(link, OSError | RuntimeError) and (refusal := refusal_in(str(link))):
            return refusal
    return None


def explained(error: Exception) -> InputError | None:
    """An error as a message for the user, or None if it is the program's own fault."""
    if isinstance(error, InputError):
        return error
    refusal = refusal_behind(error)
    if refusal is None:
        return None
    files = [link.filename for link in _with_causes(error) if isinstance(link, OSError)]
    return InputError(refusal.cause, refusal.mend, next(filter(None, files), None))


def print_or_raise(error: Exception) -> None:
    """Tell a command's user of an error. The program's own fault keeps its traceback."""
    message = explained(error)
    if message is None:
        raise error
    print(f"error: {message}", file=sys.stderr)
