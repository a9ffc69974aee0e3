"""How the size of the swings depends on the level."""

import numpy as np

from bjcore.arrays import Floats
from bjcore.errors import DataError


def _stretches(values: Floats, length: int) -> Floats:
    """Cut the latest whole stretches into rows, keeping those with two known values."""
    rows = values[len(values) % length :].reshape(-1, length)
    rows = rows[np.count_nonzero(~np.isnan(rows), axis=1) > 1]
    if len(rows) < 2:
        raise DataError("Comparing swings with levels needs two full stretches of data.")
    return np.asarray(rows)


def range_mean(values: Floats, period: int) -> tuple[Floats, Floats]:
    """Return the mean and the range of each cycle, or of stretches of 8 without a season."""
    rows = _stretches(values, period if period > 3 else 8)
    return np.nanmean(rows, axis=1), np.nanmax(rows, axis=1) - np.nanmin(rows, axis=1)


def guerrero(values: Floats, period: int) -> float:
    """Return Guerrero's λ in [−1, 2], which makes sd/mean^(1−λ) most alike across cycles."""
    rows = _stretches(values / np.nanmax(values), max(period, 2))
    means, deviations = np.nanmean(rows, axis=1), np.nanstd(rows, axis=1, ddof=1)
    if not deviations.any():
        return 1.0
    low, high = -1.0, 2.0
    for _ in range(4):
        powers = np.linspace(low, high, 61)
        ratios = deviations * means ** (powers[:, None] - 1)
        best = int(np.argmin(ratios.std(axis=1) / ratios.mean(axis=1)))
        low, high = powers[max(best - 1, 0)], powers[min(best + 1, 60)]
    return float(powers[best])
