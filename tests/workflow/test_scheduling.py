"""What is asked of Snakemake's scheduler, which has no public setting for it."""

import subprocess

import pytest
from projects import SNAKEMAKE

SNAKEFILE = """
import threading
from unittest.mock import Mock
from malariafit.steps.snakemake_internals import lift_rate_limit

threading.Timer = Mock(wraps=threading.Timer)

onstart:
    lift_rate_limit(workflow)

onsuccess:
    print("timers", threading.Timer.call_count)

rule only:
    output: touch("done")
"""


@pytest.mark.parametrize("flags", [[], ["--max-jobs-per-timespan", "5/1s"]])
def test_the_scheduler_sets_timers_only_under_a_limit_of_the_users_own(tmp_path, flags):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    command = [*SNAKEMAKE, "--cores", "1", *flags]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (int(done.stdout.split("timers")[1]) > 0) == bool(flags)
