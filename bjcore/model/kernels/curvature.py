"""Second derivatives of the profile likelihood, by central differences."""

import math

import numpy as np

from bjcore.arrays import Floats, Ints
from bjcore.model.kernels.compiled import kernel
from bjcore.model.kernels.lanes import LANES, WIDTH, lane, only_in
from bjcore.model.kernels.objective import dot, evaluate
from bjcore.model.packed import Layout, Sample


@kernel
def profile_derivatives(
    coefficients: Floats,
    layout: Layout,
    sample: Sample,
    method: int,
    free: Ints,
    step: float,
    least: float,
) -> tuple[Floats, Floats]:
    """Return the Hessian of log(sum of squares) at its `least`, and how the slopes follow.

    Both are in the coefficients at the positions `free`. A step out of bounds gives NaN.
    """
    count, n, size = len(sample.columns), len(sample.unknown), len(free)
    # Two trials, a step up and a step down, for each entry of the lower triangle.
    total = size * (size + 1)
    trials = np.zeros(((total + WIDTH - 1) // WIDTH, len(coefficients)), LANES)
    for row in range(size):
        for column in range(row + 1):
            for down in range(2):
                group, place = divmod(row * (row + 1) + 2 * column + down, WIDTH)
                shift = only_in(place, -step if down else step)
                trials[group, free[row]] += shift
                if column < row:
                    trials[group, free[column]] += shift

    work, slopes = np.empty((count + 1, n), LANES), np.zeros(count, LANES)
    rises, followed = np.zeros(len(trials) * WIDTH), np.zeros((len(trials) * WIDTH, count))
    for group in range(len(trials)):
        for at in range(len(coefficients)):
            trials[group, at] += coefficients[at]
        scale = evaluate(trials[group], layout, sample, method, work[:count], work[count], slopes)
        squares = scale * scale * dot(work[count - 1], work[count - 1])
        for place in range(WIDTH):
            rises[group * WIDTH + place] = lane(squares, place) / least
            for at in range(count):
                followed[group * WIDTH + place, at] = lane(slopes[at], place)

    hessian, response = np.zeros((size, size)), np.zeros((count, size))
    for row in range(size):
        for column in range(row, -1, -1):
            up = row * (row + 1) + 2 * column
            rise = rises[up] * rises[up + 1]
            bend = math.log(rise) / (step * step) if 0.0 < rise < math.inf else math.nan
            if column < row:
                bend = 0.5 * (bend - hessian[row, row] - hessian[column, column])
            else:
                for at in range(count):
                    response[at, row] = (followed[up, at] - followed[up + 1, at]) / (2 * step)
            hessian[row, column] = hessian[column, row] = bend
    return hessian, response
