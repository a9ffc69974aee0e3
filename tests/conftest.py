"""In CI a skipped test fails, unless it needs the public data that lie beside the project."""

import gc
import os

import pytest

from bjcore.threads import start_on_one_thread

start_on_one_thread()  # idle BLAS threads spin, and would slow the other test processes
gc.set_threshold(50_000)  # each search for garbage goes through all that the libraries hold


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") and "../shared" not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr}"
    return report


def pytest_runtest_setup(item):
    # The app's warm-up freezes all objects, which hides from Hypothesis who holds its generator.
    if item.get_closest_marker("hypothesis"):
        gc.unfreeze()
