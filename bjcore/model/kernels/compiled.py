"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from bjcore.model.kernels.kinds import Array, Kind, Record, parameters

Function = TypeVar("Function", bound=Callable[..., Any])

_HERE = Path(__file__).parent
_SOURCES = [*sorted(_HERE.glob("*.py")), _HERE.parent / "packed.py"]
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:8]


# There is no fastmath: it lets the last digits depend on the order of compilation, and the same
# series must get the same numbers in every process.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function, inline: bool = False) -> Function:
    """Let other kernels call `function` compiled, with floats or lanes. It stays plain Python."""
    # Lanes cannot reach Python, so there is no wrapper for it.
    inner = numba.njit(no_cpython_wrapper=True, forceinline=inline, **_OPTIONS)(function)
    vars(function).update(compiled=inner, _numba_type_=numba.typeof(inner))
    return function


def small_kernel(function: Function) -> Function:
    """Make a `kernel` that is copied into its callers, which spares counting references to arrays.

    For the large ones this would treble the time to compile.
    """
    return kernel(function, inline=True)


class _MachineCodeOnly(CompileResultCacheImpl):  # type: ignore[misc]
    """Leaves out the bitcode for inlining, which is slow to load. Only Python calls an entry."""

    def reduce(self, cres: Any) -> Any:
        (name, kind, (machine_code, bitcode)), *rest = super().reduce(cres)
        module = llvm.parse_bitcode(bitcode)
        defined = [x for x in (*module.functions, *module.global_variables) if not x.is_declaration]
        # numba still reads from it which symbols the machine code has.
        symbols = llvm.parse_assembly("".join(f'@"{x.name}" = global i8 0\n' for x in defined))
        return (name, kind, (machine_code, symbols.as_bitcode())), *rest


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads machine code without first importing all that numba needs only to compile."""

    _impl_class = _MachineCodeOnly

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


class _Entry(CPUDispatcher):  # type: ignore[misc]
    """Takes records `unnamed` too, and answers with the same machine code."""

    def __init__(self, function: Any) -> None:
        super().__init__(function, targetoptions={"nopython": True, **_OPTIONS})
        self._unnamed: set[tuple[Any, ...]] = set()

    def compile(self, sig: tuple[Any, ...]) -> Any:
        named = tuple(
            numba.types.BaseTuple.from_types(given, kind.named)
            if isinstance(kind, Record)
            else given
            for given, kind in zip(sig, parameters(self.py_func), strict=True)
        )
        with global_compiler_lock:  # the same types inserted twice would be ambiguous
            code = super().compile(named)
            if sig != named and sig not in self._unnamed:
                self._unnamed.add(sig)
                self._insert([given._code for given in sig], code, False)
        return code


def entry(function: Any) -> Any:
    """Return a kernel for Python to call: compiled on first use, and kept on disk."""
    # numba's cache misses a change in a callee's file, so the cache's name covers all of them.
    function.__qualname__ = f"{function.__name__}_{_DIGEST}"
    compiled = _Entry(function)
    with suppress(RuntimeError):  # no folder is writable, so nothing is kept
        compiled._cache = _QuickCache(function)
    return compiled


def _numba_type(kind: Kind) -> Any:
    if isinstance(kind, Record):
        return numba.types.BaseTuple.from_types(list(map(_numba_type, kind.fields)), kind.named)
    if isinstance(kind, Array):
        return numba.types.Array(_numba_type(kind.element), kind.ndim, "C")
    return numba.from_dtype(np.dtype(kind))


def signature(compiled: Any) -> tuple[Any, ...]:
    """Return numba's types of an entry's arguments."""
    return tuple(map(_numba_type, parameters(compiled.py_func)))


def is_cached(compiled: Any) -> bool:
    """Tell whether an entry is on disk for this source, this numba and this processor."""
    if compiled.stats.cache_path is None:
        return False
    key = compiled._cache._index_key(signature(compiled), compiled.targetctx.codegen())
    name = compiled._cache._cache_file._load_index().get(key)
    return name is not None and Path(compiled.stats.cache_path, name).exists()


def claim_file(compiled: Any) -> Path | None:
    """Return the file that marks an entry's cache as being filled, or None if it has no cache."""
    folder = compiled.stats.cache_path
    return None if folder is None else Path(folder, f"compiling_{_DIGEST}")
