"""The sum of squares that each estimator minimises, with σ² and regression concentrated out."""

import math

import numpy as np

from bjcore.arrays import Floats
from bjcore.model.kernels.compiled import kernel, small_kernel
from bjcore.model.kernels.filters import (
    SHORT,
    absorb_pulses,
    chandrasekhar,
    kalman,
    kalman_size,
    recurse,
    short_chandrasekhar,
)
from bjcore.model.kernels.lanes import empty_as, zeros_as
from bjcore.model.kernels.polynomials import apply_ratio, multiply_factors, step_down, step_up
from bjcore.model.packed import AR, CSS, MA, ML, THROUGH_NOISE, UNFILTERED, Layout, Sample

_COLLINEAR = 1e-22  # share of a column's sum of squares that the earlier ones leave


@small_kernel
def dot(left: Floats, right: Floats) -> float:
    """Return the inner product, without the call to BLAS that short vectors do not repay."""
    a = b = c = d = 0.0  # four running sums keep the processor's adders busy
    whole = len(left) // 4
    for block in range(whole):
        at = 4 * block
        a += left[at] * right[at]
        b += left[at + 1] * right[at + 1]
        c += left[at + 2] * right[at + 2]
        d += left[at + 3] * right[at + 3]
    for at in range(4 * whole, len(left)):
        a += left[at] * right[at]
    return (a + b) + (c + d)


@small_kernel
def to_coefficients(point: Floats, layout: Layout, coefficients: Floats) -> bool:
    """Map a point of the search space to all the coefficients; False if it is inadmissible.

    A whole AR factor has partials tanh(point), which keeps it stationary. A whole MA factor
    has partials sin(point), which can reach the boundary of invertibility.
    """
    taken = 0
    for factor in range(len(layout.sides)):
        first, end = layout.starts[factor], layout.starts[factor + 1]
        moving_average = layout.sides[factor] == MA
        own = coefficients[first:end]
        if layout.whole[factor]:
            for order in range(end - first):
                angle = point[taken + order]
                step_up(own, order, math.sin(angle) if moving_average else math.tanh(angle))
            taken += end - first
            if moving_average:
                for at in range(end - first):
                    own[at] = -own[at]
            continue
        polynomial = zeros_as(point, layout.lags[end - 1] + 1)
        estimated = False
        for at in range(first, end):
            coefficients[at] = layout.held[at]
            if math.isnan(layout.held[at]):
                coefficients[at] = point[taken]
                taken += 1
                estimated = True
            polynomial[layout.lags[at]] = coefficients[at] if moving_average else -coefficients[at]
        if estimated and not step_down(polynomial, zeros_as(point, len(polynomial) - 1)):
            return False
    return True


@small_kernel
def transfer_columns(
    coefficients: Floats, ar: Floats, ma: Floats, layout: Layout, sample: Sample
) -> Floats:
    """Divide each column by its denominator, from a steady state, and drop the run-in."""
    count, length = sample.columns.shape
    run_in = len(sample.differencing) - 1
    columns = empty_as(ar, (count, length - run_in))
    for column in range(count):
        given, factor = sample.columns[column], sample.filters[column]
        if factor == UNFILTERED:
            kept = given[run_in:]
            for t in range(length - run_in):
                columns[column, t] = kept[t]
            continue
        values = empty_as(ar, length)
        for t in range(length):
            values[t] = given[t]
        if factor == THROUGH_NOISE:
            values = apply_ratio(ma, ar, values)
        else:
            first, end = layout.starts[factor], layout.starts[factor + 1]
            damping = 1.0
            for at in range(first, end):
                damping -= coefficients[at]
            steady = values[0] / damping if given[0] != 0.0 else values[0]  # δ may sum to 1
            for t in range(length):
                for at in range(first, end):
                    lag = layout.lags[at]
                    values[t] += coefficients[at] * (values[t - lag] if lag <= t else steady)
        for t in range(length - run_in):
            columns[column, t] = values[run_in + t]
    return columns


@kernel
def regress(errors: Floats, held: Floats, first: int, slopes: Floats) -> None:
    """Replace the last row by its residual on the rows from `first` (Gram-Schmidt)."""
    last, n = len(errors) - 1, errors.shape[1]
    loadings = zeros_as(errors, (last + 1, last + 1))
    for column in range(first, last):
        if math.isnan(held[column]):
            loadings[column, column] = dot(errors[column], errors[column])
        else:
            for t in range(n):
                errors[last, t] -= held[column] * errors[column, t]
    for column in range(first, last):
        length = dot(errors[column], errors[column])
        if math.isnan(held[column]) and length > _COLLINEAR * loadings[column, column]:
            for later in range(column + 1, last + 1):
                loading = dot(errors[column], errors[later]) / length
                loadings[column, later] = loading
                for t in range(n):
                    errors[later, t] -= loading * errors[column, t]
    for column in range(last - 1, first - 1, -1):
        slopes[column] = held[column]
        if math.isnan(held[column]):
            slopes[column] = loadings[column, last]
            for later in range(column + 1, last):
                if math.isnan(held[later]):
                    slopes[column] -= loadings[column, later] * slopes[later]


@kernel
def evaluate(
    coefficients: Floats,
    layout: Layout,
    sample: Sample,
    method: int,
    errors: Floats,
    variances: Floats,
    slopes: Floats,
) -> float:
    """Leave the residuals in the last row of `errors`, and return the factor that scales them.

    The factor is (∏F)^(1/2n) for maximum likelihood, which makes that a least-squares problem
    too, and 1 otherwise. It is infinite for a model that cannot be evaluated.
    """
    ar = multiply_factors(coefficients, layout, np.int64(AR))
    ma = multiply_factors(coefficients, layout, np.int64(MA))
    columns = transfer_columns(coefficients, ar, ma, layout, sample)
    gaps = False
    for flag in sample.unknown:
        gaps |= flag
    if method == CSS:
        conditioned = min(len(ar) - 1, len(variances))
        for t in range(conditioned):
            variances[t] = 0.0
            for column in range(len(errors)):
                errors[column, t] = 0.0
        recurse(ar, ma, columns, errors, variances, conditioned)
    elif gaps:
        size = kalman_size(ar, ma, sample.differencing, sample.unknown)
        states = zeros_as(ar, (len(columns), size))
        covariance = zeros_as(ar, (size, size))
        unknown, differencing = sample.unknown, sample.differencing
        if not kalman(
            ar, ma, columns, errors, variances, unknown, differencing, states, covariance
        ):
            return math.inf
    elif max(len(ar), len(ma)) <= SHORT + 1:
        if not short_chandrasekhar(ar, ma, columns, errors, variances):
            return math.inf
    elif not chandrasekhar(ar, ma, columns, errors, variances):
        return math.inf
    if sample.pulses:
        absorb_pulses(errors, variances, sample.pulses)
    if len(errors) > sample.pulses + 1:
        regress(errors, sample.held, sample.pulses, slopes)
    if method != ML:
        return 1.0

    log_determinant, product, used = 0.0, 1.0, 0
    for variance in variances:
        if variance > 0.0:
            used += 1
            product *= variance
            if product > 1e200:
                log_determinant += math.log(product)
                product = 1.0
    return math.exp((log_determinant + math.log(product)) / (2.0 * used))
