"""Likelihoods that can be compared across differences and transforms.

Each model is scored on the same observations, given those before them, and on the scale of the
data: the leading terms of its prediction-error decomposition are dropped, and the transform's
Jacobian is added.
"""

import math
from collections.abc import Sequence

import numpy as np

from bjcore.arrays import Flags
from bjcore.model.solution import Solution
from bjcore.stats.criteria import criteria


def predicted_periods(solution: Solution) -> Flags:
    """Mark the periods of the data for which the model has a prediction error."""
    problem = solution.problem
    predicted = np.zeros(len(problem.data.values), dtype=np.bool_)
    predicted[problem.first + problem.run_in :] = solution.exact.variances > 0
    return predicted


def loglik_on(solution: Solution, periods: Flags) -> float:
    """Return the log density of the data in `periods`; NaN if a zero rules out the Jacobian."""
    problem = solution.problem
    jacobian = float(problem.transform.log_slope(problem.data.values[periods]).sum())
    own = periods[problem.first + problem.run_in :]
    errors, variances = solution.exact.errors[-1, own], solution.exact.variances[own]
    n, squares = len(errors), float(errors @ errors)
    if not n or not math.isfinite(jacobian):
        return math.nan
    if solution.perfect or squares == 0:
        return math.inf
    spread = 0.5 * math.log(2 * math.pi * math.e * squares / n) + math.log(problem.scales[-1])
    return jacobian - n * spread - 0.5 * float(np.log(variances).sum())


def common_criteria(solutions: Sequence[Solution]) -> list[dict[str, float]]:
    """Return "loglik", "aic", "aicc" and "bic" for models of one series, on their common sample."""
    periods = np.logical_and.reduce([predicted_periods(solution) for solution in solutions])
    n = max(int(periods.sum()), 1)
    logliks = [loglik_on(solution, periods) for solution in solutions]
    return [
        {"loglik": loglik, **criteria(loglik, solution.estimated + 1, n)}
        for solution, loglik in zip(solutions, logliks, strict=True)
    ]
