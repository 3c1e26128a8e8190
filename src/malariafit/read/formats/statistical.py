"""The files of Stata, SPSS, R and Parquet, each through its usual library."""

import bz2
import gzip
import io
import lzma
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from malariafit.errors import InputError
from malariafit.read.formats.workbook import as_text
from malariafit.read.reading import MAX_CELLS, MAX_UNPACKED_BYTES, Line, Reading

if TYPE_CHECKING:
    import pandas as pd

_PACKED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


def unpacked(raw: bytes, reading: Reading) -> bytes:
    """The content of a compressed file, as R's usually are. Any other is as it was."""
    for mark, opener in _PACKED.items():
        if raw.startswith(mark):
            try:
                with opener(io.BytesIO(raw)) as file:
                    raw = file.read(MAX_UNPACKED_BYTES + 1)
            except Exception:  # Each kind has errors of its own.
                raise reading.error(
                    "this compressed file is damaged", "Download it again."
                ) from None
            reading.limit(len(raw), MAX_UNPACKED_BYTES, "bytes once unpacked")
            break
    return raw


def kind_of(raw: bytes) -> str | None:
    """Which program's file this is, by its first bytes."""
    old_stata = raw[:1] in (b"q", b"r", b"s") and raw[1:4] in (b"\x01\x01\0", b"\x02\x01\0")
    if old_stata or raw.startswith(b"<stata_dta>"):
        return "Stata"
    if raw.startswith((b"$FL2", b"$FL3")):
        return "SPSS"
    if raw.startswith((b"X\n\0\0\0", b"RDX2\n", b"RDX3\n")):
        return "R"
    return "Parquet" if raw.startswith(b"PAR1") and raw.endswith(b"PAR1") else None


def _r(raw: bytes, reading: Reading) -> "pd.DataFrame":
    import pandas as pd
    import rdata

    def dates(unit: Any) -> Callable[..., Any]:
        return lambda numbers, _: pd.to_datetime(numbers, unit=unit)

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": dates("D"), "POSIXct": dates("s")}
    parsed = rdata.parser.parse_data(raw, extension=".rda" if raw.startswith(b"RDX") else ".rds")
    found = rdata.conversion.convert(parsed, classes)
    held = found.values() if isinstance(found, dict) else [found]
    if len(tables := [each for each in held if isinstance(each, pd.DataFrame)]) != 1:
        raise reading.error(f"it holds {len(tables)} data frames", "Save just one, with saveRDS.")
    return tables[0]


def _table(kind: str, raw: bytes, reading: Reading) -> "pd.DataFrame":
    import pandas as pd

    if kind == "Stata":
        return pd.read_stata(io.BytesIO(raw))
    if kind == "SPSS":
        import pyreadstat

        return pyreadstat.read_sav(io.BytesIO(raw), apply_value_formats=True)[0]
    if kind == "R":
        return _r(raw, reading)
    table = pd.read_parquet(io.BytesIO(raw))
    return table.reset_index() if any(table.index.names) else table


def rows(kind: str, raw: bytes, reading: Reading) -> list[Line]:
    """The names of the variables, then each record, as lines of cells."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            table = _table(kind, raw, reading)
    except InputError:
        raise
    except ImportError:
        mend = "Run `pip install pyarrow`, or save the table as CSV."
        raise reading.error(f"reading {kind} takes a library that is not installed", mend) from None
    except Exception as failure:  # No library has one error type for a damaged file.
        cause = f"this is not a readable {kind} file ({type(failure).__name__})"
        raise reading.error(cause, "Save it again, or as CSV.") from None
    reading.limit(table.size, MAX_CELLS, "cells")
    for name in table.select_dtypes("float32"):
        table[name] = table[name].astype(str).astype(float)  # 0.1, and not 0.100000001
    records = table.astype(object).where(table.notna(), None).itertuples(index=False)
    return [(n, list(map(as_text, row))) for n, row in enumerate([table.columns, *records], 1)]
