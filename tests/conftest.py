import os

# Before NumPy loads: test processes run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    """The slowest files first, so that two processes end together."""
    items.sort(key=lambda item: item.path.parent.name != "workflow")
