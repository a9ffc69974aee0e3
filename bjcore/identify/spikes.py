"""Which bars of a correlogram stand out, and what shape they make."""

from dataclasses import dataclass

import numpy as np

from bjcore.arrays import Floats
from bjcore.stats.correlogram import Correlogram

SIGNIFICANT = 2.0
# Pankratz's (1983) warning level: at low and seasonal lags, less than 2 SE deserves a look.
WORTH_A_LOOK = 1.25
_LOW_LAGS = 8


def _run_length(scores: Floats, level: float) -> int:
    """Return the last lag of the run of spikes that starts at lag 1 or 2, bridging single gaps."""
    last = 0
    for lag, score in enumerate(np.abs(scores), start=1):
        if lag > last + 2:
            break
        if score > (level if lag == last + 1 else SIGNIFICANT + 0.5 * bool(last)):
            last = lag
    return last


@dataclass(frozen=True)
class Cutoffs:
    """How many terms each function runs for before it drops inside its band."""

    acf: int
    pacf: int


@dataclass(frozen=True, eq=False)
class Spikes:
    """A correlogram in units of its standard errors, split into low and seasonal lags."""

    correlogram: Correlogram
    period: int

    @property
    def acf_scores(self) -> Floats:
        """Each autocorrelation over Bartlett's standard error."""
        return self.correlogram.acf / self.correlogram.acf_stderr

    @property
    def pacf_scores(self) -> Floats:
        """Each partial autocorrelation over its standard error."""
        return np.nan_to_num(self.correlogram.pacf / self.correlogram.pacf_stderr)

    @property
    def low_lags(self) -> int:
        """The number of first lags that tell the ordinary orders."""
        return min(_LOW_LAGS, self.period - 1) if self.period > 3 else _LOW_LAGS

    def regular(self, level: float = SIGNIFICANT) -> Cutoffs:
        """Return the cut-offs among the low lags."""
        return Cutoffs(
            _run_length(self.acf_scores[: self.low_lags], level),
            _run_length(self.pacf_scores[: self.low_lags], level),
        )

    def seasonal_scores(self) -> tuple[Floats, Floats]:
        """Return the ACF and PACF scores at lags s, 2s, ….

        The ACF's standard error counts only the low run and earlier seasonal lags, because the
        chance bars in between would hide a real spike behind an ever wider band.
        """
        if self.period < 2:
            return np.zeros(0), np.zeros(0)
        acf, at_seasons = self.correlogram.acf, slice(self.period - 1, None, self.period)
        seasons = acf[at_seasons]
        low = 1 + 2 * np.sum(acf[: self.regular().acf] ** 2)
        earlier = 1 + 2 * (np.cumsum(seasons**2) - seasons**2)
        return seasons / np.sqrt(low * earlier / self.correlogram.n), self.pacf_scores[at_seasons]

    def lone(self) -> list[int]:
        """Return the lags of spikes that are neither low, seasonal nor beside a seasonal lag."""
        cutoffs = self.regular()
        lags = self.correlogram.lags
        stray = (np.abs(self.acf_scores) > SIGNIFICANT) | (np.abs(self.pacf_scores) > SIGNIFICANT)
        stray &= lags > max(cutoffs.acf, cutoffs.pacf)
        if self.period > 1:
            distance = np.minimum(lags % self.period, -lags % self.period)
            echoes = max(1, min(cutoffs.acf, cutoffs.pacf))
            stray &= (distance > echoes) | (lags < self.period - echoes)
        return [int(lag) for lag in lags[stray]]
