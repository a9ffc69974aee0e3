"""Finding the best optimum of one estimator's sum of squares."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bjcore.arrays import Floats
from bjcore.errors import FitError
from bjcore.model import kernels
from bjcore.model.estimation.boundary import along_the_edge
from bjcore.model.estimation.pairs import paired_starts, without_a_pair
from bjcore.model.estimation.starts import first_start, restarts
from bjcore.model.lags import layout_of, longest_lag
from bjcore.model.packed import NO_RESTARTS, UNSCORED, Layout, Sample
from bjcore.model.spec import Spec

# In units of log-likelihood
_ROUGH, _FINE, _UNFINISHED = 1e-3, 1e-9, 1e-3
_ROUGH_ROUNDS, _FINE_ROUNDS = 40, 300
# Restarts on a long series look at its end only, which shows the same basins sooner.
# A complex pair that nearly cancels is a narrow dip in the spectrum, which takes longer to show.
_SCOUTED_PERIODS, _SCOUTED_FOR_PAIRS, _SCOUTED_CYCLES = 400, 2000, 12
_MOST_FOR_PAIRS = 1e5  # periods times lags; beyond it, those restarts would add seconds


class _Route(NamedTuple):
    """What a model's search needs, whatever the data."""

    layout: Layout
    start: Floats
    restarts: Floats
    scouted: int  # periods
    smaller: Spec | None  # the model that complex pairs are added to
    has_edge: bool


@lru_cache(maxsize=4096)
def _route(spec: Spec) -> _Route:
    has_pairs = any(min(p, q) > 1 for (p, _, q), _ in spec.blocks)
    periods = _SCOUTED_FOR_PAIRS if has_pairs else _SCOUTED_PERIODS
    scouted, layout = max(periods, _SCOUTED_CYCLES * longest_lag(spec)), layout_of(spec)
    smaller, has_edge = without_a_pair(spec), not layout.whole.all()
    return _Route(layout, first_start(spec), restarts(spec), scouted, smaller, has_edge)


def _explore(spec: Spec, route: _Route, sample: Sample, estimator: int) -> tuple[Floats, bool]:
    """Return the best rough optimum, and whether it took a restart to find it."""
    starts, settings = route.restarts, (sample, estimator, _ROUGH, _ROUGH_ROUNDS, UNSCORED)
    if route.smaller and len(sample.unknown) * longest_lag(spec) <= _MOST_FOR_PAIRS:
        point = first_start(route.smaller).copy()
        kernels.minimise(point, NO_RESTARTS, layout_of(route.smaller), *settings)
        starts = np.vstack([starts, paired_starts(route.smaller, point)])
    best = route.start.copy()
    return best, kernels.minimise(best, starts, route.layout, *settings)[2]


def _rough_points(spec: Spec, route: _Route, sample: Sample, estimator: int) -> list[Floats]:
    """Return the points that are worth a fine search."""
    scouted = route.scouted
    if not len(route.restarts):
        return [route.start.copy()]
    if len(sample.unknown) < 2 * scouted or sample.unknown[-scouted:].mean() > 0.5:
        return [_explore(spec, route, sample, estimator)[0]]
    length = scouted + len(sample.differencing) - 1
    tail = sample._replace(
        columns=sample.columns[:, -length:].copy(), unknown=sample.unknown[-scouted:].copy()
    )
    best, restarted = _explore(spec, route, tail, estimator)
    return [route.start.copy()] + [best] * restarted


def best_point(spec: Spec, sample: Sample, estimator: int) -> Floats:
    """Return the point of the search space with the least sum of squares."""
    route = _route(spec)
    best, squares, expected = route.start, math.inf, 0.0
    for point in _rough_points(spec, route, sample, estimator):
        reached, left, *_ = kernels.minimise(
            point, NO_RESTARTS, route.layout, sample, estimator, _FINE, _FINE_ROUNDS, UNSCORED
        )
        if reached < squares:
            best, squares, expected = point, reached, left
    if squares == math.inf:
        raise FitError(
            "The coefficients held fixed make the model explosive or non-invertible. "
            "Move them nearer to 0, or release them."
        )
    if expected > _UNFINISHED:
        raise FitError(
            f"The estimates of {spec.label} did not converge, which usually means that it has "
            "more terms than the data can support. Lower the orders, or difference once more."
        )
    return along_the_edge(spec, sample, estimator, best) if route.has_edge else best
