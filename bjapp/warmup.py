"""Getting the kernels ready in the background, while the first page is already in use."""

import gc
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path
from typing import Any

import bjcore
from bjcore.identify.adviser import advise
from bjcore.model import kernels
from bjcore.model.inside import implied_acf
from bjcore.stats.correlogram import Correlogram

_EXERCISE = "from bjapp.warmup import exercise_kernels; exercise_kernels()"


def exercise_kernels() -> None:
    """Call every kernel once, which compiles it or loads it from the cache on disk."""
    fit = bjcore.fit([float(step * step % 11) for step in range(30)], bjcore.Spec((1, 0, 1)))
    fit.forecast(2)
    fit.coefficients()
    advise(Correlogram(implied_acf(fit, 8), 30), bjcore.Spec())


def _prepare() -> None:
    minimise: Any = kernels.minimise
    if not any(Path(minimise.stats.cache_path).glob(f"*{minimise.__qualname__}*.nbi")):
        # In a process of its own, the compiler does not hold the lock that the pages need.
        subprocess.run(
            [sys.executable, "-c", _EXERCISE], cwd=Path(__file__).parents[1], check=False
        )
    exercise_kernels()
    gc.collect()
    gc.freeze()  # numba's many objects live for ever, and would slow every later collection


@cache
def started() -> threading.Thread:
    """Start the preparation, once for the server, and return the thread to wait for."""
    thread = threading.Thread(target=_prepare, name="kernel warm-up", daemon=True)
    thread.start()
    return thread
