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
    opener = next((opener for mark, opener in _PACKED.items() if raw.startswith(mark)), None)
    if opener is None:
        return raw
    try:
        with opener(io.BytesIO(raw)) as file:
            content = file.read(MAX_UNPACKED_BYTES + 1)
    except Exception:  # Each kind has errors of its own.
        raise reading.error("this compressed file is damaged", "Download it again.") from None
    reading.limit(len(content), MAX_UNPACKED_BYTES, "bytes once unpacked")
    return content


def program_of(raw: bytes) -> str | None:
    """Which program's file this is, by its first bytes."""
    old_stata = raw[:1] in (b"q", b"r", b"s") and raw[1:4] in (b"\x01\x01\0", b"\x02\x01\0")
    if old_stata or raw.startswith(b"<stata_dta>"):
        return "Stata"
    if raw.startswith((b"$FL2", b"$FL3")):
        return "SPSS"
    if raw.startswith((b"X\n\0\0\0", b"RDX2\n", b"RDX3\n")):
        return "R"
    return "Parquet" if raw.startswith(b"PAR1") and raw.endswith(b"PAR1") else None


def _r_table(raw: bytes, reading: Reading) -> "pd.DataFrame":
    import pandas as pd
    import rdata

    def dates(unit: Any) -> Callable[..., Any]:
        return lambda numbers, _: pd.to_datetime(numbers, unit=unit)

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": dates("D"), "POSIXct": dates("s")}
    parsed = rdata.parser.parse_data(raw, extension=".rda" if raw.startswith(b"RDX") else ".rds")
    content = rdata.conversion.convert(parsed, classes)
    objects = content.values() if isinstance(content, dict) else [content]
    tables = [table for table in objects if isinstance(table, pd.DataFrame)]
    if len(tables) != 1:
        raise reading.error(f"it holds {len(tables)} data frames", "Save just one, with saveRDS.")
    return tables[0]


def _table(program: str, raw: bytes, reading: Reading) -> "pd.DataFrame":
    import pandas as pd

    if program == "Stata":
        return pd.read_stata(io.BytesIO(raw))
    if program == "SPSS":
        import pyreadstat

        table, _ = pyreadstat.read_sav(io.BytesIO(raw), apply_value_formats=True)
        return table
    if program == "R":
        return _r_table(raw, reading)
    table = pd.read_parquet(io.BytesIO(raw))
    return table.reset_index() if any(table.index.names) else table


def rows(program: str, raw: bytes, reading: Reading) -> list[Line]:
    """The names of the variables, then each record, as lines of cells."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            table = _table(program, raw, reading)
    except InputError:
        raise
    except ImportError:
        mend = "Run `pip install pyarrow`, or save the table as CSV."
        cause = f"reading {program} takes a library that is not installed"
        raise reading.error(cause, mend) from None
    except Exception as failure:  # No library has one error type for a damaged file.
        cause = f"this is not a readable {program} file ({type(failure).__name__})"
        raise reading.error(cause, "Save it again, or as CSV.") from None
    reading.limit(table.size, MAX_CELLS, "cells")
    for name in table.select_dtypes("float32"):
        table[name] = table[name].astype(str).astype(float)  # 0.1, and not 0.100000001
    records = table.astype(object).where(table.notna(), None).itertuples(index=False)
    return [(n, list(map(as_text, row))) for n, row in enumerate([table.columns, *records], 1)]
