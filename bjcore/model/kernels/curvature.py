"""Second derivatives of the profile likelihood, by central differences."""

import math

import numpy as np

from bjcore.arrays import Floats, Ints
from bjcore.model.kernels.compiled import kernel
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
    count, n = len(sample.columns), len(sample.unknown)
    errors, variances, slopes = np.zeros((count, n)), np.zeros(n), np.zeros(count)
    hessian, response = np.zeros((len(free), len(free))), np.zeros((count, len(free)))
    for row in range(len(free)):
        for column in range(row, -1, -1):
            rise = 1.0
            for shift in (step, -step):
                trial = coefficients.copy()
                trial[free[row]] += shift
                if column < row:
                    trial[free[column]] += shift
                scale = evaluate(trial, layout, sample, method, errors, variances, slopes)
                rise *= scale * scale * dot(errors[count - 1], errors[count - 1]) / least
                if column == row:
                    for at in range(count):
                        response[at, row] += slopes[at] / (2 * shift)
            bend = math.log(rise) / step**2 if 0.0 < rise < math.inf else math.nan
            if column < row:
                bend = 0.5 * (bend - hessian[row, row] - hessian[column, column])
            hessian[row, column] = hessian[column, row] = bend
    return hessian, response
