"""How strong a seasonal pattern is."""

from dataclasses import dataclass

import numpy as np

from bjcore.arrays import Floats
from bjcore.stats.correlogram import difference, is_flat


def centred_average(values: Floats, period: int) -> Floats:
    """Return the moving average over one cycle; NaN at the ends, and where half is unknown."""
    weights = np.ones(period) if period % 2 else np.array([0.5, *[1.0] * (period - 1), 0.5])
    average = np.full(len(values), np.nan)
    if len(values) >= len(weights):
        covered = np.convolve(~np.isnan(values), weights, "valid")
        totals = np.convolve(np.nan_to_num(values), weights, "valid")
        middle = average[period // 2 : len(values) - period // 2]
        np.divide(totals, covered, out=middle, where=covered > period / 2)
    return average


def season_means(values: Floats, period: int) -> Floats:
    """Return the mean of the known values at each position in the cycle."""
    known = np.flatnonzero(~np.isnan(values))
    counts = np.bincount(known % period, minlength=period)
    return np.bincount(known % period, values[known], period) / np.maximum(counts, 1)


@dataclass(frozen=True)
class SeasonalStrength:
    """Two readings of the swings around the trend, each about 0 for none and 1 for all."""

    fixed: float  # share explained by one repeating pattern, adjusted for its size
    carried: float  # share that carries over from one cycle to the next


def seasonal_strength(values: Floats, period: int) -> SeasonalStrength | None:
    """Measure the seasonal pattern; None without two cycles or without swings."""
    known = np.flatnonzero(~np.isnan(values))
    if period < 2 or len(known) < 2 * period:
        return None
    size = float(np.abs(values[known]).max()) or 1.0
    values = values / size
    changes = difference(values, (period,))
    if np.count_nonzero(~np.isnan(changes)) < 2:
        return None
    if len(known) < 3 * period:  # a moving average would use up a whole cycle
        swings = values - np.nanmean(changes) / period * np.arange(len(values))
    else:
        swings = values - centred_average(values, period)
    count = np.count_nonzero(~np.isnan(swings))
    changes = difference(swings, (period,))
    if count <= period or is_flat(swings, 1.0) or np.isnan(changes).all():
        return None
    left = swings - np.resize(season_means(swings, period), len(swings))
    variance = np.nanvar(swings, ddof=1)
    return SeasonalStrength(
        fixed=max(0.0, float(1 - np.nansum(left**2) / (count - period) / variance)),
        carried=max(0.0, float(1 - np.nanmean(changes**2) / 2 / variance)),
    )
