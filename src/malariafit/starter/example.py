"""A project for the invented country. Its files are shipped, as the model takes long to compile."""

from pathlib import Path

from malariafit import yamlfile
from malariafit.config import Config
from malariafit.project import INVENTED, init
from malariafit.read.places.ingest import atlas_for, ingest
from malariafit.starter.timing import how_long
from malariafit.starter.understood import understood


def start_example(folder: Path) -> list[str]:
    """Make the project, and return what to tell the user."""
    paths = sorted(path for path in INVENTED.rglob("*") if path.is_file())
    init(folder, {path.relative_to(INVENTED).as_posix(): path.read_bytes() for path in paths})
    config = yamlfile.load(folder / "config.yaml").validate(Config)
    ingested = ingest(config.data, locations=None, root=folder)
    return [
        config.report.notice,
        *understood(ingested, atlas_for(config.data, ingested, folder)),
        f"Made a project in {folder}. Go there and run `snakemake overview --cores 4` for the "
        "overview, and `snakemake --cores 4` for the whole report.",
        how_long(folder, ingested.places),
    ]
