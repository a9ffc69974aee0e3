"""Months written as two short numbers, such as "01-23" or "23/01".

One such cell could as well be a day without its year, so only the whole column can tell.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bjcore.arrays import Flags, Ints
from bjcore.data.cells.column import Column
from bjcore.data.cells.date_formats import NOT_A_DATE, DateFormat, parse_dates
from bjcore.data.cells.patterns import matching
from bjcore.data.cells.timestamps import Timestamps, read_counts
from bjcore.data.cells.vocabulary import DAY_WORDS, QUARTER_WORDS, WEEK_WORDS, words
from bjcore.data.options import Question, answers_for
from bjcore.findings import Finding
from bjcore.timeindex.days import DAY, month_of
from bjcore.wording import quoted

_PAIR = r"\d\d?[-/]\d\d?"
_MONTH_FIRST = DateFormat("M [-/] YY", "M", "mdy")
_YEAR_FIRST = DateFormat("YY [-/] MM", "M", "ymd")
# A pair is tried as a day by putting it in a leap year.
_AS_DAYS = (DateFormat("M [-/] D / YYYY", "D"), DateFormat("D [-/] M / YYYY", "D"))
_LEAP_YEAR, _LEAP_DAYS = "2000", 366
_LONGEST_DAY_STEP = 8  # a week, across a 29 February that the real year may lack
_LONGEST_MONTH_STEP = 3
_MOST_FAULTS = 0.25  # of the steps from one cell to the next


@dataclass(frozen=True)
class ShortMonths:
    """The formats that a column may be in, and the one of them that leaves no doubt, if any."""

    possible: tuple[DateFormat, ...]
    evident: DateFormat | None


def short_months(column: Column, name: str = "", order: str | None = None) -> ShortMonths | None:
    """Weigh a column as months. None if it holds days, counted years ("1-01") or other text."""
    pairs = _distinct_pairs(column)
    if len(pairs) < 2 or _counts_years(column, order):
        return None
    read = {form: _days_read(pairs, form) for form in (_MONTH_FIRST, _YEAR_FIRST)}
    months = {form: month_of(days) for form, days in read.items() if len(days) > len(pairs) / 2}
    if not months:
        return None
    dated = pc.binary_join_element_wise(pairs, _LEAP_YEAR, "/")
    days = [_days_read(dated, form) for form in _AS_DAYS]
    faults = {form: _month_faults(own, len(pairs)) for form, own in months.items()}
    day_faults = min(_day_faults(own, len(pairs)) for own in days)
    allowed = _MOST_FAULTS * (len(pairs) - 1)
    if day_faults <= allowed and day_faults < min(faults.values()):
        return None
    fitting = [form for form in months if faults[form] <= allowed and _is_sorted(months[form])]
    if fitting:
        fewest = min(faults[form] for form in fitting)
        fitting = [form for form in fitting if faults[form] == fewest < day_faults]
    elif all(_day_faults(np.sort(own), len(pairs)) for own in days):
        # Sorting lends some order to any reading, so shuffled rows must leave no month out.
        fitting = [form for form in months if _is_unbroken(months[form], len(pairs))]
    sure = len(fitting) == 1 and not _may_be_other_periods(fitting[0], months[fitting[0]], name)
    return ShortMonths(tuple(months), fitting[0] if sure else None)


def read_short_months(column: Column, name: str, order: str | None) -> Timestamps | None:
    """Read the months in the chosen or the evident order, or ask. None if they are no months."""
    found = short_months(column, name, order)
    if found is None:
        return None
    chosen = next((form for form in found.possible if form.order == order), None)
    form = chosen or found.evident
    if form is None:
        pairs, form = _distinct_pairs(column), _MONTH_FIRST
        if form not in found.possible or not _first_part_runs(pairs):
            raise _question(pairs, found.possible, name)
    ticks = parse_dates(column.texts, form)[column.codes]
    row = int((ticks != NOT_A_DATE).argmax())
    parts = "month and year" if form is _MONTH_FIRST else "year and month"
    text = quoted(column.cell(row))
    message = f"Dates such as {text} were read as {parts}."
    evidence = f"{text} is {_month_name(ticks[row])}."
    note = Finding("note" if chosen or found.evident else "warning", message, evidence)
    # An order that nobody chose is not recorded: it would bind a later export's full dates.
    return Timestamps(ticks, "M", order=order if chosen else None, notes=(note,))


def evident_months(headings: pa.Array) -> Flags:
    """Tell which headings are short months, if together they leave no doubt."""
    are_pairs = matching(headings, _PAIR)
    found = short_months(Column.of(headings.filter(are_pairs))) if are_pairs.any() else None
    return are_pairs & bool(found and found.evident)


def _question(pairs: pa.Array, forms: tuple[DateFormat, ...], name: str) -> Question:
    ticks = np.array([parse_dates(pairs, form) for form in forms])
    # Each format reads most cells, so some cell fits both; best is one that tells them apart.
    fits_all = (ticks != NOT_A_DATE).all(axis=0)
    example = int((fits_all * (1 + (ticks[0] != ticks[-1]))).argmax())
    answers = {
        str(form.order): _month_name(own[example]) for form, own in zip(forms, ticks, strict=True)
    }
    return Question(
        f"Which month is {quoted(pairs[example].as_py())} in the column {quoted(name)}? "
        "If it is no month, write the dates like 2023-01-31, or go on without dates.",
        answers_for("date_order", answers),
    )


def _month_name(tick: int) -> str:
    return f"{pd.Timestamp(tick, unit='s'):%B %Y}"


def _distinct_pairs(column: Column) -> pa.Array:
    """Return each pair once, in the order of the rows; none unless most cells are pairs."""
    sample = column.sample
    if sample.matches(_PAIR).sum() <= len(sample) / 2:
        return pa.array([], pa.string())
    texts = pc.unique(column.texts.take(pd.unique(column.codes)))
    return texts.filter(matching(texts, _PAIR))


def _counts_years(column: Column, order: str | None) -> bool:
    """Tell whether "1-01, 1-02" or "22-11, 22-12" stay months without a calendar, as by default."""
    return order != "ymd" and read_counts(column) is not None


def _first_part_runs(pairs: pa.Array) -> bool:
    """Tell whether these go like "01/05, 02/05", which is month and year unless told otherwise."""
    parts = [text.partition("/") for text in pairs[:500].to_pylist() if "/" in text]
    months, years = (sum(a[part] != b[part] for a, b in pairwise(parts)) for part in (0, 2))
    return months > years


def _days_read(texts: pa.Array, form: DateFormat) -> Ints:
    ticks = parse_dates(texts, form)
    return np.asarray(ticks[ticks != NOT_A_DATE] // DAY)


def _faults(steps: Ints, longest: int, cells: int) -> int:
    """Count the steps between so many cells that are unread, too long or against the run."""
    forward, backward = (((way >= 1) & (way <= longest)).sum() for way in (steps, -steps))
    return cells - 1 - int(max(forward, backward))


def _day_faults(days: Ints, cells: int) -> int:
    half = _LEAP_DAYS // 2
    steps = (np.diff(days) + half) % _LEAP_DAYS - half  # January follows December
    return _faults(steps, _LONGEST_DAY_STEP, cells)


def _month_faults(months: Ints, cells: int) -> int:
    longest = 12 if _is_unbroken(months, len(months)) else _LONGEST_MONTH_STEP
    return _faults(np.diff(months), longest, cells)


def _is_sorted(months: Ints) -> bool:
    steps = np.diff(months)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _is_unbroken(months: Ints, cells: int) -> bool:
    """Tell whether so many cells are all months, quarters, half-years or years in a row."""
    steps = set(np.diff(np.sort(months)).tolist())
    return len(months) == cells and steps in ({1}, {3}, {6}, {12})


def _may_be_other_periods(form: DateFormat, months: Ints, name: str) -> bool:
    """Doubt a run that days, weeks or quarters would give too."""
    if words(name) & (DAY_WORDS | WEEK_WORDS | QUARTER_WORDS):
        return True
    if np.ptp(months // 12) == 0:
        return form is _YEAR_FIRST  # "15-01, 15-02" may be the 15th of each month
    return bool((months % 12 < 4).all())  # "4-23, 1-24" may be quarters
