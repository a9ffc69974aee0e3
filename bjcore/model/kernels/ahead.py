"""Carrying the filter's last state into the coming periods."""

import numpy as np

from bjcore.arrays import Flags, Floats
from bjcore.model.kernels.borrowing import borrowed
from bjcore.model.kernels.compiled import kernel
from bjcore.model.kernels.filters import kalman, kalman_size
from bjcore.model.kernels.polynomials import (
    active_lags,
    apply_ratio,
    expand_ratio,
    multiply_factors,
)
from bjcore.model.packed import AR, MA, Layout


@kernel
def carry_forward(states: Floats, ar: Floats, differencing: Floats, horizon: int) -> Floats:
    """Extend each row of predicted differences by the autoregression, and undo the differences."""
    paths = np.zeros((len(states), horizon))
    ar_lags, differencing_lags = active_lags(ar), active_lags(differencing)
    for row in range(len(states)):
        path = paths[row]
        for lead in range(horizon):
            if lead < states.shape[1]:
                path[lead] = states[row, lead]
            else:
                for lag in ar_lags:
                    path[lead] -= ar[lag] * path[lead - lag]
        for lead in range(horizon):
            for lag in differencing_lags:
                if lag <= lead:
                    path[lead] -= differencing[lag] * path[lead - lag]
    return paths


@kernel
def look_ahead(
    coefficients: Floats,
    layout: Layout,
    differencing: Floats,
    columns: Floats,
    unknown: Flags,
    horizon: int,
) -> tuple[bool, Floats, Floats, Floats, Floats, Floats]:
    """Filter the columns, and predict what each adds to the undifferenced series.

    Return whether the model is stationary, the columns' errors and predictions, and the ψ
    weights, loadings and doubt of a `Projection`.
    """
    layout, differencing = borrowed(layout), borrowed(differencing)
    ar = multiply_factors(coefficients, layout, np.int64(AR))
    ma = multiply_factors(coefficients, layout, np.int64(MA))
    (count, n), size = columns.shape, kalman_size(ar, ma, differencing, unknown)
    errors, states, doubt = np.zeros((count, n)), np.zeros((count, size)), np.zeros((size, size))
    sound = kalman(ar, ma, columns, errors, np.zeros(n), unknown, differencing, states, doubt)
    next_shock, identity = expand_ratio(ma, ar, size), np.zeros((size, size))
    for row in range(size):
        identity[row, row] = 1.0
        for column in range(size):
            doubt[row, column] -= next_shock[row] * next_shock[column]
    predicted = carry_forward(states, ar, differencing, horizon)
    psi = apply_ratio(differencing[:1], differencing, expand_ratio(ma, ar, horizon))
    return sound, errors, predicted, psi, carry_forward(identity, ar, differencing, horizon), doubt


@kernel
def undo_differences(levels: Floats, differences: Floats, differencing: Floats) -> Floats:
    """Return the values that follow `levels` and have these differences."""
    values, lags = differences.copy(), active_lags(differencing)
    for lead in range(len(values)):
        for lag in lags:
            earlier = values[lead - lag] if lag <= lead else levels[len(levels) + lead - lag]
            values[lead] -= differencing[lag] * earlier
    return values
