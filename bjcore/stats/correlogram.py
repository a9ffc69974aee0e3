"""Sample autocorrelations, partial autocorrelations and their standard errors."""

from dataclasses import dataclass

import numpy as np

from bjcore.arrays import Floats
from bjcore.errors import DataError
from bjcore.lazy import cached_property

_DIRECT_UP_TO = 200_000  # products; beyond that the FFT is faster


def difference(values: Floats, lags: tuple[int, ...]) -> Floats:
    """Difference once at each lag, dropping the first observations that this uses up."""
    for lag in lags:
        values = values[lag:] - values[: max(len(values) - lag, 0)]
    return values


def is_flat(values: Floats, size: float = 0.0) -> bool:
    """Tell whether the known values differ only by the rounding of numbers as large as `size`."""
    known = values[~np.isnan(values)]
    return len(known) < 2 or bool(np.ptp(known) <= 1e-13 * max(size, np.abs(known).max()))


def standardised(values: Floats) -> Floats:
    """Return values less their mean, over their standard deviation, with 0 where unknown."""
    centred = np.nan_to_num(values - np.nanmean(values))
    centred /= np.abs(centred).max()
    return np.asarray(centred / np.sqrt(centred @ centred / np.count_nonzero(~np.isnan(values))))


def partial_autocorrelations(acf: Floats) -> Floats:
    """Run Durbin's recursion on r₁, r₂, …; NaN from where they stop being a correlogram."""
    partials = np.full(len(acf), np.nan)
    phi = np.zeros(len(acf))
    unexplained = 1.0
    for order in range(len(acf)):
        partial = (acf[order] - phi[:order] @ acf[:order][::-1]) / unexplained
        if not abs(partial) < 1:
            break
        phi[:order] -= partial * phi[:order][::-1]
        phi[order] = partials[order] = partial
        unexplained *= 1 - partial**2
    return partials


@dataclass(frozen=True, eq=False)
class Correlogram:
    """Autocorrelations at lags 1, 2, … of a series with n known values."""

    acf: Floats
    n: int

    @property
    def lags(self) -> np.ndarray:
        """The lags, from 1."""
        return np.arange(1, len(self.acf) + 1)

    @cached_property
    def pacf(self) -> Floats:
        """Partial autocorrelations, by Durbin's recursion."""
        return partial_autocorrelations(self.acf)

    @cached_property
    def acf_stderr(self) -> Floats:
        """Bartlett's standard error at each lag, if the correlations stop just before it."""
        earlier = np.concatenate([[0.0], np.cumsum(self.acf[:-1] ** 2)])
        return np.asarray(np.sqrt((1 + 2 * earlier) / self.n))

    @property
    def pacf_stderr(self) -> Floats:
        """Quenouille's standard error, 1/√n at every lag."""
        return np.full(len(self.acf), self.n**-0.5)


def default_lags(n: int, period: int) -> int:
    """Return how many lags to show: three seasons where the data allow, and at least 20."""
    wanted = max(20, 3 * period + 1 if period <= 60 else period + 10)
    return max(1, min(wanted, n - 2, max(n // 2, period + 1)))


def correlogram(values: Floats, lags: int) -> Correlogram:
    """Return r₁ … r_lags, dividing by n at every lag. Pairs with an unknown value add nothing."""
    n = int(np.count_nonzero(~np.isnan(values)))
    if n < 3:
        raise DataError(
            f"Autocorrelations need at least 3 values, and {n} are left. Difference less, or use "
            "a longer history."
        )
    if is_flat(values):
        raise DataError(
            "These values never change, so they have no autocorrelations and need no AR or MA "
            "terms. Go on to the forecast."
        )
    scores = standardised(values)
    lags = min(lags, len(scores) - 1)
    if lags * len(scores) <= _DIRECT_UP_TO:
        products = np.correlate(np.concatenate([scores[1:], np.zeros(lags)]), scores, "valid")
    else:
        size = 1 << (len(scores) + lags).bit_length()
        products = np.fft.irfft(np.abs(np.fft.rfft(scores, size)) ** 2, size)[1 : lags + 1]
    return Correlogram(products / n, n)
