"""Forecasts with their limits, in the data's units."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from bjcore.arrays import Floats
from bjcore.errors import FitError, SpecError
from bjcore.model.spec import finite_number, whole_number

DEFAULT_LEVELS = (80.0, 95.0)
LONGEST_HORIZON = 2000


def checked_horizon(horizon: int) -> int:
    """Return the horizon if it is a whole number within the limit."""
    if whole_number(horizon, "The horizon", 1) > LONGEST_HORIZON:
        raise SpecError(
            f"The horizon is {horizon:,} periods, and the limit is {LONGEST_HORIZON:,}. "
            "Shorten it, or total the data over longer periods."
        )
    return int(horizon)


def checked_levels(levels: Iterable[float] | float) -> tuple[float, ...]:
    """Return confidence levels as ascending percentages; 0.9 is taken to mean 90."""
    given = levels if isinstance(levels, Iterable) and not isinstance(levels, Real) else (levels,)
    numbers = [finite_number(level, "A confidence level") for level in given]
    percents = {round(100 * level, 10) if level < 1 else level for level in numbers}
    if not all(0 < level < 100 for level in percents):
        raise SpecError("Confidence levels must lie between 0 and 100, such as 80 and 95.")
    return tuple(sorted(percents))


@dataclass(frozen=True, eq=False)
class Forecast:
    """Point forecasts and central limits. Obtained from a `forecast` method, not built."""

    _index: pd.Index
    _point: Floats
    _limits: dict[float, tuple[Floats, Floats]]

    @property
    def levels(self) -> tuple[float, ...]:
        """The confidence levels, in percent."""
        return tuple(self._limits)

    def to_frame(self) -> pd.DataFrame:
        """Return a row a period, with columns forecast, then lo80, hi80 and so on."""
        columns = {"forecast": self._point}
        for level, (low, high) in self._limits.items():
            columns[f"lo{level:g}"], columns[f"hi{level:g}"] = low, high
        return pd.DataFrame(columns, index=self._index)

    def __repr__(self) -> str:
        return repr(self.to_frame())


def forecast_from(
    index: pd.Index, point: Floats, quantile: Callable[[float], Floats], levels: tuple[float, ...]
) -> Forecast:
    """Build a forecast whose limits are the central intervals of a quantile function."""
    limits = {level: (quantile(0.5 - level / 200), quantile(0.5 + level / 200)) for level in levels}
    finite = np.isfinite([point, *(bound for pair in limits.values() for bound in pair)]).all(
        axis=0
    )
    if not finite.all():
        raise FitError(
            f"From lead {finite.argmin() + 1} on, the forecast or its upper limit is unbounded "
            "after the transform is undone. Shorten the horizon, or choose a milder transform."
        )
    return Forecast(index, point, limits)
