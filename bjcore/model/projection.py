"""The exact distribution of the coming values on the transformed scale."""

from dataclasses import dataclass

import numpy as np

from bjcore.arrays import Floats
from bjcore.errors import FitError
from bjcore.lazy import cached_property
from bjcore.model import kernels
from bjcore.model.lags import expand_ratio, layout_of
from bjcore.model.observations import Observations
from bjcore.model.packed import AR, MA
from bjcore.model.regressors import regressors_of
from bjcore.model.solution import Solution


@dataclass(frozen=True, eq=False)
class Projection:
    """Future values are `centre` + σ·(ψ(B)ε + loadings'·s), with s ~ N(0, `doubt`).

    ε are the coming shocks. s is what a finite or gappy history leaves unknown about the past.
    """

    centre: Floats
    psi: Floats
    loadings: Floats
    doubt: Floats

    @cached_property
    def relative_variance(self) -> Floats:
        """The forecast variance at each lead, in units of σ²."""
        from_past = np.einsum("ij,ij->j", self.loadings, self.doubt @ self.loadings)
        return np.asarray(np.cumsum(self.psi**2) + np.maximum(from_past, 0.0))


def polynomials(solution: Solution) -> tuple[Floats, Floats]:
    """Return the AR and MA sides multiplied out, each from its leading 1."""
    layout = layout_of(solution.spec)
    return (
        kernels.multiply_factors(solution.coefficients, layout, AR),
        kernels.multiply_factors(solution.coefficients, layout, MA),
    )


def regression_effect(solution: Solution, data: Observations, horizon: int) -> Floats:
    """Return the regressors' effect on the differenced series, past and future."""
    problem = solution.problem
    end = len(data.values) + horizon
    regressors = regressors_of(solution.spec, data, problem.first, end)
    if not regressors:
        return np.zeros(end - problem.first - problem.run_in)
    ahead = problem.filtered_sample._replace(
        columns=np.array([regressor.values for regressor in regressors]),
        filters=np.array([regressor.denominator for regressor in regressors], dtype=np.int64),
    )
    layout, (ar, ma) = layout_of(solution.spec), polynomials(solution)
    columns = kernels.transfer_columns(solution.coefficients, ar, ma, layout, ahead)
    return np.asarray(solution.slopes @ columns)


def project(solution: Solution, data: Observations, horizon: int) -> Projection:
    """Project `horizon` periods past the data, whose inputs must reach that far."""
    problem, sample = solution.problem, solution.problem.filtered_sample
    ar, ma = polynomials(solution)
    differencing, run_in, n, one = (
        problem.differencing,
        problem.run_in,
        len(sample.unknown),
        np.ones(1),
    )
    effect = regression_effect(solution, data, horizon)
    early = np.flatnonzero(problem.unknown[:run_in])
    pulses = problem.pulse_columns(run_in + n + horizon, early)[:, run_in:]
    columns = np.vstack([pulses[:, :n], problem.columns[-1, run_in:] - effect[:n]])

    size = kernels.kalman_size(ar, ma, differencing, sample.unknown)
    errors, states = np.zeros_like(columns), np.zeros((len(columns), size))
    covariance = np.zeros((size, size))
    if not kernels.kalman(
        ar, ma, columns, errors, np.zeros(n), sample.unknown, differencing, states, covariance
    ):
        raise FitError(
            "The AR estimates lie too near a unit root to forecast from. Difference the series "
            "once more, or lower the AR order."
        )
    predicted = kernels.carry_forward(states, ar, differencing, horizon)
    last_levels = kernels.apply_ratio(
        differencing, one, problem.levels[len(problem.levels) - run_in :]
    )
    known_part = kernels.apply_ratio(one, differencing, np.concatenate([last_levels, effect[n:]]))
    centre = known_part[run_in:] + predicted[-1] + problem.centre

    next_shock = expand_ratio(ma, ar, size)
    doubt = covariance - np.outer(next_shock, next_shock)
    loadings = kernels.carry_forward(np.eye(size), ar, differencing, horizon)
    if len(early):
        # Unknown values in the run-in are estimated as regressors, and add their own doubt.
        surprise = (
            kernels.carry_forward(pulses[:, n:].copy(), one, differencing, horizon) - predicted[:-1]
        )
        precision = np.linalg.inv(errors[:-1] @ errors[:-1].T)
        centre += precision @ errors[:-1] @ errors[-1] @ surprise
        loadings = np.vstack([loadings, surprise])
        doubt = np.pad(doubt, (0, len(early)))
        doubt[size:, size:] = precision
    psi = expand_ratio(ma, np.convolve(ar, differencing), horizon)
    return Projection(centre, psi, loadings, doubt)
