import os

# Before NumPy loads: test processes run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
