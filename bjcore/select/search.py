"""Fitting the plausible models of a space, and scoring them on one common sample."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bjcore.arrays import Floats
from bjcore.errors import FitError, SpecError
from bjcore.model.estimation.comparison import CommonSample, predicted_periods
from bjcore.model.estimation.problem import Preparer
from bjcore.model.estimation.solution import RoughFit, Solution, solve
from bjcore.model.estimation.structure import Structure, structure_of
from bjcore.model.observations import Observations
from bjcore.model.packed import ML
from bjcore.model.spec import Spec
from bjcore.select.space import Shape, Space, shaped

Orders = tuple[Shape, Shape]  # regular, seasonal

# Criterion points behind the family's best within which a shape is followed up, and how many.
_SEASONAL_REACH, _SEASONAL_FOLLOWED = 4.0, 2
_TRANSFORM_REACH, _TRANSFORM_FOLLOWED = 6.0, 3
_UNIT_ROOT = 0.98
_PLAIN: Orders = ((0, 0), (0, 0))


class Trial(NamedTuple):
    """One model that the search tried. `rejection` says why it cannot be used, if so."""

    spec: Spec
    family: Spec
    fit: Solution | RoughFit | None = None
    scores: dict[str, float] | None = None
    rejection: str = ""

    @property
    def solution(self) -> Solution | None:
        """The estimates in full, unless the model could not be fitted."""
        return self.fit.solution if isinstance(self.fit, RoughFit) else self.fit

    def score(self, criterion: str) -> float:
        """Return the criterion on the common sample; infinite for a rejected model."""
        return math.inf if self.rejection or self.scores is None else self.scores[criterion]


def _has_unit_root(fit: Solution | RoughFit) -> bool:
    """Tell whether the ordinary AR factor has a root at or beyond `_UNIT_ROOT`."""
    p, transfers = fit.spec.order[0], fit.spec.transfers
    first = sum(transfer.denominator for transfer in transfers) if transfers else 0
    if not (fit.spec.fixed or fit.spec.subset):
        # The factor's partials bound its coefficients, which are mostly too small to matter.
        bound = 1.0
        for angle in fit.point.tolist()[first : first + p]:
            bound *= 1 + abs(math.tanh(angle))
        if bound - 1 < _UNIT_ROOT**p:
            return False
    phi = fit.coefficients.tolist()[first : first + p]
    # Shrinking the circle to that radius turns the question into one of stationarity.
    scaled = [weight / _UNIT_ROOT ** (lag + 1) for lag, weight in enumerate(phi)]
    while scaled:
        last = scaled.pop()
        if abs(last) >= 1:
            return True
        scaled = [
            (a + last * b) / (1 - last**2) for a, b in zip(scaled, reversed(scaled), strict=True)
        ]
    return False


@lru_cache(maxsize=256)
def _structures(family: Spec) -> dict[Orders, Structure]:
    """Return the family's shapes that any search has met. Orders hash much faster than specs."""
    return {}


class _Family:
    """The trials of one transform, differencing and constant."""

    def __init__(self, plain: Solution, sample: CommonSample, criterion: str) -> None:
        self.plain, self.sample, self.criterion = plain, sample, criterion
        self.trials: dict[Orders, Trial] = {}

    def fit(self, starts: dict[Orders, Floats | None]) -> None:
        """Try the shapes that are new, each from its start or from white noise."""
        family, new = self.plain.spec, {}
        met = _structures(family)
        for orders in starts:
            if orders not in self.trials:
                try:
                    new[orders] = met.get(orders) or structure_of(shaped(family, *orders))
                except SpecError:  # it reaches further back than any model may
                    continue
        met.update(new)
        # Fitting all before scoring any keeps each step's code in the processor's cache.
        fits = [self._fitted(orders, shape, starts[orders]) for orders, shape in new.items()]
        for orders, fit in zip(new, fits, strict=True):
            self.trials[orders] = fit if isinstance(fit, Trial) else self._scored(fit)

    def _fitted(
        self, orders: Orders, structure: Structure, start: Floats | None
    ) -> Solution | RoughFit | Trial:
        """Return the fit, or a trial that says why there is none."""
        if orders == _PLAIN:
            return self.plain
        try:
            return RoughFit(structure, self.plain, self.sample.periods, start)
        except FitError as error:
            return Trial(structure.spec, self.plain.spec, rejection=str(error))

    def _scored(self, fit: Solution | RoughFit) -> Trial:
        scores, rejection = self.sample.criteria(fit), ""
        if not fit.perfect and not scores["aicc"] < math.inf:
            rejection = "It has too many coefficients for so few values."
        elif fit.spec.order[0] and _has_unit_root(fit):
            rejection = "An AR root lies at the unit circle, which a difference expresses better."
        return Trial(fit.spec, self.plain.spec, fit, scores, rejection)

    def leaders(self, reach: float, most: int) -> list[Orders]:
        scores = {orders: trial.score(self.criterion) for orders, trial in self.trials.items()}
        ranked = sorted(scores, key=scores.__getitem__)[:most]
        return [orders for orders in ranked if scores[orders] <= scores[ranked[0]] + reach]

    def explore(self, space: Space) -> None:
        """Settle the seasonal orders under one small regular part, then try all regular parts."""
        pilot = (0, 1) if self.plain.spec.order[1] else (1, 0)
        pilot = pilot if pilot in space.regular else (0, 0)
        self.fit({(pilot, seasonal): None for seasonal in space.seasonal})
        leaders = self.leaders(_SEASONAL_REACH, _SEASONAL_FOLLOWED)
        shapes = [(regular, seasonal) for _, seasonal in leaders for regular in space.regular]
        self.fit(dict.fromkeys([*shapes, _PLAIN]))

    def best_shapes(self) -> dict[Orders, Floats | None]:
        """Return the shapes worth refitting under another transform, with where each ended."""
        leaders = self.leaders(_TRANSFORM_REACH, _TRANSFORM_FOLLOWED)
        fits = {orders: self.trials[orders].fit for orders in leaders}
        return {orders: fit.point if fit else None for orders, fit in fits.items()} | {_PLAIN: None}


def _plain_solutions(
    preparer: Preparer, families: Iterable[Spec], refused: list[Trial]
) -> list[Solution]:
    solutions = []
    for family in families:
        try:
            solutions.append(solve(family, preparer.problem(family), ML))
        except FitError as error:
            refused.append(Trial(family, family, rejection=str(error)))
    return solutions


def search(data: Observations, space: Space, criterion: str) -> tuple[list[Trial], int]:
    """Return the trials, and the number of observations on which they are all scored."""
    refused: list[Trial] = []
    preparer = Preparer(data)
    groups = [
        found for each in space.groups if (found := _plain_solutions(preparer, each, refused))
    ]
    if not groups:
        raise FitError(refused[0].rejection)
    sample = CommonSample(np.logical_and.reduce([predicted_periods(group[0]) for group in groups]))
    trials = []
    for group in groups:
        guide, *others = (_Family(plain, sample, criterion) for plain in group)
        guide.explore(space)
        starts = guide.best_shapes()
        for family in others:
            family.fit(starts)
        trials += [trial for family in (guide, *others) for trial in family.trials.values()]
    return trials + refused, sample.size
