"""Restarts that add a nearly cancelling complex pair of roots to the model fitted without it.

Such a pair fits one narrow dip in the spectrum, and each dip is an optimum of its own. The search
finds one only if it starts near that frequency with the rest of the model already in place.
"""

import math
from dataclasses import replace

import numpy as np

from bjcore.arrays import Floats
from bjcore.model.spec import Spec

_AR_RADIUS, _MA_RADIUS = 0.9, 0.98
_ANGLES = (np.arange(16) + 0.5) * math.pi / 16
_INSIDE = 0.99  # the partials of a factor on the boundary could not be recovered from a product


def without_a_pair(spec: Spec) -> Spec | None:
    """Return the model with two fewer ordinary AR and MA terms, if it is worth starting from.

    When that leaves no such terms, the usual restarts do the same work.
    """
    p, d, q = spec.order
    if min(p, q) < 2 or p + q == 4 or spec.subset or spec.fixed:
        return None
    return replace(spec, order=(p - 2, d, q - 2))


def _with_pair(partials: Floats, radius: float) -> Floats:
    """Return, in a row for each angle, the partials of a factor times a complex pair."""
    phi = np.zeros(0)
    for partial in _INSIDE * partials:
        phi = np.append(phi - partial * phi[::-1], partial)
    factor = np.array([0.0, 0.0, -1.0, *phi, 0.0, 0.0])
    rows = factor[3:] - 2 * radius * np.cos(_ANGLES)[:, None] * factor[2:-1]
    rows += radius**2 * factor[1:-2]
    for order in range(rows.shape[1] - 1, 0, -1):  # Durbin-Levinson backwards
        last, earlier = rows[:, order : order + 1], rows[:, :order]
        rows[:, :order] = (earlier + last * earlier[:, ::-1]) / (1 - last**2)
    return np.asarray(np.clip(rows, -1 + 1e-6, 1 - 1e-6))


def paired_starts(smaller: Spec, point: Floats) -> Floats:
    """Return a start a row for the whole model, from a `point` of the one `without_a_pair`."""
    first = sum(transfer.denominator for transfer in smaller.transfers)
    p, _, q = smaller.order
    before, ar, ma, after = np.split(point, [first, first + p, first + p + q])
    each = (len(_ANGLES), 1)
    ar_rows = np.arctanh(_with_pair(np.tanh(ar), _AR_RADIUS))
    ma_rows = np.arcsin(_with_pair(np.sin(ma), _MA_RADIUS))
    return np.hstack([np.tile(before, each), ar_rows, ma_rows, np.tile(after, each)])
