"""The automatic route: search, best model and blend."""

import math
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bjcore.arrays import Floats
from bjcore.data.series.season import period_from_dates
from bjcore.display import tables_html
from bjcore.errors import DataError, FitError, SpecError
from bjcore.lazy import cached_property
from bjcore.model.checks import whole_number
from bjcore.model.estimate import fit_observations
from bjcore.model.estimation.solution import Solution
from bjcore.model.observations import Observations, observe
from bjcore.model.prediction.forecast import (
    DEFAULT_LEVELS,
    Forecast,
    asked_levels,
    checked_horizon,
)
from bjcore.model.prediction.future_inputs import with_future_inputs
from bjcore.model.prediction.mixture import Mixture
from bjcore.model.prediction.single import ModelDistribution
from bjcore.model.result import Fit
from bjcore.model.spec import Spec
from bjcore.model.terms import Fourier, Transfer
from bjcore.select.blend import blend_weights
from bjcore.select.harmonics import yearly_waves
from bjcore.select.search import Trial, search
from bjcore.select.space import CRITERIA, Bounds, space_for
from bjcore.timeindex.timeline import future_index

_FEWEST_VALUES, _MEMBERS_SHOWN = 3, 8
_LONGEST_SEARCHED, _CYCLES_SEARCHED = 2500, 6


class Selection:
    """The outcome of a search. Obtained from `bjcore.auto`, not built.

    >>> round(float(bjcore.auto(bjcore.example("huron")).candidates["weight"].sum()), 6)
    1.0
    """

    def __init__(
        self,
        data: Observations,
        trials: list[Trial],
        weights: Floats,
        criterion: str,
        notes: list[str],
    ) -> None:
        ranks = [
            (not weight, trial.score(criterion))
            for weight, trial in zip(weights.tolist(), trials, strict=True)
        ]
        order = sorted(range(len(trials)), key=ranks.__getitem__)
        self._data, self._notes = data, tuple(notes)
        self._trials, self._weights = [trials[at] for at in order], weights[order]

    @property
    def notes(self) -> tuple[str, ...]:
        """What the search had to leave out or fall back on, in plain sentences."""
        return self._notes

    @cached_property
    def _members(self) -> list[tuple[Solution, float]]:
        pairs = zip(self._trials, self._weights.tolist(), strict=True)
        return [(trial.solution, weight) for trial, weight in pairs if weight and trial.solution]

    @cached_property
    def best(self) -> Fit:
        """The model with the lowest criterion, as `bjcore.fit` estimates it."""
        solution = self._members[0][0]
        try:
            return fit_observations(self._data, solution.spec)
        except FitError:  # the thorough search ran on into a unit root
            return Fit(solution)

    @property
    def candidates(self) -> pd.DataFrame:
        """Every model tried, the blend's members first and each part by criterion.

        The columns are model (in words), spec, loglik, aic, aicc and bic (on the common sample
        and in the data's units, so unlike a fit's own), weight in the blend, and rejected (the
        reason, or empty).
        """
        unscored = dict.fromkeys(("loglik", *CRITERIA), math.nan)
        return pd.DataFrame(
            {"model": str(trial.spec), "spec": trial.spec}
            | (trial.scores or unscored)
            | {"weight": weight, "rejected": trial.rejection}
            for trial, weight in zip(self._trials, self._weights, strict=True)
        )

    def forecast(
        self,
        horizon: int,
        levels: Iterable[float] | float = DEFAULT_LEVELS,
        exog: pd.DataFrame | ArrayLike | None = None,
        *,
        point: Literal["median", "mean"] = "median",
        simulate: bool = False,
        seed: int = 0,
        input_models: Mapping[str, Spec] | None = None,
    ) -> Forecast:
        """Forecast with the blend. The arguments are those of `Fit.forecast`.

        The forecast is the weighted mean of the members' medians, or means. The limits are
        those of their mixture, with each σ² raised for the coefficients estimated.
        """
        horizon, members = checked_horizon(horizon), []
        searched = self._members[0][0].problem.data
        levels = asked_levels(levels, horizon, bool(searched.inputs))
        data = with_future_inputs(searched, horizon, exog, input_models)
        for solution, _ in self._members:
            # The members' disagreement already carries about half of the estimation error.
            sigma2 = solution.sigma2 / (1 - solution.estimated / 2 / solution.problem.nobs)
            members.append(ModelDistribution(solution, data, horizon, sigma2))
        weights = np.array([weight for _, weight in self._members])
        mixture = Mixture(tuple(members), weights, simulate, whole_number(seed, "The seed"))
        return Forecast(mixture, levels, point, self._data, self._members[0][0].spec.period)

    @property
    def _parts(self) -> list[pd.DataFrame | str]:
        table = self.candidates.set_index("model")
        members = table.loc[table["weight"] > 0, ["weight", "aic", "aicc", "bic"]]
        heaviest = members.sort_values("weight", ascending=False).head(_MEMBERS_SHOWN)
        said = f"{len(table)} models were tried, and {len(members)} are in the blend. The heaviest:"
        return [said, heaviest, *self.notes]

    def summary(self) -> str:
        """Return the blend's heaviest members, the notes, and the summary of `best`."""
        from bjcore.present import notebook

        return f"{notebook.as_text(self._parts)}\n\nThe best single model: {self.best.summary()}"

    def plot(self) -> Any:
        """Return the chart of `best`, as a Plotly figure."""
        return self.best.plot()

    def _repr_html_(self) -> str:
        return tables_html(f"Search; the best single model is {self.best.spec}", *self._parts)

    def __repr__(self) -> str:
        return f"<Selection of {len(self._trials)} models, led by {weighted_fits(self)[0][0].spec}>"


def weighted_fits(selection: Selection) -> list[tuple[Fit, float]]:
    """Return the blend's members as the search left them, with their weights, heaviest first."""
    members = sorted(selection._members, key=lambda member: -member[1])
    return [(Fit(solution), weight) for solution, weight in members]


def members_alone(selection: Selection) -> Selection:
    """Return the same blend without the trials that it left out, which are most of its memory."""
    slim, count = copy(selection), np.count_nonzero(selection._weights)
    slim._trials, slim._weights = selection._trials[:count], selection._weights[:count]
    return slim


def _fallback_weights(trials: list[Trial]) -> Floats:
    """Share the weight among the simplest models, when the data are too few to rank any."""
    sizes = np.array(
        [
            trial.fit.estimated + len(trial.spec.differences) if trial.fit else math.inf
            for trial in trials
        ]
    )
    simplest = sizes == sizes.min()
    for at in np.flatnonzero(simplest):
        trials[at] = trials[at]._replace(rejection="")
    return np.asarray(simplest / simplest.sum())


def _from(data: Observations, start: int) -> Observations:
    """Return the later observations, indexed so that their future is that of the whole."""
    index = data.index[start:]
    if not future_index(index, 1).equals(future_index(data.index, 1)):
        index = pd.RangeIndex(start + 1, len(data.values) + 1)
    return Observations(data.values[start:], index)


def select(
    data: Observations, template: Spec, criterion: str, bounds: Bounds, waves: bool = True
) -> Selection:
    """Search over models that have the period and the inputs of `template`."""
    if not isinstance(criterion, str) or criterion not in CRITERIA:
        raise SpecError(f'criterion must be "aic", "aicc" or "bic", not {criterion!r}.')
    known = np.flatnonzero(~np.isnan(data.values))
    if len(known) < _FEWEST_VALUES:
        raise DataError(
            f"A forecast needs at least {_FEWEST_VALUES} known values, and there are "
            f"{len(known)}. Use a longer history."
        )
    searched, notes = data, []
    longest = max(_LONGEST_SEARCHED, _CYCLES_SEARCHED * template.period)
    if len(known) > longest and not data.inputs:
        searched = _from(data, int(known[-longest]))
        notes.append(f"The search and the blend use the latest {longest:,} known values.")
    space = space_for(searched, template, bounds)
    if waves and (fourier := yearly_waves(searched, template, space.groups[0][0].boxcox)):
        # The waves replace a yearly season, and go beside a weekly one.
        period = template.period if template.period <= 7 else 1
        space = space_for(searched, replace(template, period=period, fourier=fourier), bounds)
        terms = " and ".join(f"{each.harmonics} at period {each.period:g}" for each in fourier)
        notes.append(f"Pairs of Fourier terms carry the long season: {terms}.")
    trials, n = search(searched, space, criterion)
    weights = blend_weights(trials, criterion, n)
    if weights is None:
        weights = _fallback_weights(trials)
        notes.append("The values are too few to rank models, so the simplest count equally.")
    elif len(known) < 15:
        notes.append(f"With {len(known)} values only small models fit, and the limits are rough.")
    return Selection(data, trials, weights, criterion, [*space.notes, *notes])


def auto(
    series: pd.Series | ArrayLike,
    period: int | None = None,
    exog: pd.DataFrame | ArrayLike | None = None,
    *,
    transfers: Iterable[Transfer] = (),
    fourier: Iterable[Fourier] = (),
    criterion: Literal["aic", "aicc", "bic"] = "aicc",
    bounds: Bounds | None = None,
) -> Selection:
    """Search over transform, differences, constant and orders.

    Args:
        series: Equally spaced values, NaN where unknown; at least 3 must be known.
        period: Observations in a seasonal cycle; 1 for none. By default it follows from the
            dates, and is 1 without any. At the periods of weekly and daily data, yearly Fourier
            terms are added where they do better.
        exog: Regressors that every model includes, as for `bjcore.fit`.
        transfers: The columns of exog that act through lags, as in `Spec`.
        fourier: Waves that every model includes, in the place of automatic ones.
        criterion: What ranks and weighs the models, always on a common sample.
        bounds: Limits on the search; `Bounds()` by default.

    >>> bjcore.auto(bjcore.example("airline")).best.spec.period
    12
    """
    if not isinstance(bounds, Bounds | None):
        raise SpecError("bounds must be a bjcore.Bounds, such as Bounds(max_p=3).")
    if getattr(period, "ndim", 0) or hasattr(period, "columns"):
        raise SpecError("The second argument is the period. Give regressors by name: exog=....")
    data, notes = observe(series, exog), []
    if period is None:
        period = period_from_dates(data.values, data.index) or 1
        notes = [f"The seasonal period, {period}, was taken from the dates."] * (period > 1)
    template = Spec(period=period, transfers=transfers, fourier=fourier)
    selection = select(data, template, criterion, bounds or Bounds())
    selection._notes += tuple(notes)
    return selection
