"""One whole pass over the data at known coefficients, and the sums that score it."""

import math

import numpy as np

from bjcore.arrays import Flags, Floats
from bjcore.model.kernels.borrowing import borrowed
from bjcore.model.kernels.compiled import kernel
from bjcore.model.kernels.objective import dot, evaluate
from bjcore.model.packed import Layout, Sample


@kernel
def one_pass(
    coefficients: Floats, layout: Layout, sample: Sample, method: int
) -> tuple[Floats, Floats, Floats, float, float]:
    """Return the errors, variances and slopes, the sum of squares and the largest residual."""
    layout, sample = borrowed(layout), borrowed(sample)
    count, n = len(sample.columns), len(sample.unknown)
    errors, variances, slopes = np.zeros((count, n)), np.zeros(n), np.zeros(count)
    scale = evaluate(coefficients, layout, sample, method, errors, variances, slopes)
    residuals, largest = errors[count - 1], 0.0
    for residual in residuals:
        largest = max(largest, abs(residual))
    objective = scale * scale * dot(residuals, residuals) if scale < math.inf else math.inf
    return errors, variances, slopes[sample.pulses : count - 1], objective, largest


@kernel
def sums_over(periods: Flags, errors: Floats, variances: Floats) -> tuple[float, float]:
    """Sum the squared residuals and the log variances where the end of `periods` is true."""
    squares, log_variances, skipped = 0.0, 0.0, len(periods) - len(variances)
    for t in range(max(-skipped, 0), len(variances)):
        if periods[skipped + t]:
            squares += errors[len(errors) - 1, t] * errors[len(errors) - 1, t]
            log_variances += math.log(variances[t])
    return squares, log_variances
