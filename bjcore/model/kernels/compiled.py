"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_HERE = Path(__file__).parent
_SOURCES = [*sorted(_HERE.glob("*.py")), _HERE.parent / "packed.py"]
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:8]


# There is no fastmath: it lets the last digits depend on the order of compilation, and the same
# series must get the same numbers in every process.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Let other kernels call `function` compiled, with floats or lanes. It stays plain Python."""
    inner = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)  # lanes cannot reach Python
    vars(function).update(compiled=inner, _numba_type_=numba.typeof(inner))
    return function


def entry(function: Any) -> Any:
    """Return a kernel for Python to call: compiled on first use, and kept on disk."""
    # numba's cache misses a change in a callee's file, so the cache's name covers all of them.
    function.__qualname__ = f"{function.__name__}_{_DIGEST}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return numba.njit(**_OPTIONS)(function)


def awaits_compiling(compiled: Any) -> bool:
    """Tell whether an entry has a cache on disk that it is not yet in."""
    folder = compiled.stats.cache_path
    return folder is not None and not any(Path(folder).glob(f"*{compiled.__qualname__}*.nbi"))
