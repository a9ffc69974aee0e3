"""The functions of Python, NumPy and the lanes that a kernel may call."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from bjcore.model.kernels import lanes
from bjcore.model.kernels.borrowing import borrowed
from bjcore.model.kernels.draft.writer import ZERO, Value, Writer, array_kind, spelt
from bjcore.model.kernels.kinds import BOOL, FLOAT, INT, UINT, VECTOR

_OF_LLVM = ("fabs", "sqrt")
_OF_C = ("sin", "tanh", "log", "exp")
_SUFFIXES = {FLOAT: "f64", VECTOR: f"v{lanes.WIDTH}f64"}

DECLARATIONS = [
    *(f"declare double @{name}(double)" for name in _OF_C),
    *(
        f"declare {spelt(kind)} @llvm.{name}.{suffix}({spelt(kind)})"
        for name in _OF_LLVM
        for kind, suffix in _SUFFIXES.items()
    ),
]
ELEMENTS = {lanes.LANES: VECTOR, np.uint32: UINT, np.int64: INT, np.float64: FLOAT, np.bool_: BOOL}


def _lane(code: Writer, vector: Value, at: Value) -> Value:
    return code.emit(FLOAT, f"extractelement {code.widen(vector, VECTOR)}, {at}")


def _with_lane(code: Writer, vector: Value, at: Value, number: Value) -> Value:
    return code.emit(VECTOR, f"insertelement {vector}, {code.widen(number, FLOAT)}, {at}")


def _side_by_side(code: Writer, *numbers: Value) -> Value:
    vector = code.widen(ZERO, VECTOR)
    for at, number in enumerate(numbers):
        vector = _with_lane(code, vector, Value(INT, str(at)), number)
    return vector


def _mathematical(name: str, code: Writer, value: Value) -> Value:
    kind = VECTOR if value.kind == VECTOR else FLOAT
    value = code.widen(value, kind)
    if name in _OF_LLVM:
        return code.emit(kind, f"call {spelt(kind)} @llvm.{name}.{_SUFFIXES[kind]}({value})")
    if kind == FLOAT:
        return code.emit(FLOAT, f"call double @{name}({value})")
    for at in (Value(INT, str(at)) for at in range(lanes.WIDTH)):
        value = _with_lane(code, value, at, _mathematical(name, code, _lane(code, value, at)))
    return value


def _absolute(code: Writer, value: Value) -> Value:
    if value.kind == INT:
        return code.extreme(">", value, code.calculate("sub", ZERO, value))
    return _mathematical("fabs", code, value)


def allocate(code: Writer, shape: Value, element: str) -> Value:
    """Return zeros, whose shape is a length or a pair of them."""
    return code.zeros(element, [shape] if shape.kind == INT else code.fields(shape))


FUNCTIONS: dict[object, Callable[..., Value]] = {
    **{getattr(math, name): partial(_mathematical, name) for name in (*_OF_LLVM, *_OF_C)},
    **dict.fromkeys((int, np.int64, np.uint64), lambda code, value: code.widen(value, INT)),
    **dict.fromkeys(
        (lanes.zeros_as, lanes.empty_as),
        lambda code, like, shape: allocate(code, shape, array_kind(like).element),
    ),
    abs: _absolute,
    borrowed: lambda code, argument: argument,
    float: lambda code, value: code.widen(value, FLOAT),
    len: lambda code, array: code.shape(array)[0],
    max: lambda code, first, second, *others: code.extreme(">", first, second, *others),
    min: lambda code, first, second, *others: code.extreme("<", first, second, *others),
    divmod: lambda code, left, right: code.record(code.divide(left, right)),
    math.isnan: lambda code, value: code.compare("!=", value, value),
    lanes.lane: _lane,
    lanes.side_by_side: _side_by_side,
    lanes.only_in: lambda code, at, value: _with_lane(code, code.widen(ZERO, VECTOR), at, value),
}
