"""Sparing the kernels numba's count of references, whose atomic steps slow a small fit."""

from typing import Any, TypeVar

from numba import types
from numba.extending import lower_builtin, type_callable

Held = TypeVar("Held")


def borrowed(argument: Held) -> Held:
    """Return an array, or a record of arrays, whose references are not counted.

    It must be the kernel's own argument, which the caller keeps alive, and must not be returned.
    """
    return argument


def _without_owner(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()
    for at, field in enumerate(kind if isinstance(kind, types.BaseTuple) else ()):
        item = _without_owner(context, builder, field, builder.extract_value(value, at))
        value = builder.insert_value(value, item, at)
    return value


def _lower(context: Any, builder: Any, signature: Any, values: list[Any]) -> Any:
    return _without_owner(context, builder, signature.return_type, values[0])


type_callable(borrowed)(lambda _: lambda argument: argument)
lower_builtin(borrowed, types.Any)(_lower)
