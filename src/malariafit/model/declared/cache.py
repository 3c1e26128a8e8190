"""Generated solvers on disk, shared safely between jobs."""

import importlib.util
import os
import sys
import tempfile
from hashlib import sha256
from pathlib import Path
from types import ModuleType

from filelock import FileLock
from platformdirs import user_cache_path

from malariafit.files import write_text
from malariafit.model.declared.declaration import ModelFile


def cache_folder() -> Path:
    """$MALARIAFIT_CACHE, or else the user's cache folder, or else a folder for this process."""
    folder = Path(os.environ.get("MALARIAFIT_CACHE") or user_cache_path("malariafit"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="malariafit-"))
    return folder


def generated_module(model: ModelFile, generator: str = "codegen") -> ModuleType:
    """The model's solver module. One job writes and compiles it while any others wait.

    `generator` is the module of this package whose `generate` gives the source. It is imported only
    if that is needed, as SymPy is slow to load.
    """
    # An edit anywhere in this package could change the source, or how it is compiled.
    digest = sha256((generator + model.digest).encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    name = f"malariafit_solver_{digest.hexdigest()[:20]}"
    if name not in sys.modules:
        path = cache_folder() / f"{name}.py"
        with FileLock(path.with_suffix(".lock")):
            if not path.exists():
                generate = importlib.import_module(f"{__package__}.{generator}").generate
                write_text(path, generate(model))
            spec = importlib.util.spec_from_file_location(name, path)
            assert spec and spec.loader
            # Numba's cache finds a function's module by name.
            sys.modules[name] = importlib.util.module_from_spec(spec)
            try:
                spec.loader.exec_module(sys.modules[name])
            except BaseException:
                del sys.modules[name]
                raise
    return sys.modules[name]
