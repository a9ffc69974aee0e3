"""The covariance of the estimates, from the observed information."""

import math
from collections.abc import Iterator

import numpy as np

from bjcore.arrays import Flags, Floats
from bjcore.model.lags import inverse_roots, layout_of
from bjcore.model.solution import Solution, run_filter

# The smaller steps serve estimates so near a unit root that the larger ones cross it.
_STEPS = (1e-4, 1e-5, 1e-6)
_BOUNDARY = 0.999


def _profile_derivatives(
    solution: Solution, free: np.ndarray, step: float
) -> tuple[Floats, Floats]:
    """Return the Hessian of −loglik in the lag coefficients, and how the slopes follow them."""
    layout, base = layout_of(solution.spec), solution.own
    half_n = 0.5 * base.count

    def probe(*positions: int) -> tuple[float, Floats]:
        """Return the second difference, and the slopes' derivative, along a direction."""
        shift = np.zeros(len(solution.coefficients))
        shift[list(positions)] = step
        up = run_filter(solution.coefficients + shift, layout, solution.sample, solution.method)
        down = run_filter(solution.coefficients - shift, layout, solution.sample, solution.method)
        rise = (up.objective / base.objective) * (down.objective / base.objective)
        bend = half_n * math.log(rise) / step**2 if 0 < rise < math.inf else math.nan
        return bend, (up.slopes - down.slopes) / (2 * step)

    hessian = np.zeros((len(free), len(free)))
    response = np.zeros((len(base.slopes), len(free)))
    for row, position in enumerate(free):
        hessian[row, row], response[:, row] = probe(position)
        for column in range(row):
            both = probe(position, free[column])[0]
            cross = 0.5 * (both - hessian[row, row] - hessian[column, column])
            hessian[row, column] = hessian[column, row] = cross
    return hessian, response


def slope_covariance(solution: Solution, free: np.ndarray) -> Floats:
    """Return the covariance that the scaled slopes would have if the rest were known."""
    layout, sample = layout_of(solution.spec), solution.sample
    held = sample.held.copy()
    held[sample.pulses : -1] = 0.0  # held columns come back whitened but not orthogonalised
    run = run_filter(solution.coefficients, layout, sample._replace(held=held), solution.method)
    inverse = np.linalg.pinv(run.errors[sample.pulses + free].T)
    return np.asarray(inverse @ inverse.T * solution.sigma2 / solution.problem.scales[-1] ** 2)


def _attempts(solution: Solution, estimated: Flags) -> Iterator[tuple[np.ndarray, float]]:
    """Try every coefficient, then hold the factors that sit on a boundary, which have no peak."""
    for step in _STEPS:
        yield np.flatnonzero(estimated), step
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
    covariance = np.full((size, size), np.nan)
    if solution.perfect:
        return covariance
    estimated = np.isnan(layout_of(solution.spec).held)
    slopes = np.flatnonzero(np.isnan(problem.held))
    for lags, step in _attempts(solution, estimated):
        hessian, response = _profile_derivatives(solution, lags, step)
        if np.isfinite(hessian).all() and (np.linalg.eigvalsh(hessian) > 0).all():
            break
    else:
        return covariance

    block = np.linalg.inv(hessian)
    if len(slopes):
        loading = np.vstack([np.eye(len(lags)), response[slopes]])
        block = loading @ block @ loading.T
        block[len(lags) :, len(lags) :] += slope_covariance(solution, slopes)
        units = np.concatenate([np.ones(len(lags)), problem.scales[-1] / problem.scales[slopes]])
        block *= np.outer(units, units)
    free = np.concatenate([lags, lag_count + slopes])
    covariance[free[:, None], free] = block
    return covariance
