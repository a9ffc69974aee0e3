"""Where to start the search again, for the models that can have several optima.

Extra optima come from an AR root that nearly cancels an MA root, and from the likelihood's
habit of peaking again on the MA boundary. Each restart plants one such feature in one block,
and leaves the other blocks at the best point so far.
"""

import math
from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np

from bjcore.arrays import Floats
from bjcore.model.estimation.pairs import without_a_pair
from bjcore.model.lags import inverse_roots, layout_of
from bjcore.model.spec import Factor, Spec

_STABLE = 0.999  # a start any nearer to a unit root leaves the search no room
_DECAY = 0.5  # at 0, a decaying pulse could not be told from a plain one
# (AR, MA) inverse roots of the nearly cancelling pairs
_REAL_PAIRS = ((0.7, 0.97), (-0.9, -0.97), (0.97, 0.8), (-0.7, -0.4))
_COMPLEX_PAIR = (0.9, 0.98)
_ANGLES = tuple(math.radians(degrees) for degrees in (12, 30, 55, 80, 105, 130, 155))
_ANGLES_BETWEEN = tuple(map(math.radians, (21, 42.5, 67.5, 92.5, 117.5, 142.5, 170)))

Feature = tuple[float, float, float | None]  # the AR and MA radii, and a complex pair's angle


def _free_positions(spec: Spec) -> list[range]:
    """Return each factor's positions in the search space."""
    layout = layout_of(spec)
    free = list(accumulate(map(math.isnan, layout.held.tolist()), initial=0))
    ends = [free[start] for start in layout.starts.tolist()]
    return [range(start, end) for start, end in pairwise(ends)]


def _stable_completion(factor: Factor, fixed: dict[str, float]) -> Floats:
    """Return free coefficients that keep a partly held factor's roots stable: 0 if that does."""
    free = [name for name in factor.names if name not in fixed]

    def largest_root(values: Floats) -> float:
        coefficients = fixed | dict(zip(free, values, strict=True))
        return float(np.abs(inverse_roots(factor, coefficients)).max())

    zeros = np.zeros(len(free))
    if largest_root(zeros) < _STABLE:
        return zeros
    from scipy.optimize import minimize

    simplex = np.vstack([zeros, -0.5 * np.eye(len(free))])
    found = minimize(
        largest_root, zeros, method="Nelder-Mead", options={"initial_simplex": simplex}
    )
    return np.asarray(found.x)


@lru_cache(maxsize=4096)
def first_start(spec: Spec) -> Floats:
    """Return white noise, as far as held coefficients allow. The caller must copy the point."""
    fixed = dict(spec.fixed)
    point = np.zeros(np.count_nonzero(np.isnan(layout_of(spec).held)))
    if not (fixed or spec.transfers):
        return point
    for factor, positions in zip(spec.factors, _free_positions(spec), strict=True):
        if 0 < len(positions) < len(factor.powers):
            point[positions] = _stable_completion(factor, fixed)
        elif factor.side == "denominator" and positions:
            point[positions[0]] = _DECAY
    return point


def _partials(radius: float, angle: float | None, count: int) -> list[float]:
    """Return the partials of a factor with one real inverse root, or one complex pair."""
    if angle is None or count == 1:
        return [radius] + [0.0] * (count - 1)
    return [2 * radius * math.cos(angle) / (1 + radius**2), -(radius**2)] + [0.0] * (count - 2)


def _features(p: int, q: int, step: int) -> list[Feature]:
    """Return what to plant in a block of p AR and q MA terms."""
    features: list[Feature] = []
    if p and q:
        features += [(*pair, None) for pair in _REAL_PAIRS]
    elif q:
        features.append((0.0, 0.97, None))
        if q > 1:
            features += [(0.0, -0.97, None), *((0.0, 0.9, angle) for angle in _ANGLES[1::2])]
    if p > 1 and q > 1:
        features += [(*_COMPLEX_PAIR, angle) for angle in (_ANGLES if step == 1 else _ANGLES[1::2])]
    return features


def restarts(spec: Spec) -> Floats:
    """Return a row for each restart worth its cost, with NaN outside its block; none for an AR."""
    layout = layout_of(spec)
    found: list[tuple[list[int], list[float]]] = []
    blocks: dict[int, dict[str, range]] = {}
    for factor, whole, positions in zip(
        spec.factors, layout.whole, _free_positions(spec), strict=True
    ):
        if whole and factor.side == "denominator":
            found += [([positions[0]], [math.atanh(decay)]) for decay in (0.9, -0.3)]
        elif whole:
            blocks.setdefault(factor.step, {})[factor.side] = positions

    sides = {
        step: [each.get(side, range(0)) for side in ("ar", "ma")] for step, each in blocks.items()
    }
    planted = [(ar, ma, _features(len(ar), len(ma), step)) for step, (ar, ma) in sides.items()]
    ar, ma = sides.get(1, [range(0)] * 2)
    if ar and ma and (len(ar) > 2 or len(ma) > 1) and not without_a_pair(spec):
        # These stand in for the starts from a smaller model, and like those they come last.
        planted.append((ar, ma, [(*_COMPLEX_PAIR, angle) for angle in _ANGLES_BETWEEN]))
    for ar, ma, features in planted:
        for ar_radius, ma_radius, angle in features:
            ar_values = map(math.atanh, _partials(ar_radius, angle, len(ar))) if ar else ()
            ma_values = map(math.asin, _partials(ma_radius, angle, len(ma)))
            found.append(([*ar, *ma], [*ar_values, *ma_values]))
    rows = np.full((len(found), len(first_start(spec))), np.nan)
    for row, (places, values) in zip(rows, found, strict=True):
        row[places] = values
    return rows
