"""Linear algebra on one thread, so that every process gets the same digits.

Matrices of a few hundred columns gain nothing from more, and idle threads spin.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_limits: list[Any] = []  # one for each caller inside; the first restores the setting


def start_on_one_thread() -> None:
    """Keep the libraries that load from now on from starting threads, unless the user set some."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401 (it brings a library of its own, which must be found too)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit the BLAS libraries until the last of any concurrent callers has left."""
    with _lock:
        is_limited = _limits or all(each.num_threads == 1 for each in _blas().lib_controllers)
        _limits.append(None if is_limited else _blas().limit(limits=1))
    try:
        yield
    finally:
        with _lock:
            if (limit := _limits.pop()) is not None:
                limit.restore_original_limits()
