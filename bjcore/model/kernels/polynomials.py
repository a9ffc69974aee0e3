"""Lag polynomials, held with their leading 1: `ar` is 1, −φ₁, … and `ma` is 1, θ₁, …."""

import math

import numpy as np
from numpy.typing import NDArray

from bjcore.arrays import Floats
from bjcore.model.kernels.borrowing import borrowed
from bjcore.model.kernels.compiled import kernel, small_kernel
from bjcore.model.kernels.lanes import zeros_as
from bjcore.model.packed import MA, Layout


@small_kernel
def step_up(phi: Floats, order: int, partial: float) -> None:
    """Extend the autoregression `phi[:order]` by one lag, in place (Durbin-Levinson)."""
    for low in range((order + 1) // 2):
        high = order - 1 - low
        first, last = phi[low], phi[high]
        phi[low] = first - partial * last
        phi[high] = last - partial * first
    phi[order] = partial


@small_kernel
def step_down(polynomial: Floats, partials: Floats) -> bool:
    """Write the polynomial's partial autocorrelations; False if a root is not outside 1."""
    for lag in range(len(partials)):
        partials[lag] = -polynomial[lag + 1]
    for order in range(len(partials) - 1, -1, -1):
        partial = partials[order]
        if not abs(partial) < 1.0:
            return False
        if partial != 0.0:
            scale = 1.0 / (1.0 - partial * partial)
            for low in range((order + 1) // 2):
                high = order - 1 - low
                first, last = partials[low], partials[high]
                partials[low] = (first + partial * last) * scale
                partials[high] = (last + partial * first) * scale
    return True


@small_kernel
def multiply_factors(coefficients: Floats, layout: Layout, side: int | np.int64) -> Floats:
    """Return the product of all the factors on one side of the model."""
    starts, lags = layout.starts, layout.lags
    degree = 0
    for factor in range(len(layout.sides)):
        if layout.sides[factor] == side:
            degree += lags[starts[factor + 1] - 1]
    product = zeros_as(coefficients, degree + 1)
    product[0] = 1.0
    sign = 1.0 if side == MA else -1.0
    reached = 0
    for factor in range(len(layout.sides)):
        if layout.sides[factor] == side:
            for power in range(reached, -1, -1):
                term = sign * product[power]
                if term != 0.0:
                    for at in range(starts[factor], starts[factor + 1]):
                        product[power + lags[at]] += term * coefficients[at]
            reached += lags[starts[factor + 1] - 1]
    return product


@small_kernel
def active_lags(polynomial: Floats) -> NDArray[np.uint32]:
    """Return the positive lags whose coefficient is not zero; seasonal models have few.

    They are unsigned, which spares numba's test for a negative index. The shortest comes last,
    so that a recursion needs its latest result as late as possible.
    """
    lags = np.empty(len(polynomial), np.uint32)
    count = 0
    for lag in range(len(polynomial) - 1, 0, -1):
        if polynomial[lag] != 0.0:
            lags[count] = lag
            count += 1
    return lags[:count]


@kernel
def apply_ratio(numerator: Floats, denominator: Floats, values: Floats) -> Floats:
    """Return numerator(B) / denominator(B) applied to `values`, with zeros before the start."""
    result = zeros_as(values, len(values))
    for lag in range(min(len(numerator), len(values))):
        if numerator[lag] != 0.0:
            for t in range(len(values) - lag):
                result[t + lag] += numerator[lag] * values[t]
    lags = active_lags(denominator)
    for t in range(len(values)):
        for lag in lags:
            if lag <= t:
                result[t] -= denominator[lag] * result[t - lag]
    return result


@kernel
def autocovariances(ar: Floats, ma: Floats, count: int) -> Floats:
    """Return the autocovariances from lag 0 for unit shocks; NaN if `ar` is not stationary."""
    ar, ma = borrowed(ar), borrowed(ma)
    p, q = len(ar) - 1, len(ma) - 1
    result = zeros_as(ar, count)
    partials = zeros_as(ar, p)
    if not step_down(ar, partials):
        result[0] = math.nan
        return result

    # Autocorrelations of the pure autoregression, mirrored so that lag k sits at q + k.
    pure = zeros_as(ar, max(count + q, p + 1) + q)
    pure[q] = 1.0
    phi, unexplained = partials, 1.0  # each partial in turn gives way to a coefficient
    for order in range(p):
        partial = partials[order]
        total = partial * unexplained
        for lag in range(order):
            total += phi[lag] * pure[q + order - lag]
        pure[q + order + 1] = total
        step_up(phi, order, partial)
        unexplained *= 1.0 - partial * partial
    ar_lags = active_lags(ar)
    for at in range(q + p + 1, len(pure)):
        for lag in ar_lags:
            pure[at] -= ar[lag] * pure[at - lag]
    for lag in range(1, q + 1):
        pure[q - lag] = pure[q + lag]

    ma_lags = active_lags(ma)
    for gap in range(q + 1):
        weight = ma[gap]
        for lag in ma_lags:
            if lag + gap <= q:
                weight += ma[lag] * ma[lag + gap]
        if weight != 0.0:
            weight *= (0.5 if gap == 0 else 1.0) / unexplained
            before, after = pure[q - gap :], pure[q + gap :]
            for lag in range(count):
                result[lag] += weight * (before[lag] + after[lag])
    return result


@kernel
def expand_ratio(numerator: Floats, denominator: Floats, count: int) -> Floats:
    """Return the first `count` weights of numerator(B) / denominator(B), from lag 0."""
    impulse = zeros_as(numerator, count)
    impulse[0] = 1.0
    return apply_ratio(numerator, denominator, impulse)
