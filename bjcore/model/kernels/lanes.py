"""A number type that carries four nearly equal values through the kernels at once.

A filter spends its time waiting for its own last result, so four lanes in one vector register
cost little more than one. The optimiser puts a point and its nudged neighbours side by side, and
gets the residuals and their derivatives from the same kernels that otherwise take floats.

Floats widen to lanes where needed. `!=` is true if it holds in any lane, and the other
comparisons if they hold in all, so that the lanes take every branch together.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typeconv import Conversion
from numba.extending import (
    lower_builtin,
    lower_cast,
    models,
    overload,
    register_model,
    type_callable,
)

from bjcore.arrays import Floats

WIDTH = 4
_VECTOR, _MASK = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(WIDTH)

Emitter = Callable[..., Any]  # from a builder and LLVM values to an LLVM value


class LanesType(types.Type):  # type: ignore[misc]
    """How numba types the lanes."""

    def can_convert_from(self, _: object, other: object) -> object:
        """Let floats widen to lanes."""
        return Conversion.safe if other == types.float64 else None


LANES = LanesType("lanes")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: object, own_type: LanesType) -> None:
        super().__init__(manager, own_type, _VECTOR)


def _gather(builder: Any, values: list[Any]) -> Any:
    vector = _VECTOR(None)
    for at, value in enumerate(values):
        vector = builder.insert_element(vector, value, ir.IntType(32)(at))
    return vector


@lower_cast(types.float64, LanesType)  # type: ignore[untyped-decorator]
def _widen(_: object, builder: Any, __: object, ___: object, value: Any) -> Any:
    return _gather(builder, [value] * WIDTH)


def _teach(function: object, signature: Any, emit: Emitter) -> None:
    """Have a call of `function` with lanes among its arguments compile to what `emit` builds."""

    def signature_for(*given: object) -> Any:
        return signature if LANES in given or LANES not in signature.args else None

    def unary(only: object) -> Any:
        return signature_for(only)

    def binary(left: object, right: object) -> Any:
        return signature_for(left, right)

    def fourfold(a: object, b: object, c: object, d: object) -> Any:
        return signature_for(a, b, c, d)

    type_callable(function)(lambda _: {1: unary, 2: binary, 4: fourfold}[len(signature.args)])
    lower_builtin(function, *signature.args)(lambda _, builder, __, values: emit(builder, *values))


def _calling(name: str) -> Emitter:
    """Apply a function of the C library to each lane."""

    def emit(builder: Any, vector: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()])
        function = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
        lanes = (builder.extract_element(vector, ir.IntType(32)(at)) for at in range(WIDTH))
        return _gather(builder, [builder.call(function, [lane]) for lane in lanes])

    return emit


def _whole(name: str) -> Emitter:
    """Apply an LLVM function that has an instruction for the whole vector."""

    def emit(builder: Any, vector: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        function = builder.module.declare_intrinsic(f"llvm.{name}.v{WIDTH}f64", (), kind)
        return builder.call(function, [vector])

    return emit


def _in_all(relation: str, holds: bool = True) -> Emitter:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        mask = builder.bitcast(builder.fcmp_ordered(relation, left, right), _MASK)
        return builder.icmp_unsigned("==" if holds else "!=", mask, _MASK(-1))

    return emit


def lane(lanes: float, at: int) -> float:
    """Return the float in one lane."""
    raise NotImplementedError("Lanes exist in compiled code only.")


def only_in(at: int, value: float) -> float:
    """Return lanes that are 0 but for one."""
    raise NotImplementedError("Lanes exist in compiled code only.")


def side_by_side(a: float, b: float, c: float, d: float) -> float:
    """Return lanes of four floats. Neighbours in an array come in one load."""
    raise NotImplementedError("Lanes exist in compiled code only.")


_ARITHMETIC, _COMPARISON = LANES(LANES, LANES), types.boolean(LANES, LANES)
for _name, _emit in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    for _function in (getattr(operator, _name), getattr(operator, f"i{_name}")):
        _teach(_function, _ARITHMETIC, getattr(ir.IRBuilder, _emit))
_teach(operator.lt, _COMPARISON, _in_all("<"))
_teach(operator.gt, _COMPARISON, _in_all(">"))
_teach(operator.eq, _COMPARISON, _in_all("=="))
_teach(operator.ne, _COMPARISON, _in_all("==", holds=False))
_teach(operator.neg, LANES(LANES), ir.IRBuilder.fneg)
_teach(abs, LANES(LANES), _whole("fabs"))
_teach(math.sqrt, LANES(LANES), _whole("sqrt"))
for _name in ("sin", "tanh", "log", "exp"):
    _teach(getattr(math, _name), LANES(LANES), _calling(_name))
_teach(lane, types.float64(LANES, types.int64), ir.IRBuilder.extract_element)
_teach(side_by_side, LANES(*[types.float64] * WIDTH), lambda builder, *x: _gather(builder, [*x]))
_teach(
    only_in,
    LANES(types.int64, types.float64),
    lambda builder, at, value: builder.insert_element(_VECTOR(None), value, at),
)


def zeros_as(like: Floats, shape: int | tuple[int, int]) -> Floats:
    """Return zeros that are floats or lanes, as `like` is."""
    return np.zeros(shape)


def empty_as(like: Floats, shape: int | tuple[int, int]) -> Floats:
    """Return an unset array of floats or lanes, as `like` is."""
    return np.empty(shape)


def _teach_allocation(function: object, allocate: Callable[..., Any]) -> None:
    @overload(function, strict=False)  # type: ignore[untyped-decorator]
    def _choose(like: Any, shape: object) -> Any:
        kind = like.dtype  # which NumPy has no name for, so the kernels cannot ask for it
        return lambda like, shape: allocate(shape, kind)


_teach_allocation(zeros_as, np.zeros)
_teach_allocation(empty_as, np.empty)
