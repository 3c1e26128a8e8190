"""Where the tests' inputs are."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests" / "stored"
FAULTS = ROOT / "tests" / "read" / "faults"
# Files as their owners saved them, which cannot be redistributed. CONTRIBUTING.md lists them.
REAL = Path(os.environ.get("MALARIAFIT_REAL_DATA", ROOT.parent / "shared" / "data" / "real"))
needs_real_files = pytest.mark.skipif(not REAL.is_dir(), reason="the real files are not here")
