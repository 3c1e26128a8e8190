import os

# Before NumPy loads: test processes run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The tests start hundreds of processes, and each would compile the package afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# These are started first, in this order, so that the two processes end together.
SLOWEST = (
    "test_places.py",
    "test_accra.py",
    "test_recovery.py",
    "test_solver.py",
    "test_plan.py",
    "test_real_places.py",
    "test_bad_counts.py",
    "test_overview.py",
    "test_griffin_fit.py",
    "test_new_kind.py",
    "test_snakemake_internals.py",
)


def pytest_configure(config):
    # pytest-xdist would start with the files that have the most tests.
    config.option.loadscopereorder = False


def pytest_collection_modifyitems(items):
    rank = {name: n for n, name in enumerate(SLOWEST)}
    items.sort(key=lambda item: rank.get(item.path.name, len(SLOWEST)))
