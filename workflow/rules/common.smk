from functools import cache

from malariafit.steps import jobs, server
from malariafit.steps import snakemake_internals as internals
from malariafit.steps.launch import begin_run, prepare
from malariafit.steps.paths import NOW
from malariafit.steps.receipts import Audit, receipt_path

PLAN, STEP = prepare(config)
FIT = "results/{location}/{model}/{trend}"
FIT_LOG = "results/logs/{location}/{model}-{trend}"
INGESTED = receipt_path(jobs.Job("data.read_data"))
# The steps whose inputs Snakemake has asked for.
STEPS_WANTED = set()
if internals.is_main_process(workflow):
    begin_run()
    internals.recover()
    internals.calm_down(workflow, PLAN)
else:
    server.start_on_node()


onstart:
    if internals.runs_locally(workflow):
        server.start()
        internals.lift_rate_limit(workflow)


wildcard_constraints:
    location="(?!(?:data|models|logs|reproduction|validation)/)[a-z0-9-]+",
    model="[A-Za-z0-9_-]+",
    trend="transmission|reporting|none",


@cache
def audit_as_of(ingest_time):
    return Audit(PLAN)


def audit():
    """One look at the results before the data are read again, and one after."""
    return audit_as_of(INGESTED.exists() and INGESTED.stat().st_mtime_ns)


def inputs(job):
    """A job's inputs, from malariafit.steps.jobs.

    Their dates are hidden from Snakemake while the job's receipt shows that it is current.
    """
    files = [path.as_posix() for path in jobs.made_from(job, PLAN).files]
    if not audit().is_current(job):
        audit().backdate(job)
        return [*files, NOW.as_posix()]
    # What follows a job that the user forces must see that it has run.
    if not internals.forces_some_jobs(workflow):
        files = [ancient(file) for file in files]
    return [*files, ancient(NOW.as_posix())]


def inputs_of(step, *names, needs_data=True):
    """A rule's input function. `names` are the wildcards that its step takes."""

    def paths(wildcards):
        STEPS_WANTED.add(step)
        if needs_data:
            checkpoints.ingest.get()
        return inputs(jobs.Job(step, tuple(wildcards[name] for name in names)))

    return paths


def inputs_of_fit(step):
    return inputs_of(step, "location", "model", "trend")


def overview_job():
    """The overview shows the headline fits if this run makes them anyway, or they are current.
    Under --forceall they would not stay so, and every model would be fitted again for their sake.

    Snakemake asks every target for its inputs before it passes the checkpoint. So by then it is
    known whether the main report is wanted, in whatever order the targets were named.
    """
    checkpoints.ingest.get()
    places = (jobs.Job("pages.place", (slug,)) for slug in jobs.slugs())
    if "summary.main_report" in STEPS_WANTED:
        content = jobs.WITH_ESTIMATES
    elif not internals.forces_all_jobs(workflow) and all(map(audit().is_current, places)):
        content = jobs.WITH_ESTIMATES
    else:
        content = jobs.COUNTS_ONLY
    return jobs.Job("overview.page", (content,))
