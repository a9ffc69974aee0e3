"""Filters that turn each column into standardised one-step prediction errors.

Each writes `errors` (one row a column) and `variances` (relative to σ², and 0 for a period
that has no prediction error). The state holds the predictions of the coming periods.
"""

import math

import numpy as np

from bjcore.arrays import Flags, Floats
from bjcore.model.kernels.borrowing import borrowed
from bjcore.model.kernels.compiled import kernel
from bjcore.model.kernels.lanes import empty_as, zeros_as
from bjcore.model.kernels.polynomials import active_lags, autocovariances, expand_ratio

# A variance this close to 1 means that the filter has forgotten its start.
_SETTLED = 1e-12
# No true variance is below 1, so a smaller one shows that rounding has taken over.
_BROKEN = 0.999
# Beyond this variance, fewer than six digits of the prediction variances survive.
_LARGEST_VARIANCE = 1e10
_NEGLIGIBLE_PIVOT = 1e-8
SHORT = 2


@kernel
def recurse(
    ar: Floats, ma: Floats, columns: Floats, errors: Floats, variances: Floats, first: int
) -> None:
    """From period `first` on, solve the model's difference equation for the shocks."""
    ar, ma, columns = borrowed(ar), borrowed(ma), borrowed(columns)
    ar_lags, ma_lags = active_lags(ar), active_lags(ma)
    n = len(variances)
    for t in range(first, n):
        variances[t] = 1.0
    for column in range(len(columns)):
        values, shocks = columns[column], errors[column]
        for t in range(np.uint64(first), np.uint64(n)):
            shock = values[t]
            for lag in ar_lags:
                shock += ar[lag] * values[t - lag]
            for lag in ma_lags:
                if lag <= t:
                    shock -= ma[lag] * shocks[t - lag]
            shocks[t] = shock


@kernel
def chandrasekhar(
    ar: Floats, ma: Floats, columns: Floats, errors: Floats, variances: Floats
) -> bool:
    """Filter complete data exactly in O(n·r); False if the model is not stationary.

    The state and the rank-one change in its covariance slide along longer arrays, which
    saves shifting them at every step.
    """
    ar, ma, columns = borrowed(ar), borrowed(ma), borrowed(columns)
    count, n = columns.shape
    size = max(len(ar), len(ma), 2) - 1
    covariances = autocovariances(ar, ma, size + 1)
    variance = covariances[0]
    if not variance < _LARGEST_VARIANCE:
        return False
    gain = covariances[1:]
    change, states = empty_as(ar, n + size + 1), empty_as(ar, (count, n + size + 1))
    for lead in range(size):
        change[lead] = gain[lead]
        for column in range(count):
            states[column, lead] = 0.0
    ar_lags, last = active_lags(ar), count - 1
    values, shocks, state = columns[last], errors[last], states[last]
    settled_for = 0
    for t in range(n):
        if settled_for > size:
            recurse(ar, ma, columns, errors, variances, t)
            return True
        if not variance > _BROKEN:
            return False
        variances[t] = variance
        precision = 1.0 / variance
        partial = change[t] * precision
        variance -= partial * change[t]
        # Unsigned indices spare numba's test for negative ones, which blocks vector code.
        following, end = np.uint64(t + 1), np.uint64(t + size)
        # The last column shares the loops of the change, unless that leaves the gain as it is.
        shared = partial != 0.0
        for column in range(last if shared else count):
            error = columns[column, t] - states[column, t]
            errors[column, t] = error * math.sqrt(precision)
            extension = 0.0
            for lag in ar_lags:
                extension -= ar[lag] * states[column, end - lag]
            states[column, end] = extension
            weight = error * precision
            for lead in range(size):
                states[column, following + np.uint64(lead)] += gain[lead] * weight
        extension = next_change = 0.0
        for lag in ar_lags:
            extension -= ar[lag] * state[end - lag]
            next_change -= ar[lag] * change[end - lag]
        change[end] = next_change
        if shared:
            error = values[t] - state[t]
            shocks[t], state[end] = error * math.sqrt(precision), extension
            weight = error * precision
            for lead in range(size):
                at = following + np.uint64(lead)
                old_gain, old_change = gain[lead], change[at]
                state[at] += old_gain * weight
                gain[lead] = old_gain - partial * old_change
                change[at] = old_change - partial * old_gain
        settled_for = settled_for + 1 if abs(variance - 1.0) < _SETTLED else 0
    return True


@kernel
def short_chandrasekhar(
    ar: Floats, ma: Floats, columns: Floats, errors: Floats, variances: Floats
) -> bool:
    """Do what `chandrasekhar` does, to the last bit, for lags up to `SHORT`, as most are.

    The whole state then stays in registers.
    """
    ar, ma, columns = borrowed(ar), borrowed(ma), borrowed(columns)
    size, n = max(len(ar), len(ma), 2) - 1, len(variances)
    covariances = autocovariances(ar, ma, size + 1)
    if not covariances[0] < _LARGEST_VARIANCE:
        return False
    zero = 0.0 * covariances[0]
    ar1, ar2 = ar[1] if len(ar) > 1 else zero, ar[2] if len(ar) > 2 else zero
    ma1, ma2 = ma[1] if len(ma) > 1 else zero, ma[2] if len(ma) > 2 else zero
    for column in range(len(columns)):
        values, shocks = columns[column], errors[column]
        variance, gain1, gain2 = covariances[0], covariances[1], covariances[size]
        change1, change2, state1, state2 = gain1, gain2, zero, zero
        first, settled_for = n, 0
        for t in range(n):
            if settled_for > size:
                first = t
                break
            if not variance > _BROKEN:
                return False
            precision, error = 1.0 / variance, values[t] - state1
            variances[t], shocks[t] = variance, error * math.sqrt(precision)
            weight, partial = error * precision, change1 * precision
            variance -= partial * change1
            if size == 1:
                state1, change2 = gain1 * weight - ar1 * state1, -ar1 * change1
            else:
                state3, change3 = -ar2 * state1 - ar1 * state2, -ar2 * change1 - ar1 * change2
                state1, state2 = state2 + gain1 * weight, state3 + gain2 * weight
            gain1, change1 = gain1 - partial * change2, change2 - partial * gain1
            if size == 2:
                gain2, change2 = gain2 - partial * change3, change3 - partial * gain2
            settled_for = settled_for + 1 if abs(variance - 1.0) < _SETTLED else 0
        if first < n:
            value2, value1 = values[first - 2], values[first - 1]
            shock2, shock1 = shocks[first - 2], shocks[first - 1]
            for t in range(first, n):
                shock = values[t] + ar2 * value2 + ar1 * value1 - ma2 * shock2 - ma1 * shock1
                value2, value1, shock2, shock1 = value1, values[t], shock1, shock
                variances[t], shocks[t] = 1.0, shock
    return True


@kernel
def kalman_size(ar: Floats, ma: Floats, differencing: Floats, unknown: Flags) -> int:
    """Return the length of the state that `kalman` needs."""
    for flag in unknown:
        if flag:
            return max(len(ar) - 1 + len(differencing), len(ma))
    return max(len(ar), len(ma))


@kernel
def kalman(
    ar: Floats,
    ma: Floats,
    columns: Floats,
    errors: Floats,
    variances: Floats,
    unknown: Flags,
    differencing: Floats,
    states: Floats,
    covariance: Floats,
) -> bool:
    """Filter data with unknown values in O(n·r²), leaving the state for the period after.

    An unknown value is an arbitrary number in the undifferenced series. Its error enters the
    coming differences with the weights of `differencing`, and is learned whole at once.
    """
    size = len(covariance)
    stationary = autocovariances(ar, ma, size)
    if not stationary[0] < _LARGEST_VARIANCE:
        return False
    psi = expand_ratio(ma, ar, size)
    for gap in range(size):
        remaining = stationary[gap]
        for lead in range(size - gap):
            covariance[lead, lead + gap] = covariance[lead + gap, lead] = remaining
            remaining -= psi[lead] * psi[lead + gap]

    ar_lags = active_lags(ar)
    gain, partner, edge = zeros_as(ar, size), zeros_as(ar, size), zeros_as(ar, size)
    for t in range(len(variances)):
        variance = covariance[0, 0]
        if not variance > _BROKEN:
            return False
        for lead in range(size):
            if unknown[t]:
                gain[lead] = differencing[lead] if lead < len(differencing) else 0.0
            else:
                gain[lead] = covariance[0, lead] / variance
            partner[lead] = covariance[0, lead] - 0.5 * variance * gain[lead]
            edge[lead] = 0.0
        variances[t] = 0.0 if unknown[t] else variance
        for column in range(len(columns)):
            error = columns[column, t] - states[column, 0]
            errors[column, t] = 0.0 if unknown[t] else error / math.sqrt(variance)
            extension = 0.0
            for lag in ar_lags:
                extension -= ar[lag] * (states[column, size - lag] + gain[size - lag] * error)
            for lead in range(size - 1):
                states[column, lead] = states[column, lead + 1] + gain[lead + 1] * error
            states[column, size - 1] = extension

        # The update takes gain·partner' + partner·gain' off the covariance. It is fused with
        # the shift by one period, so the row that the shift brings in is worked out first.
        for lag in ar_lags:
            row = size - lag
            for lead in range(size):
                update = gain[row] * partner[lead] + partner[row] * gain[lead]
                edge[lead] -= ar[lag] * (covariance[row, lead] - update)
        corner = 0.0
        for lag in ar_lags:
            corner -= ar[lag] * edge[size - lag]
        last = size - 1
        for row in range(last):
            row_gain, row_partner, row_psi = gain[row + 1], partner[row + 1], psi[row]
            for lead in range(last):
                update = row_gain * partner[lead + 1] + row_partner * gain[lead + 1]
                covariance[row, lead] = covariance[row + 1, lead + 1] - update + row_psi * psi[lead]
        for lead in range(last):
            covariance[lead, last] = covariance[last, lead] = edge[lead + 1] + psi[lead] * psi[last]
        covariance[last, last] = corner + psi[last] * psi[last]
    return True


@kernel
def absorb_pulses(errors: Floats, variances: Floats, pulses: int) -> None:
    """Regress the first `pulses` columns out of the rest, period by period (Givens rotations).

    The period that first reveals a pulse is spent on it. The others are left with the true
    prediction errors and variances of a series that has those values unknown.
    """
    count = len(errors)
    triangle = zeros_as(errors, (pulses, count))
    row = zeros_as(errors, count)
    for t in range(len(variances)):
        if variances[t] == 0.0:
            continue
        for column in range(count):
            row[column] = errors[column, t]
        for pulse in range(pulses):
            pivot, entry = triangle[pulse, pulse], row[pulse]
            if pivot == 0.0:
                if abs(entry) > _NEGLIGIBLE_PIVOT:
                    sign = entry / abs(entry)
                    for column in range(pulse, count):
                        triangle[pulse, column] = sign * row[column]
                        row[column] = 0.0
                    variances[t] = 0.0
                    break
            elif entry != 0.0:
                length = math.sqrt(pivot * pivot + entry * entry)
                cosine, sine = pivot / length, entry / length
                variances[t] /= cosine * cosine
                for column in range(pulse, count):
                    kept, new = triangle[pulse, column], row[column]
                    triangle[pulse, column] = cosine * kept + sine * new
                    row[column] = cosine * new - sine * kept
        for column in range(pulses, count):
            errors[column, t] = row[column]
