"""Where the compiled kernels are kept. A file in a folder's place bars even root from writing."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import bjcore
from bjcore.model import kernels

USE_ONE = """
import numpy as np
from bjcore.model import kernels
phi = np.array([0.5, 0.0])
kernels.step_up(phi, 1, 0.5)
print(*phi, len(kernels.step_up.stats.cache_hits))
"""
ANSWER = "0.25 0.5"  # Durbin-Levinson by hand: φ₁ = 0.5·(1 − 0.5)


def run(code, **settings):
    return subprocess.check_output([sys.executable, "-c", code], text=True, **settings).strip()


@pytest.fixture
def read_only(tmp_path):
    """Run code on a read-only installation, for a user whose home is `tmp_path / "home"`."""
    package = Path(bjcore.__file__).parent
    shutil.copytree(package, tmp_path / "bjcore", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "bjcore/model/kernels/__pycache__").touch()
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    return lambda: run(USE_ONE, cwd=tmp_path, env=os.environ | home | {"NUMBA_CACHE_DIR": ""})


def test_a_read_only_installation_caches_in_the_users_folder(read_only, tmp_path):
    assert [read_only(), read_only()] == [f"{ANSWER} 0", f"{ANSWER} 1"]
    assert list((tmp_path / "home").rglob("*step_up*.nbi"))


def test_with_nowhere_to_write_the_kernels_still_run(read_only, tmp_path):
    (tmp_path / "home").touch()
    assert read_only() == f"{ANSWER} 0"


def test_the_warm_up_reaches_every_kernel_that_python_calls():
    called = set(re.findall(r"import (\w+) as", Path(kernels.__file__).read_text()))
    code = "from bjapp.warmup import *; exercise_kernels(); print(*vars(kernels))"
    assert len(called) > 10
    assert called <= set(run(code).split())
