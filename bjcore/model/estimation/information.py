"""The covariance of the estimates, from the observed information."""

import math
from collections.abc import Iterator

import numpy as np

from bjcore.arrays import Flags, Floats
from bjcore.model import kernels
from bjcore.model.estimation.solution import Solution, run_filter
from bjcore.model.lags import inverse_roots, layout_of

# The smaller steps serve estimates so near a unit root that the larger ones cross it.
_STEPS = (1e-4, 1e-5, 1e-6)
_BOUNDARY = 0.999


def slope_covariance(solution: Solution, free: np.ndarray) -> Floats:
    """Return the covariance that the scaled slopes would have if the rest were known."""
    layout, sample = layout_of(solution.spec), solution.sample
    held = sample.held.copy()
    held[sample.pulses : -1] = 0.0  # held columns come back whitened but not orthogonalised
    run = run_filter(solution.coefficients, layout, sample._replace(held=held), solution.estimator)
    inverse = np.linalg.pinv(run.errors[sample.pulses + free].T)
    return np.asarray(inverse @ inverse.T * solution.sigma2 / solution.problem.scales[-1] ** 2)


def _attempts(solution: Solution, estimated: Flags) -> Iterator[tuple[np.ndarray, float]]:
    """Try every coefficient, then hold the factors that sit on a boundary, which have no peak."""
    for step in _STEPS:
        yield estimated.nonzero()[0], step
    values = dict(zip(solution.names, solution.coefficients, strict=False))
    inside = [
        np.abs(inverse_roots(factor, values)).max() < _BOUNDARY
        for factor in solution.spec.factors
        for _ in factor.powers
    ]
    yield np.flatnonzero(estimated & inside), _STEPS[0]


def covariance_of(solution: Solution) -> Floats:
    """Return the covariance of the lag coefficients, then the slopes; NaN where there is none.

    The slopes are concentrated out of the search, so their part follows from the partitioned
    inverse and needs no numerical derivative of its own.
    """
    problem, lag_count = solution.problem, len(solution.coefficients)
    size = lag_count + len(problem.regressors)
    if solution.perfect:
        return np.full((size, size), np.nan)
    layout, sample = layout_of(solution.spec), solution.sample
    estimated = np.isnan(layout.held)
    model = (solution.coefficients, layout, sample, solution.estimator)
    for lags, step in _attempts(solution, estimated):
        hessian, response = kernels.profile_derivatives(*model, lags, step, solution.own.objective)
        if not math.isnan(hessian.sum()):
            curvatures, directions = np.linalg.eigh(hessian)
            if not len(lags) or curvatures[0] > 0:
                break
    else:
        return np.full((size, size), np.nan)

    block = directions / (0.5 * solution.own.count * curvatures) @ directions.T
    if size == len(lags):
        return np.asarray(block)
    slopes = np.isnan(problem.held).nonzero()[0]
    if len(slopes):
        loading = np.vstack([np.eye(len(lags)), response[sample.pulses + slopes]])
        block = loading @ block @ loading.T
        block[len(lags) :, len(lags) :] += slope_covariance(solution, slopes)
        units = np.concatenate([np.ones(len(lags)), problem.scales[-1] / problem.scales[slopes]])
        block *= np.outer(units, units)
    covariance = np.full((size, size), np.nan)
    free = np.concatenate([lags, lag_count + slopes])
    covariance[free[:, None], free] = block
    return covariance
