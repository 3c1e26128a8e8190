"""No `.part` file is left, and none that is being written is taken away."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from malariafit.files import replacing
from malariafit.unfinished import ABANDONED_SECONDS, sweep

WRITER = """
import pathlib, signal, sys
from malariafit.files import replacing

signal.signal(signal.SIGINT, signal.SIG_DFL)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
with replacing(pathlib.Path(sys.argv[1])) as part:
    part.write_text("new")
    print(flush=True)
    sys.stdin.read()
"""
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")


@contextmanager
def writing(path):
    command = [sys.executable, "-c", WRITER, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        assert len(list(path.parent.glob("*.part"))) == 1
        yield writer


def test_a_failed_write_leaves_the_old_file_and_names_it(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(OSError, match=r"table\.csv'"), replacing(path) as part:
        part.write_text("half")
        raise OSError(28, "No space left on device")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_writer_that_is_told_to_stop_leaves_nothing(tmp_path, name):
    with writing(tmp_path / "table.csv") as writer:
        writer.send_signal(getattr(signal, name))
        assert writer.wait() == -getattr(signal, name)
    assert not list(tmp_path.iterdir())


def test_a_sweep_takes_a_part_only_once_its_writer_is_dead(tmp_path):
    with writing(tmp_path / "place" / "table.csv") as writer:
        sweep(tmp_path)
        assert list(tmp_path.rglob("*.part"))
        writer.kill()
    assert list(tmp_path.rglob("*.part"))
    sweep(tmp_path)
    assert not list(tmp_path.rglob("*.part"))


@pytest.mark.parametrize(
    ("name", "age", "stays"),
    [
        (".a.csv.00000000-999999999.part", 0, True),  # another machine may be writing it
        (".a.csv.00000000-1.part", 2 * ABANDONED_SECONDS, False),
        (".a.csv.999999999.part", 0, False),  # from an earlier release
        (".a.csv.{own}.part", 1e8, False),  # its number has gone to a later process
        ("download.zip.part", 1e8, True),
    ],
)
def test_what_else_a_sweep_takes(tmp_path, name, age, stays):
    part = tmp_path / name.format(own=os.getpid())
    part.touch()
    os.utime(part, (time.time() - age,) * 2)
    sweep(tmp_path)
    assert part.exists() == stays
