import time
from functools import cache

from malariafit.files import write_text
from malariafit.steps import jobs, server
from malariafit.steps.launch import SCRATCH, lift_rate_limit, prepare, recover
from malariafit.steps.receipts import Audit, receipt_path
from malariafit.steps.terminal import calm_down

PLAN, STEP = prepare(config)
FIT = "results/{location}/{model}/{trend}"
FIT_LOG = "results/logs/{location}/{model}-{trend}"
INGESTED = receipt_path(jobs.Job("data.read_data"))
# A file that is new on every run. A job that is due takes it as an input that has changed.
NOW = SCRATCH / "now"
if workflow.is_main_process:
    write_text(NOW, str(time.time_ns()))
    recover()
    calm_down(workflow, PLAN)


onstart:
    if workflow.local_exec:
        server.start()
        lift_rate_limit(workflow)


wildcard_constraints:
    location="(?!(?:data|models|logs|reproduction|validation)/)[a-z0-9-]+",
    model="[A-Za-z0-9_-]+",
    trend="transmission|reporting|none",


@cache
def audit(after_ingest):
    """One look at the results before the data are read again, and one after."""
    return Audit(PLAN)


def inputs_of(step, *names, needs_data=True):
    """A rule's inputs, from malariafit.steps.jobs. `names` are the wildcards that its step takes.

    Their dates are hidden from Snakemake while the job's receipt shows that it is current.
    """

    def paths(wildcards):
        if needs_data:
            checkpoints.ingest.get()
        job = jobs.Job(step, tuple(wildcards[name] for name in names))
        found = [path.as_posix() for path in jobs.made_from(job, PLAN)[1]]
        results = audit(INGESTED.exists() and INGESTED.stat().st_mtime_ns)
        if not results.is_current(job):
            results.backdate(job)
            return [*found, NOW.as_posix()]
        # What follows a job that the user forces must see that it has run.
        forcing = workflow.dag_settings.forcerun or workflow.dag_settings.forcetargets
        return [*(found if forcing else map(ancient, found)), ancient(NOW.as_posix())]

    return paths


def inputs_of_fit(step):
    return inputs_of(step, "location", "model", "trend")
