"""In CI a skipped test fails, unless it needs the public data that lie beside the project."""

import gc
import os

import pytest
from llvmlite.binding import get_host_cpu_features

from bjcore.threads import start_on_one_thread

start_on_one_thread()  # idle BLAS threads spin, and would slow the other test processes
gc.set_threshold(50_000)  # each search for garbage goes through all that the libraries hold

# The release's numbers were recorded with AVX2. With AVX-512, NumPy and OpenBLAS round otherwise,
# and the release itself prints other late digits. This must come before NumPy is imported.
if get_host_cpu_features().get("avx2"):
    os.environ.update(NPY_ENABLE_CPU_FEATURES="X86_V3", OPENBLAS_CORETYPE="Haswell")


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
