"""The public surface, which later releases must keep, and what importing it costs."""

import subprocess
import sys

import bjcore


def test_the_public_names():
    errors = {"UserError", "DataError", "FitError", "SpecError"}
    models = {"Spec", "Season", "Transfer", "Fourier", "fit", "Fit", "Forecast"}
    search = {"auto", "Bounds", "Selection", "find_outliers"}
    assert set(bjcore.__all__) == models | search | errors


def test_starting_up_imports_nothing_slow():
    slow = {"numba", "scipy", "statsmodels", "streamlit"}
    probe = f"import sys, bjapp.cli; print(sorted({slow} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "[]"
