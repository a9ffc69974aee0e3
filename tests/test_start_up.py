"""The public surface, which later releases must keep, and what importing it costs."""

import subprocess
import sys


def test_starting_up_imports_nothing_slow():
    slow = {"numba", "plotly", "scipy", "statsmodels", "streamlit"}
    probe = "import sys, bjapp.cli, bjapp.arguments, bjapp.commands.series; from bjcore import *; "
    probe += f"print(sorted({slow} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "[]"


def test_help_needs_no_library():
    command = [sys.executable, "-X", "importtime", "-m", "bjapp", "forecast", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "seasonal-naive" in run.stdout
    assert "argparse" in run.stderr
    assert "numpy" not in run.stderr
