"""Bring other layouts to one row per observation, with the date in one column."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bjcore.arrays import Ints
from bjcore.data import vocabulary
from bjcore.data.column import Column, matching, without_zero_decimals
from bjcore.data.date_formats import YEAR, looks_dated
from bjcore.data.numbers import is_numeric
from bjcore.data.short_months import evident_months
from bjcore.data.vocabulary import month_number, words

_FEWEST_PERIODS = 3


def period_headings(headings: list[str]) -> tuple[str, list[int]] | None:
    """Return what the headings name ("Month", "Year"...) and their positions, if periods."""
    texts = without_zero_decimals(pa.array(headings, pa.string()))
    years = matching(texts, rf"{YEAR}(?:0[1-9]|1[0-2])?")
    steps = np.diff([int(text) for text in texts.filter(years).to_pylist()])
    kinds = {
        "Period": looks_dated(texts) | evident_months(texts),
        "Month": np.array([month_number(heading) > 0 for heading in headings]),
        "Quarter": matching(texts, r"(?:q|qtr) ?[1-4]"),
        # Sales can look like years, but do not run in steps of one (89 from 202312 to 202401).
        "Year": years & np.isin(np.abs(steps), (1, 89)).all(),
    }
    for kind, found in kinds.items():
        fewest = 2 if kind == "Year" and words(headings[0]) else _FEWEST_PERIODS
        others = texts.filter(~found)
        if (
            found.sum() >= max(fewest, len(headings) / 3)
            and not matching(others, r"[-\d.,]+").any()
        ):
            return kind, [int(position) for position in np.flatnonzero(found)]
    return None


def stack_periods(columns: dict[str, Column]) -> tuple[dict[str, Column], Ints] | None:
    """Turn periods across the columns into rows, and return the source row of each."""
    names = list(columns)
    found = period_headings(names)
    if found is None:
        return None
    kind, positions = found
    periods = [names[position] for position in positions]
    height = len(columns[periods[0]])
    rows = np.tile(np.arange(height, dtype=np.int64), len(periods))
    stacked = {
        name: column.take(rows)
        for position, (name, column) in enumerate(columns.items())
        # Numbers to the right of the periods are totals or changes, not labels.
        if name not in periods and (position < positions[0] or not is_numeric(column))
    }
    cells = [columns[name].texts.take(columns[name].codes) for name in periods]
    period = Column(pa.array(periods), np.repeat(np.arange(len(periods)), height))
    for name, column in ((kind, period), ("Value", Column.of(pa.chunked_array(cells)))):
        stacked[name + " (stacked)" * (name in stacked)] = column
    return stacked, rows


def joined_dates(columns: dict[str, Column]) -> dict[str, Column]:
    """Return a column such as "Year + Month" where the date is spread over several."""
    samples = {name: _as_date_part(column.sample()) for name, column in columns.items()}

    def find(named: set[str], pattern: str, evident: str = "") -> str | None:
        for name, sample in samples.items():
            wanted = pattern if words(name) & named else evident
            if wanted and len(sample) and sample.matches(wanted).mean() > 0.7:
                return name
        return None

    def mostly(test: np.ndarray) -> bool:
        return bool(len(test) and test.mean() > 0.7)

    dated = [name for name, sample in samples.items() if mostly(looks_dated(sample.texts))]
    if dated:
        clock = find(set(), "", r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?")
        plain = not samples[dated[0]].matches(".*:.*").any()
        return _join(columns, [dated[0], clock], " ") if clock and plain else {}
    named_months = (
        name
        for name, sample in samples.items()
        if mostly(np.array([month_number(text) > 0 for text in sample.texts.to_pylist()]))
    )
    month = next(named_months, None) or find(vocabulary.MONTH_WORDS, r"m?(?:0?[1-9]|1[0-2])")
    quarter = find(vocabulary.QUARTER_WORDS, "q?[1-4]", r"(?:q|qtr) ?[1-4]")
    week = find(vocabulary.WEEK_WORDS, r"w?[0-5]?\d")
    day = find(vocabulary.DAY_WORDS, r"[0-3]?\d")
    first = next(iter(columns))
    year = find(vocabulary.YEAR_WORDS, YEAR)
    if year is None and first.startswith("Column") and mostly(samples[first].matches(YEAR)):
        year = first
    if year is None:
        return {}
    if month and day:
        return _join(columns, [year, month, day], "-")
    for part, letter in ((week, "W"), (month, ""), (quarter, "Q")):
        if part:
            lettered = mostly(samples[part].matches(r"\pL.*"))
            return _join(columns, [year, part], " " if lettered else f"-{letter}")
    return {}


def _as_date_part(column: Column) -> Column:
    return Column(without_zero_decimals(column.texts), column.codes)


def _join(columns: dict[str, Column], names: list[str], link: str) -> dict[str, Column]:
    parts = [_as_date_part(columns[name]) for name in names]
    if re.fullmatch(YEAR, parts[0].cell(0)):
        # Reports give the year once, on its first row or in a merged cell.
        rows = np.arange(len(parts[0]), dtype=np.int64)
        above = np.maximum.accumulate(np.where(parts[0].filled(), rows, 0))
        parts[0] = parts[0].take(np.where(parts[1].filled(), above, rows))
    cells = pc.binary_join_element_wise(*(part.texts.take(part.codes) for part in parts), link)
    return {" + ".join(names): Column.of(cells)}
