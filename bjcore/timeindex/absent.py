"""Find the dates that a caller's index leaves out, and continue one that skips hours."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bjcore.arrays import Ints
from bjcore.timeindex.days import DAY, seconds_of, weekday
from bjcore.timeindex.frequency import find_frequency
from bjcore.timeindex.naming import calendar_of, days_of, fiscal_index

_LEAST_KNOWN = 0.2  # of the periods; with fewer, the dates are uneven rather than incomplete
_DAYS_OF_EVIDENCE, _WEEKS_OF_EVIDENCE = 3, 2


@dataclass(frozen=True, eq=False)
class Week:
    """The weekdays, and the times of day in seconds, on which a series has its periods."""

    weekdays: Ints
    times: Ints

    def dates(self, first: int, last: int) -> Ints:
        """Return the periods from one second to another, both included."""
        days = np.arange(first // DAY, last // DAY + 1)
        seconds = np.add.outer(DAY * days[np.isin(weekday(days), self.weekdays)], self.times)
        return np.asarray(seconds[(first <= seconds) & (seconds <= last)])

    def after(self, last: int, count: int) -> Ints:
        """Return the periods that follow a second."""
        weeks = count // (len(self.weekdays) * len(self.times)) + 2
        return self.dates(last + 1, last + 7 * DAY * weeks)[:count]


def week_of(seconds: Ints, all_day: bool = False) -> Week | None:
    """Return the pattern of days or shorter periods. What never occurs is no part of it."""
    gaps, days = np.diff(seconds), seconds // DAY
    step, span = int(np.gcd.reduce(gaps)), int(np.ptp(days)) + 1
    if (
        step == 0
        or DAY % step
        or (step < DAY and np.median(gaps) > step)
        or np.median(gaps) > 5 * DAY
    ):
        return None
    times = np.unique(seconds % DAY)
    if all_day or span < _DAYS_OF_EVIDENCE:
        times = np.arange(seconds[0] % step, DAY, step)
    known = span > 7 * _WEEKS_OF_EVIDENCE - 3 and not (all_day and step < DAY)
    return Week(np.unique(weekday(days)) if known else np.arange(7), times)


def _index_like(seconds: Ints, like: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Return seconds on the local clock in the form of an index. Times that it skips go."""
    dates = pd.DatetimeIndex(seconds.astype("datetime64[s]"), name=like.name).as_unit(like.unit)
    return dates.tz_localize(like.tz, np.ones(len(dates), bool), "NaT").dropna()


def _grid(dates: pd.DatetimeIndex, all_day: bool) -> pd.DatetimeIndex | None:
    seconds = seconds_of(dates.tz_localize(None))
    if (week := week_of(np.unique(seconds), all_day)) is None:
        frequency = find_frequency(seconds, "D")
        slots = frequency.slots(seconds)
        if np.median(np.diff(seconds)) < 6 * DAY or not np.diff(slots).all():
            return None
        grid = frequency.index(int(slots[0]), int(np.ptp(slots)) + 1)
        grid = grid + (dates[0] - dates[0].normalize()) if seconds[0] % DAY else grid
        grid = grid.rename(grid.name or dates.name).as_unit(dates.unit).tz_localize(dates.tz)
        # Dates that stray from the usual day keep their own places.
        is_own = np.isin(np.arange(len(grid)), slots - slots[0])
        return grid if dates.isin(grid).all() else grid[~is_own].union(dates)
    step = pd.Timedelta(seconds=DAY // len(week.times))
    if (
        len(week.times) > 1
        and len(week.weekdays) == 7
        and np.ptp(np.diff([*week.times, week.times[0] + DAY])) == 0
    ):
        grid = pd.date_range(dates[0], dates[-1], freq=step, name=dates.name, unit=dates.unit)
        if dates.isin(grid).all():  # in elapsed time, which a change of the clocks leaves alone
            return grid
    return _index_like(week.dates(int(seconds[0]), int(seconds[-1])), dates).union(dates)


def completed(dates: pd.DatetimeIndex, all_day: bool = False) -> pd.DatetimeIndex | None:
    """Return sorted, distinct dates with the absent ones put in; None if they have no frequency.

    Weekdays and hours that never occur stay out, but with `all_day` every hour is put in.
    """
    if dates.freq is not None or len(dates) < 3 or not np.ptp((dates[1:] - dates[:-1]).to_numpy()):
        return dates
    if calendar := calendar_of(dates):
        first, last = calendar.numbers(days_of(dates[[0, -1]])).tolist()
        return fiscal_index(calendar, first, last - first + 1)
    grid = _grid(dates, all_day)
    return grid if grid is not None and len(dates) >= _LEAST_KNOWN * len(grid) else None


def continued(dates: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex | None:
    """Return the next periods of complete dates that skip some weekdays or hours."""
    seconds = seconds_of(dates.tz_localize(None))
    if len(dates) < 3 or dates.hasnans or (week := week_of(np.unique(seconds))) is None:
        return None
    is_complete = len(week.dates(int(seconds.min()), int(seconds[-1]))) <= len(dates) + 1
    ahead = _index_like(week.after(int(seconds[-1]), 2 * count + 4), dates)
    return ahead[:count] if is_complete else None
