"""A caller's pandas or Polars objects, brought to one row a period in order of time."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from bjcore.errors import DataError
from bjcore.timeindex.absent import completed

DateIndex = pd.DatetimeIndex | pd.PeriodIndex
_ISO = r"\d{4}-\d\d(?:-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?)?"


def in_pandas(table: Any) -> Any:
    """Convert a Polars or Arrow table or column, with its names. Anything else stays as it is."""
    if isinstance(table, pd.Series | pd.DataFrame | np.ndarray):
        return table
    table = table.collect() if hasattr(table, "collect") else table
    return table.to_pandas() if hasattr(table, "to_pandas") else table


def as_dates(index: pd.Index) -> DateIndex | None:
    """Return an index of dates of any kind as pandas' own, and None for any other."""
    if isinstance(index, DateIndex):
        return index
    if index.dtype.kind == "M" or index.inferred_type in ("date", "datetime", "datetime64"):
        zones = {getattr(each, "tzinfo", None) for each in index}
        return pd.DatetimeIndex(pd.to_datetime(list(index), utc=len(zones) > 1), name=index.name)
    if index.inferred_type == "string" and len(index) and index.str.fullmatch(_ISO).all():
        dates = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601", errors="coerce"))
        return None if dates.hasnans else dates
    return None


def _one_level(index: pd.MultiIndex) -> pd.Index:
    """Return the level that dates one series, or refuse an index of several series."""
    levels = [index.get_level_values(at) for at in range(index.nlevels)]
    dated = [dates for dates in map(as_dates, levels) if dates is not None]
    varying = [each for each in levels if each.nunique() > 1]
    if timeline := [each for each in dated if each.is_unique]:
        return timeline[0]
    if not dated and (len(varying) < 2 or varying[0].isin(range(1600, 2201)).all()):  # by year
        return index
    raise DataError(
        "The index has several levels and holds several series. Pick one with series.xs(label), "
        "or forecast them all with bjcore.forecast_many(series, horizon)."
    )


def with_dates(table: Any) -> Any:
    """Give a series or a frame pandas' dates, if its index holds dates of any kind."""
    table = in_pandas(table)
    if not isinstance(table, pd.Series | pd.DataFrame) or isinstance(
        table.index, DateIndex | pd.RangeIndex
    ):
        return table
    index = _one_level(table.index) if isinstance(table.index, pd.MultiIndex) else table.index
    dates = as_dates(index)
    return table if dates is None else table.set_axis(dates)


def _all_periods(dates: DateIndex, all_day: bool) -> DateIndex:
    if isinstance(dates, pd.PeriodIndex):
        if len(dates) < 2 or (dates[:-1] + 1).equals(dates[1:]):
            return dates
        starts = _all_periods(dates.to_timestamp(), all_day)
        return pd.DatetimeIndex(starts).to_period(dates.freqstr)
    if (whole := completed(dates, all_day)) is not None:
        return whole
    days = np.diff(dates.tz_localize(None).to_numpy()) / np.timedelta64(1, "D")
    if days.max() > 1.6 * days.min():
        at = int(np.argmax(days > 1.6 * days.min()))
        uneven = f"The dates are unevenly spaced, as from {dates[at]} to {dates[at + 1]}"
        if days.min() >= 6:
            raise DataError(f"{uneven}. Total the series over regular periods with resample.")
        warnings.warn(f"{uneven}, so the rows are taken as they come.", stacklevel=5)
    return dates


def _following(exog: pd.DataFrame, own: DateIndex, whole: DateIndex) -> pd.DataFrame:
    """Keep each row of regressors with its row of the series, and bridge the absent ones."""
    if isinstance(exog.index, DateIndex):
        exog = exog.sort_index()
        if len(exog) >= len(whole) and exog.index[: len(whole)].equals(whole):
            return exog
        if not exog.index[: len(own)].equals(own.sort_values()):
            return exog  # refused later, with the first date that differs
        own = own.sort_values()
    elif len(exog) < len(own):
        return exog
    elif len(exog) > len(own) and not own.is_monotonic_increasing:
        raise DataError(
            "The series' dates are out of order, so it is unclear which rows of the regressors "
            "are their future. Give the regressors dates, or sort both."
        )
    past = exog.iloc[: len(own)].set_axis(own).reindex(whole)
    absent = ~whole.isin(own)
    past.loc[absent] = past.ffill().loc[absent]
    later = exog.iloc[len(own) :]
    return pd.concat([past, later], ignore_index=not isinstance(later.index, DateIndex))


def in_time_order(series: Any, exog: pd.DataFrame | None, all_day: bool = False) -> tuple[Any, Any]:
    """Sort a dated series, and put its absent periods in as unknown. Regressors follow its rows."""
    own = getattr(series, "index", None)
    if not isinstance(own, DateIndex) or (
        isinstance(own, pd.DatetimeIndex) and own.freq and own.freq.n > 0
    ):
        return series, exog
    if own.hasnans or not own.is_unique:
        raise DataError(
            "The series' dates repeat or are missing. Give it one value for each period, as "
            "series.groupby(level=0).sum() does."
        )
    whole = _all_periods(own.sort_values(), all_day)
    if whole.equals(own):
        return series.set_axis(whole), exog
    return series.reindex(whole), None if exog is None else _following(exog, own, whole)
