import pytest

from malariafit.read.places.ingest import ingest
from malariafit.read.reading import Reading
from malariafit.read.settings import DataSettings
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


@pytest.fixture
def joined(tmp_path):
    """Ingests tables that are given as text, by their keys under `data`. A `;` ends a row."""

    def joined(locations=None, **data):
        for key, entry in data.items():
            if isinstance(entry, str):
                (tmp_path / f"{key}.csv").write_text(entry.replace(";", "\n"), encoding="utf-8")
                data[key] = f"{key}.csv"
        if "rain" in data:
            data["covariates"] = {"rain": data.pop("rain")}
        return ingest(DataSettings.model_validate(data), locations, tmp_path)

    return joined
