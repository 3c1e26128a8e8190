import pytest

from malariafit.read.reading import Reading
from malariafit.read.tables.series import read_series, read_table, source_from


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "file.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


@pytest.fixture
def series(tmp_path):
    """The `Table` of a series that has a file for each content."""

    def series(*contents, role="cases", **options):
        paths = [tmp_path / f"{n}.csv" for n in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_text(content, encoding="utf-8")
        return read_series(Reading(source_from(paths, options), role=role))

    return series
