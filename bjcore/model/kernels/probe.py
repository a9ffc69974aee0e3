"""The residuals at several neighbouring points of the search space, in one pass."""

import math

import numpy as np

from bjcore.arrays import Floats
from bjcore.model.kernels.borrowing import borrowed
from bjcore.model.kernels.compiled import kernel, small_kernel
from bjcore.model.kernels.lanes import LANES, WIDTH, lane, only_in, side_by_side
from bjcore.model.kernels.objective import evaluate, to_coefficients
from bjcore.model.packed import Layout, Sample


@small_kernel
def long_dot(left: Floats, right: Floats) -> float:
    """Return `dot` of two arrays of floats, with its four running sums as lanes."""
    sums, whole = only_in(0, 0.0), len(left) // WIDTH
    for block in range(whole):
        at = WIDTH * block
        sums += side_by_side(left[at], left[at + 1], left[at + 2], left[at + 3]) * side_by_side(
            right[at], right[at + 1], right[at + 2], right[at + 3]
        )
    first = lane(sums, 0)
    for at in range(WIDTH * whole, len(left)):
        first += left[at] * right[at]
    return (first + lane(sums, 1)) + (lane(sums, 2) + lane(sums, 3))


@small_kernel
def room_to_probe(layout: Layout, sample: Sample) -> tuple[Floats, Floats]:
    """Return the arrays of lanes that all the probes of a search can share."""
    count, n = len(sample.columns), len(sample.unknown)
    return np.empty((count + 1, n), LANES), np.zeros((3, max(len(layout.lags), count)), LANES)


@kernel
def probe(
    point: Floats,
    first: int,
    nudge: float,
    layout: Layout,
    sample: Sample,
    method: int,
    work: tuple[Floats, Floats],
    residuals: Floats,
) -> float:
    """Write a row of scaled residuals for each lane; return the first row's sum of squares.

    Row j has coordinate `first` + j nudged, if there is one, so `first` = −1 leaves the point
    itself in row 0. The sum is infinite if any of the points is inadmissible. `work` is from
    `room_to_probe`, and its first array is left with the errors' rows and then the variances.
    """
    (rows, small), residuals = borrowed(work), borrowed(residuals)
    points, coefficients, slopes = small[0][: len(point)], small[1], small[2]
    for at in range(len(point)):
        points[at] = point[at]
        if first <= at < first + WIDTH:
            points[at] += only_in(at - first, nudge)
    if not to_coefficients(points, layout, coefficients):
        return math.inf
    count, n = len(sample.columns), len(sample.unknown)
    errors, variances = rows[:count], rows[count]
    scale = evaluate(coefficients, layout, sample, method, errors, variances, slopes)
    if not scale < math.inf:
        return math.inf
    for t in range(n):
        scaled = scale * errors[count - 1, t]
        for row in range(WIDTH):
            residuals[row, t] = lane(scaled, row)
    total = long_dot(residuals[0], residuals[0])
    return total if total < math.inf else math.inf
