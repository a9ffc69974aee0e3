"""The types of the kernels' values, and which of them each entry takes."""

from collections.abc import Callable
from typing import Any, NamedTuple, get_type_hints

from bjcore.arrays import Flags, Floats, Ints


class Array(NamedTuple):
    """A contiguous array of one or two dimensions."""

    element: str
    ndim: int = 1


class Record(NamedTuple):
    """A tuple, and its class if it is a named one."""

    fields: tuple["Kind", ...]
    named: Any = None


Kind = str | Array | Record
BOOL, UINT, INT, FLOAT, VECTOR = "bool", "uint32", "int64", "float64", "lanes"

_MATRICES = ("columns", "errors", "restarts")  # annotations do not tell the dimensions
_ELEMENTS: dict[object, str] = {Floats: FLOAT, Ints: INT, Flags: BOOL}


def parameters(function: Callable[..., Any]) -> tuple[Kind, ...]:
    """Return the kinds that an entry takes, or a named tuple holds, by its annotations."""
    hints = get_type_hints(function)
    return tuple(_kind(name, hint) for name, hint in hints.items() if name != "return")


def _kind(name: str, hint: Any) -> Kind:
    if hint in _ELEMENTS:
        return Array(_ELEMENTS[hint], 2 if name in _MATRICES else 1)
    if hasattr(hint, "_fields"):
        return Record(parameters(hint), hint)
    return {float: FLOAT, bool: BOOL}.get(hint, INT)
