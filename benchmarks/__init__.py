"""Measurements. Run each from the project's root as `python -m benchmarks.NAME`."""

import os

from benchmarks.timing import ONE_THREAD

os.environ.update(ONE_THREAD)  # before any of them imports NumPy
