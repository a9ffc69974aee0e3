"""Marquardt's nonlinear least squares, which serves all three estimators."""

import math

import numpy as np

from bjcore.arrays import Flags, Floats
from bjcore.model.kernels.borrowing import borrowed
from bjcore.model.kernels.compiled import kernel, small_kernel
from bjcore.model.kernels.lanes import WIDTH, lane
from bjcore.model.kernels.objective import dot
from bjcore.model.kernels.passes import sums_over
from bjcore.model.kernels.probe import long_dot, probe, room_to_probe
from bjcore.model.packed import Layout, Sample

_NUDGE = 1e-7
_PATIENCE = 5.0  # how many times its last two gains a restart may lag behind
_LONGEST_STEP = 1.0  # longer steps can wrap around the sine or saturate the tanh


@small_kernel
def solve_damped(
    matrix: Floats, damping: float, gradient: Floats, step: Floats, lower: Floats
) -> bool:
    """Solve (matrix + damping·I) step = −gradient; False if that is not positive definite.

    `lower` is room for the Cholesky factor.
    """
    size = len(step)
    for row in range(size):
        for column in range(row + 1):
            total = matrix[row, column] + (damping if row == column else 0.0)
            for at in range(column):
                total -= lower[row, at] * lower[column, at]
            if row > column:
                lower[row, column] = total / lower[column, column]
            elif total > 0.0:
                lower[row, row] = math.sqrt(total)
            else:
                return False
        total = -gradient[row]
        for at in range(row):
            total -= lower[row, at] * step[at]
        step[row] = total / lower[row, row]
    for row in range(size - 1, -1, -1):
        for at in range(row + 1, size):
            step[row] -= lower[at, row] * step[at]
        step[row] /= lower[row, row]
    return True


@small_kernel
def quadratic_form(matrix: Floats, vector: Floats) -> float:
    """Return vector' matrix vector."""
    total = 0.0
    for row in range(len(vector)):
        total += vector[row] * dot(matrix[row], vector)
    return total


@small_kernel
def update_curvature(curvature: Floats, step: Floats, change: Floats, target: Floats) -> None:
    """Update the part of the Hessian that Gauss-Newton omits (Dennis, Gay and Welsch, 1981).

    Without it the search crawls along the ridges of mixed models and towards the MA boundary.
    `change` is the gradient's change over `step`, and `target` the part due to the Jacobian.
    """
    size = len(step)
    along = dot(change, step)
    if not along > 0.0:
        return
    claimed, seen = abs(quadratic_form(curvature, step)), abs(dot(target, step))
    shrink = seen / claimed if claimed > seen else 1.0
    for row in range(size):
        target[row] -= shrink * dot(curvature[row], step)
    excess = dot(target, step) / along
    for row in range(size):
        for column in range(size):
            cross = target[row] * change[column] + change[row] * target[column]
            correction = (cross - excess * change[row] * change[column]) / along
            curvature[row, column] = shrink * curvature[row, column] + correction


@small_kernel
def keep_pass(work: Floats, last: Floats) -> None:
    """Copy the variances and residuals at the point itself, before another probe replaces them."""
    rows = len(work)
    for t in range(last.shape[1]):
        last[0, t], last[1, t] = lane(work[rows - 1, t], 0), lane(work[rows - 2, t], 0)


@kernel
def room_to_descend(size: int, n: int) -> tuple[Floats, Floats, Floats]:
    """Return the zeros that one descent works in, as rows of three arrays."""
    return np.zeros((5, size)), np.zeros((3 * size, size)), np.zeros((1 + WIDTH + size, n))


@kernel
def descend(
    point: Floats,
    layout: Layout,
    sample: Sample,
    method: int,
    tolerance: float,
    rounds: int,
    rival: float,
    last: Floats,
    work: tuple[Floats, Floats],
    room: tuple[Floats, Floats, Floats],
) -> tuple[float, float]:
    """Move `point` to a minimum; return the sum of squares, and the gain still expected.

    The two rows of `last` get the errors' variances and the residuals there, as far as they reach.
    Gains, like `tolerance`, are in units of log-likelihood. The search gives up once its pace
    leaves no hope of beating the sum of squares `rival`. The caller makes `work` and `room`, so
    that they can be borrowed.
    """
    size, n = len(point), len(sample.unknown)
    unnudged = int(np.int64(-1))  # a literal would compile `probe` a second time
    point, last, work = borrowed(point), borrowed(last), borrowed(work)
    short, square, long = borrowed(room)
    gradient, change, target, step, trial = short[0], short[1], short[2], short[3], short[4]
    curvature, hessian, lower = square[:size], square[size : 2 * size], square[2 * size :]
    residuals, probed, jacobian = long[0], long[1 : 1 + WIDTH], long[1 + WIDTH :]
    squares = probe(point, unnudged, _NUDGE, layout, sample, method, work, probed)
    if squares < math.inf:
        keep_pass(work[0], last)
    if size == 0 or not 0.0 < squares < math.inf:
        return squares, 0.0
    damping, use_curvature, expected = 0.02, False, math.inf
    pace = math.inf
    for _ in range(rounds):
        # The pass that reached this point has brought the first derivatives with it.
        for t in range(n):
            residuals[t] = probed[0, t]
        slope = 1.0 / _NUDGE
        for row in range(size):
            target[row] = -long_dot(jacobian[row], residuals)
            moved = probed[(row + 1) % WIDTH]
            if (row + 1) % WIDTH == 0:
                slope = 0.0
                for nudge in (_NUDGE, -_NUDGE):
                    if probe(point, row, nudge, layout, sample, method, work, probed) < math.inf:
                        slope = 1.0 / nudge
                        break
            for t in range(n):
                jacobian[row, t] = (moved[t] - residuals[t]) * slope if slope else 0.0
            new = long_dot(jacobian[row], residuals)
            change[row] = new - gradient[row]
            target[row] += new
            gradient[row] = new
        update_curvature(curvature, step, change, target)
        for row in range(size):
            for column in range(row + 1):
                entry = long_dot(jacobian[row], jacobian[column])
                entry += curvature[row, column] if use_curvature else 0.0
                hessian[row, column] = hessian[column, row] = entry

        while True:
            if not damping < 1e12:
                return squares, 0.0
            solved = solve_damped(hessian, damping * squares, gradient, step, lower)
            if solved and dot(step, step) <= _LONGEST_STEP**2:
                promised = -2.0 * dot(gradient, step) - quadratic_form(hessian, step)
                expected = 0.5 * n * promised / squares
                if expected < tolerance:
                    return squares, expected
                for row in range(size):
                    trial[row] = point[row] + step[row]
                reached = probe(trial, unnudged, _NUDGE, layout, sample, method, work, probed)
                if reached < squares:
                    break
            damping = max(4.0 * damping, 1e-4)

        # Next time, use whichever of the two Hessians would have predicted this step better.
        gained = squares - reached
        other = promised + quadratic_form(curvature, step) * (1.0 if use_curvature else -1.0)
        if abs(other - gained) < abs(promised - gained):
            use_curvature = not use_curvature
        if gained > 0.6 * promised:
            damping *= 0.2
        elif gained < 0.25 * promised:
            damping *= 2.0
        squares = reached
        keep_pass(work[0], last)
        for row in range(size):
            point[row] = trial[row]
        if squares - rival > _PATIENCE * (gained + pace):
            return squares, 0.0
        pace = gained
        if squares == 0.0:
            return squares, 0.0
    return squares, expected


@kernel
def minimise(
    point: Floats,
    restarts: Floats,
    layout: Layout,
    sample: Sample,
    method: int,
    tolerance: float,
    rounds: int,
    scored: Flags,
) -> tuple[float, float, bool, float, float]:
    """Move `point` to the best minimum; return what `descend` gives, and whether a restart won.

    `restarts` has a row a start. Where that is NaN, it takes the best point so far. The last two
    results are the `sums_over` the periods `scored`, if any, at the minimum before the restarts.
    All this shares one call, whose cost is a good part of a small model's fit.
    """
    layout, sample = borrowed(layout), borrowed(sample)
    size, n = len(point), len(sample.unknown)
    last = np.zeros((2, n if len(scored) else 0))
    work, room = room_to_probe(layout, sample), room_to_descend(size, n)
    least, expected = descend(
        point, layout, sample, method, tolerance, rounds, math.inf, last, work, room
    )
    scored_squares, log_variances = sums_over(scored, last, last[0])
    clear_gain, restarted = 1.0 - 4 * tolerance / n, False
    for row in range(len(restarts)):
        trial, room = restarts[row].copy(), room_to_descend(size, n)
        for at in range(size):
            if math.isnan(trial[at]):
                trial[at] = point[at]
        squares, left = descend(
            trial, layout, sample, method, tolerance, rounds, least, last, work, room
        )
        if squares < least * clear_gain:
            least, expected, restarted = squares, left, True
            for at in range(size):
                point[at] = trial[at]
    return least, expected, restarted, scored_squares, log_variances
