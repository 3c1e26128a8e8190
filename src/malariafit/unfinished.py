"""The `.part` files under which results are written, and how none is left behind.

A writer removes its own, even when it is told to stop. One that is killed outright cannot, so each
name holds the writer's machine and process, and `sweep` removes those whose writer is gone.
"""

import os
import platform
import re
import signal
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# Earlier releases named no machine.
_NAME = re.compile(r"\..+\.(?:(?P<machine>[0-9a-f]{8})-)?(?P<process>[0-9]{1,9})\.part")
_MACHINE = f"{zlib.crc32(os.fsencode(platform.node())):08x}"
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
# Another machine's processes cannot be seen from here. A file takes seconds to write.
ABANDONED_SECONDS = 600
# How far a file's date and a process's start may be out of step.
_CLOCK_SLACK_SECONDS = 60
_OWN: set[Path] = set()


@contextmanager
def part_for(path: Path) -> Iterator[Path]:
    """A hidden path beside `path`, at which nothing is left after the block."""
    part = path.with_name(f".{path.name}.{_MACHINE}-{os.getpid()}.part")
    _OWN.add(part)
    try:
        with _discarding_on_signals():
            yield part
    finally:
        _remove(part)
        _OWN.discard(part)


def discard_own() -> None:
    """For a process that is about to end without unwinding."""
    for part in list(_OWN):
        _remove(part)


def _remove(part: Path) -> None:
    with suppress(OSError):
        part.unlink()


@contextmanager
def _discarding_on_signals() -> Iterator[None]:
    """Only while a file is written, since a handler would have to wait for compiled code."""
    fatal = []
    if threading.current_thread() is threading.main_thread():
        known = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
        fatal = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, _discard_and_stop)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def _discard_and_stop(number: int, _frame: object) -> None:
    discard_own()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def sweep(folder: Path) -> None:
    """Remove the abandoned `.part` files under a folder. Any that is being written stays."""
    for parent, _, names in os.walk(folder):
        for match in filter(None, map(_NAME.fullmatch, names)):
            part = Path(parent, match.string)
            with suppress(OSError):
                written = part.stat().st_mtime
                if match["machine"] in (_MACHINE, None):
                    abandoned = not _is_alive(int(match["process"]), since=written)
                else:
                    abandoned = time.time() - written > ABANDONED_SECONDS
                if abandoned:
                    part.unlink()


def _is_alive(number: int, since: float) -> bool:
    """A process that began later has only been given a dead one's number."""
    import psutil

    try:
        process = psutil.Process(number)
        began_in_time = process.create_time() <= since + _CLOCK_SLACK_SECONDS
        return began_in_time and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True
