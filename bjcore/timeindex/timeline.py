"""Continue, name and group the periods of any pandas index.

Dates with a regular spacing count as a calendar, and evenly spaced integers as period numbers.
Fiscal periods follow their own calendar or labels. Any other index stands for the positions
1, 2, 3 and so on.
"""

from datetime import datetime
from functools import lru_cache

import numpy as np
import pandas as pd

from bjcore.arrays import Ints
from bjcore.errors import DataError
from bjcore.timeindex.absent import continued
from bjcore.timeindex.days import ONE_DAY, first_day, month_of, seconds_of
from bjcore.timeindex.frequency import ordinary_frequency
from bjcore.timeindex.naming import calendar_of, days_of, fiscal_index, labels_of

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# The shortest and longest that each unit can be, in days.
_UNIT_DAYS = {
    "hour": (1 / 24, 1 / 24),
    "day": (0.95, 1.5),
    "week": (6.9, 7.1),
    "month": (27, 33),
    "quarter": (88, 94),
    "year": (362, 368),
}


def _offset(dates: pd.DatetimeIndex) -> pd.offsets.BaseOffset | None:
    """Return the step from one date to the next, if there is a regular one."""
    if dates.freq is not None:
        return dates.freq
    if len(dates) < 2 or dates.hasnans or not (dates.is_monotonic_increasing and dates.is_unique):
        return None
    seconds = seconds_of(dates.tz_localize(None))
    frequency = ordinary_frequency(seconds, "D")
    slots = frequency.slots(seconds)
    if (np.diff(slots) == 1).all():
        offset = frequency.index(int(slots[-1]), 1).freq
        if offset is not None and offset.is_on_offset(dates[-1]):
            return offset
    gaps = (dates[1:] - dates[:-1]).unique()
    return pd.tseries.frequencies.to_offset(gaps[0]) if len(gaps) == 1 else None


def _dates(index: pd.Index) -> pd.DatetimeIndex | None:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    return index if isinstance(index, pd.DatetimeIndex) and not index.hasnans else None


def _numbers(index: pd.Index) -> Ints:
    if pd.api.types.is_integer_dtype(index.dtype) and not index.hasnans:
        return index.to_numpy(dtype=np.int64)
    return np.arange(1, len(index) + 1, dtype=np.int64)


@lru_cache(maxsize=32)
def _dates_after(
    last: pd.Timestamp, kind: object, steps: int, step: pd.offsets.BaseOffset
) -> pd.DatetimeIndex:
    """A panel's series ask for the same dates. `kind` tells time zones apart."""
    return pd.date_range(last, periods=steps + 1, freq=step)[1:]


def future_index(index: pd.Index, steps: int) -> pd.Index:
    """Return the next `steps` periods, in the same form as `index` where it is regular."""
    if isinstance(index, pd.RangeIndex) and len(index) and index.step == 1:  # plain values have it
        return pd.RangeIndex(index.stop, index.stop + steps, name=index.name)
    if isinstance(index, pd.PeriodIndex) and len(index) and not index.hasnans:
        return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
    if len(index) and (calendar := calendar_of(index)):
        return fiscal_index(calendar, int(calendar.numbers(days_of(index[-1:]))[0]) + 1, steps)
    if isinstance(index, pd.DatetimeIndex) and len(index) and (offset := _offset(index)):
        try:
            return _dates_after(index[-1], index.dtype, steps, offset).rename(index.name)
        except (ValueError, OverflowError) as error:
            raise DataError("The dates run past the calendar's end. Forecast less far.") from error
    if isinstance(index, pd.DatetimeIndex) and (ahead := continued(index, steps)) is not None:
        return ahead
    numbers = _numbers(index)
    gaps = np.unique(np.diff(numbers))
    if len(gaps) > 1 or (gaps <= 0).any() or not len(numbers):
        return pd.RangeIndex(len(index) + 1, len(index) + steps + 1)
    step = int(gaps[0]) if len(gaps) else 1
    start = int(numbers[-1]) + step
    return pd.RangeIndex(start, start + steps * step, step, name=index.name)


def _days_apart(dates: pd.DatetimeIndex) -> float:
    return float(np.median((dates[1:] - dates[:-1]) / pd.Timedelta(days=1)))


@lru_cache(maxsize=32)
def _days_of(step: pd.offsets.BaseOffset) -> float:
    return _days_apart(pd.date_range("2001-01-01", periods=6, freq=step))


def unit_name(index: pd.Index) -> str:
    """Return "hour", "day", "week", "month", "quarter" or "year", or else "period"."""
    if calendar_of(index):
        return "period"
    if isinstance(index, pd.PeriodIndex) and len(index) and not index.hasnans:
        days = (index[0].end_time - index[0].start_time).round("s") / pd.Timedelta(days=1)
    elif (dates := _dates(index)) is not None and len(dates):
        if dates.freq is None and len(dates) < 2:
            return "period"
        days = _days_apart(dates) if dates.freq is None else _days_of(dates.freq)
    else:
        return "period"
    return next((unit for unit, (low, high) in _UNIT_DAYS.items() if low <= days <= high), "period")


def fiscal_places(index: pd.Index) -> tuple[Ints, int] | None:
    """Return the numbers of fiscal periods, counted from a year's first, and how many make one."""
    if calendar := calendar_of(index):
        return calendar.numbers(days_of(index)), calendar.per_year
    labels = labels_of(index)
    return (_numbers(index), labels.per_year) if labels else None


def period_weeks(index: pd.Index) -> Ints | None:
    """Return the weeks in each fiscal period, if the periods are such and have dates."""
    calendar = calendar_of(index)
    return calendar.lengths(calendar.numbers(days_of(index))) if calendar else None


def fiscal_labels(index: pd.Index) -> list[str] | None:
    """Name fiscal periods as their file does, if it names them otherwise than by a date."""
    if labels := labels_of(index):
        return [labels.label(number) for number in _numbers(index).tolist()]
    if (calendar := calendar_of(index)) and calendar.labels:
        numbers = calendar.numbers(days_of(index)) + calendar.label_shift
        return [calendar.labels.label(number) for number in numbers.tolist()]
    return None


def period_labels(index: pd.Index) -> list[str]:
    """Name each period for a reader: "Mar 2023", "Q1 2023", "2023", "5 Mar 2023", "period 37".

    Quarters are those of the calendar year. Fiscal periods keep the file's labels.
    """
    if (own := fiscal_labels(index)) is not None:
        return own
    dates = _dates(index)
    if dates is None:
        return [f"period {number}" for number in _numbers(index)]
    unit = unit_name(index)
    if unit == "year":
        return [str(year) for year in dates.year]
    if unit == "quarter":
        return [f"Q{q} {year}" for q, year in zip(dates.quarter, dates.year, strict=True)]
    labels = [f"{_MONTHS[m - 1]} {year}" for m, year in zip(dates.month, dates.year, strict=True)]
    if unit != "month":
        labels = [f"{day} {label}" for day, label in zip(dates.day, labels, strict=True)]
    if _has_times(index, dates):
        times = dates.strftime("%H:%M")
        labels = [f"{day} {time}" for day, time in zip(labels, times, strict=True)]
    return labels


def _has_times(index: pd.Index, dates: pd.DatetimeIndex) -> bool:
    unit = unit_name(index)
    return unit == "hour" or (unit == "period" and not dates.is_normalized)


def iso_labels(index: pd.Index) -> list[str]:
    """Write each period for a file: "2023-03-01", "2023-03-01T14:00:00", its label or number."""
    dates = _dates(index)
    if dates is None:
        return fiscal_labels(index) or [str(number) for number in _numbers(index)]
    return list(dates.strftime("%Y-%m-%dT%H:%M:%S" if _has_times(index, dates) else "%Y-%m-%d"))


def season_positions(index: pd.Index, period: int) -> tuple[Ints, list[str], list[str]]:
    """Return each observation's position in the cycle, the positions' names, and its cycle.

    Positions count from 0. Where `period` is a cycle of the calendar they follow the calendar,
    and otherwise the first observation opens the first cycle.
    """
    dates = _dates(index)
    unit = unit_name(index)
    if (fiscal := fiscal_places(index)) and fiscal[1] == period:
        cycles, positions = np.divmod(fiscal[0], period)
        firsts = dict(zip(cycles[::-1], period_labels(index)[::-1], strict=True))
        return (
            positions,
            [f"P{n + 1}" for n in range(period)],
            [f"from {firsts[n]}" for n in cycles],
        )
    if dates is not None:
        years = [str(year) for year in dates.year]
        if (unit, period) == ("month", 12):
            return _from_zero(dates.month), list(_MONTHS), years
        if (unit, period) == ("quarter", 4):
            return _from_zero(dates.quarter), ["Q1", "Q2", "Q3", "Q4"], years
        if (unit, period) == ("week", 52):
            iso = dates.isocalendar()
            names = [f"W{week}" for week in range(1, max(52, int(iso["week"].max())) + 1)]
            return _from_zero(pd.Index(iso["week"])), names, [str(year) for year in iso["year"]]
        if (unit, period) == ("hour", 24):
            names = [f"{hour:02}:00" for hour in range(24)]
            return dates.hour.to_numpy(dtype=np.int64), names, list(dates.strftime("%Y-%m-%d"))
        open_on, positions = np.unique(dates.day_of_week, return_inverse=True)
        if unit == "day" and period == len(open_on) > 1:
            mondays = dates.tz_localize(None) - pd.to_timedelta(dates.day_of_week, unit="D")
            weeks = list(mondays.strftime("week of %Y-%m-%d"))
            return positions.astype(np.int64), [_WEEKDAYS[day] for day in open_on], weeks
    cycles, positions = np.divmod(np.arange(len(index), dtype=np.int64), period)
    return positions, [str(n + 1) for n in range(period)], [f"cycle {n + 1}" for n in cycles]


def _from_zero(numbers: pd.Index) -> Ints:
    return numbers.to_numpy(dtype=np.int64) - 1


def period_days(index: pd.DatetimeIndex) -> tuple[np.ndarray, np.ndarray]:
    """Return each period's first and last day.

    A week dated by a Monday starts on it, and a week dated by any other day ends on it.
    """
    if calendar := calendar_of(index):
        numbers = calendar.numbers(days_of(index))
        starts, stops = (calendar.first_days(numbers + k).astype("datetime64[D]") for k in (0, 1))
        return starts, stops - ONE_DAY
    unit, local = unit_name(index), index.tz_localize(None)
    days = local.to_numpy().astype("datetime64[D]")
    if unit == "week":
        return (
            (days, days + 6 * ONE_DAY) if index[0].day_of_week == 0 else (days - 6 * ONE_DAY, days)
        )
    months = {"month": 1, "quarter": 3, "year": 12}.get(unit)
    if months is None:
        return days, days
    first = month_of(days.astype(np.int64)) - (months - 1) * bool(index[0].day > 15)
    starts, stops = (first_day(each).astype("datetime64[D]") for each in (first, first + months))
    return starts, stops - ONE_DAY


def position_of(index: pd.Index, label: str) -> int | None:
    """Return the position of the period that holds an `iso_labels` date or number, if any does."""
    if not isinstance(index, pd.DatetimeIndex):
        labels = labels_of(index)
        number = labels.number_of(label) if labels else int(label) if label.isdecimal() else None
        matches = np.flatnonzero(_numbers(index) == number)
        return int(matches[0]) if len(matches) else None
    calendar = calendar_of(index)
    if label in (own := fiscal_labels(index) or []):
        return own.index(label)
    try:
        label = datetime.fromisoformat(label).replace(tzinfo=None).isoformat()
    except ValueError:  # a period's number, from before the dates were changed
        return None
    if unit_name(index) in ("hour", "period") and not calendar:
        first = last = index.tz_localize(None).to_numpy()
        timestamp = np.datetime64(label)
    else:
        (first, last), timestamp = period_days(index), np.datetime64(label[:10])
    at = int(np.searchsorted(last, timestamp))
    return at if at < len(index) and first[at] <= timestamp else None
