"""The forecast of an analysis, and its trial on the hold-out."""

from dataclasses import dataclass

import pandas as pd

from bjcore.analysis.choices import Analysis
from bjcore.analysis.memory import FORECAST, remembered
from bjcore.analysis.modelling import final_fit, fit_of
from bjcore.analysis.series import holdout_of, period_of, series_of, training_data
from bjcore.data.timeline import unit_name
from bjcore.stats.accuracy import accuracy, naive_scale

_USUAL_HORIZONS = {"hour": 48, "day": 28, "week": 13, "month": 12, "quarter": 8, "year": 5}


def horizon_of(analysis: Analysis) -> int:
    """Return the horizon, chosen or usual for the frequency."""
    if analysis.horizon is not None:
        return analysis.horizon
    return _USUAL_HORIZONS.get(unit_name(series_of(analysis).index), 12)


@remembered(FORECAST, size=12)
def unfloored_forecast(analysis: Analysis) -> pd.DataFrame:
    """Return the forecast with its limits as computed, from a fit to all the data."""
    horizon = horizon_of(analysis)
    return final_fit(analysis).forecast(horizon, analysis.levels, point=analysis.point).to_frame()


def forecast_of(analysis: Analysis) -> pd.DataFrame:
    """Return the forecast with its limits, floored at zero if the user asked for that."""
    forecast = unfloored_forecast(analysis)
    return forecast.clip(lower=0.0) if analysis.floor else forecast


@dataclass(frozen=True, eq=False)
class HoldoutTrial:
    """The held-out periods beside their forecasts from the data before them."""

    actual: pd.Series
    forecast: pd.DataFrame
    accuracy: dict[str, float]

    def held(self, level: float) -> int:
        """Count the actual values that lie within the limits of a level."""
        low, high = self.forecast[f"lo{level:g}"], self.forecast[f"hi{level:g}"]
        return int(self.actual.between(low, high).sum())


@remembered(FORECAST)
def holdout_trial(analysis: Analysis) -> HoldoutTrial | None:
    """Return how the model did on the hold-out; None without known values held out."""
    count = holdout_of(analysis)
    series = series_of(analysis)
    actual = series.iloc[len(series) - count :]
    if actual.isna().all():
        return None
    forecast = fit_of(analysis).forecast(count, analysis.levels).to_frame().set_axis(actual.index)
    scale = naive_scale(training_data(analysis).values, period_of(analysis))
    scores = accuracy(actual.to_numpy(), forecast["forecast"].to_numpy(), scale)
    return HoldoutTrial(actual, forecast, scores)
