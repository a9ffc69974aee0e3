"""Likelihoods that can be compared across differences and transforms.

Each model is scored on the same observations, given those before them, and on the scale of the
data: the leading terms of its prediction-error decomposition are dropped, and the transform's
Jacobian is added.
"""

import math
from collections.abc import Sequence

import numpy as np

from bjcore.arrays import Flags
from bjcore.model.estimation.solution import RoughFit, Solution
from bjcore.stats.criteria import criteria


def predicted_periods(solution: Solution) -> Flags:
    """Mark the periods of the data for which the model has a prediction error."""
    problem = solution.problem
    predicted = np.zeros(len(problem.data.values), dtype=np.bool_)
    predicted[problem.first + problem.run_in :] = solution.exact.variances > 0
    return predicted


class CommonSample:
    """The periods on which models of one series are all scored. Rough fits are made for them."""

    def __init__(self, periods: Flags) -> None:
        self.periods = periods
        self.size = int(np.count_nonzero(periods))
        self._jacobians: dict[float | None, float] = {}

    def loglik(self, solution: Solution | RoughFit) -> float:
        """Return the log density of the data there, leaving out any zeros' infinite Jacobian."""
        problem, n = solution.problem, self.size
        if (power := problem.transform.power) not in self._jacobians:
            slopes = problem.transform.log_slope(problem.data.values[self.periods])
            self._jacobians[power] = float(slopes[np.isfinite(slopes)].sum())
        squares, log_variances = (
            solution.sums if isinstance(solution, RoughFit) else solution.sums_over(self.periods)
        )
        if not n or log_variances == -math.inf:  # a period that this model does not predict
            return math.nan
        if solution.perfect or squares == 0:
            return math.inf
        spread = 0.5 * math.log(2 * math.pi * math.e * squares / n) + math.log(problem.scale)
        return self._jacobians[power] - n * spread - 0.5 * log_variances

    def criteria(self, solution: Solution | RoughFit) -> dict[str, float]:
        """Return "loglik", "aic", "aicc" and "bic"."""
        loglik = self.loglik(solution)
        return {"loglik": loglik, **criteria(loglik, solution.estimated + 1, self.size or 1)}


def common_criteria(solutions: Sequence[Solution]) -> list[dict[str, float]]:
    """Score models of one series on the periods that all of them predict.

    A transform has no density at a zero, so where transforms differ the zeros are left out.
    """
    periods = np.logical_and.reduce([predicted_periods(solution) for solution in solutions])
    if len({solution.spec.boxcox for solution in solutions}) > 1:
        periods &= solutions[0].problem.data.values != 0
    sample = CommonSample(periods)
    return [sample.criteria(solution) for solution in solutions]
