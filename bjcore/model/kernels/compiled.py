"""The one decorator that compiles and caches every kernel."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_HERE = Path(__file__).parent
_SOURCES = [*sorted(_HERE.glob("*.py")), _HERE.parent / "packed.py"]
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:8]


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the machine code on disk.

    There is no fastmath: it lets the last digits depend on the order of compilation, and the
    same series must get the same numbers in every process.
    """
    # numba's cache misses a change in a callee's file, so the cache's name covers all of them.
    function.__qualname__ += f"_{_DIGEST}"
    compile_it = numba.njit(
        cache=True,
        nogil=True,
        error_model="numpy",
        no_cfunc_wrapper=True,
    )
    return cast(Function, compile_it(function))
