from pathlib import Path

from malariafit.config import digest
from malariafit.files import read_json
from malariafit.steps.launch import prepare
from malariafit.steps.paths import place_data, place_notes

PLAN, DATA_HASHES, STEP = prepare(config)
SETTINGS = PLAN.config
FIT = "results/{location}/{model}/{trend}"
FIT_LOG = "results/logs/{location}/{model}-{trend}"


wildcard_constraints:
    location="(?!(?:data|models|logs|reproduction|validation)/)[a-z0-9-]+",
    model="[A-Za-z0-9_-]+",
    trend="transmission|reporting|none",


def locations():
    """The places' slugs. Asking makes Snakemake wait for the data to be read."""
    return list(read_json(Path(checkpoints.ingest.get().output.manifest))["places"])


def ingested(path_of):
    """A place's own file. It is no rule's output, so that it keeps its date while it is unchanged."""

    def path(wildcards):
        checkpoints.ingest.get()
        return path_of(wildcards.location).as_posix()

    return path


def each_fit(name, fits=PLAN.fits):
    return [f"results/{{location}}/{model}/{trend}/{name}" for model, trend in fits]


def each_place(name):
    return lambda wildcards: [f"results/{slug}/{name}" for slug in locations()]


def model_digest(wildcards):
    return digest(PLAN.models[wildcards.model].digest)


def fit_digest(wildcards):
    return PLAN.fit_digest(wildcards.model)
