"""How the kernels are compiled, and how Numba is told that their source has changed."""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba import njit

_FOLDER = Path(__file__).parent
# Every file whose code or constants are compiled into the kernels.
SOURCES = (_FOLDER.with_name("lanes.py"), *sorted(_FOLDER.glob("*.py")))

# For a function that only other kernels call. Leaving out its wrappers shortens the compilation. It
# makes no arrays, so it can do without Numba's runtime, which would count references at every step.
_INLINED: dict[str, Any] = {
    "error_model": "numpy",
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
inlined: Callable[[Any], Any] = njit(**_INLINED)


def source_digest() -> int:
    """A fingerprint of `SOURCES`, for a cached kernel to hold in its closure.

    Numba's cache watches only the file in which the cached function stands, and not the files of
    what it calls. But it also keys each entry by the values in the function's closure. Nothing has
    to be deleted, so this works wherever the cache is, and in a package that cannot be written to.
    """
    digest = sha256(b"".join(path.read_bytes() for path in SOURCES))
    return int(digest.hexdigest()[:15], 16)  # it fits a 64-bit integer
