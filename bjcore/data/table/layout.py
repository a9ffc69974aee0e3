"""Bring periods across the columns to one row per observation."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np
import pyarrow as pa

from bjcore.arrays import Flags, Ints
from bjcore.data.cells.column import Column, without_zero_decimals
from bjcore.data.cells.date_formats import YEAR, looks_dated, month_names
from bjcore.data.cells.marks import without_marks
from bjcore.data.cells.numbers import is_numeric
from bjcore.data.cells.patterns import matching
from bjcore.data.cells.period_labels import FISCAL_YEAR
from bjcore.data.cells.short_months import evident_months
from bjcore.data.cells.vocabulary import (
    MONEY_WORDS,
    QUANTITY_WORDS,
    SALES_WORDS,
    TIME_WORDS,
    YEAR_WORDS,
    words,
)

_FEWEST_PERIODS, _FEWEST_NUMBERED = 3, 6
_NUMBERED = {
    "Week": r"(?:w|wk|kw|week|woche|semaine|semana)[ ._-]?(\d{1,3})",
    "Period": r"(?:p|per|period|periode|m|month|d|day|t)[ ._-]?(\d{1,4})",
    "": r"(\d{1,3})(?:\.0)?",
}
_ANY_YEAR = rf"{YEAR}(?:\.0)?|{FISCAL_YEAR}"
_FULL_DATE = r"\d+[-/.]\w+[-/.]\d+.*"
_MEASURE_WORDS = SALES_WORDS | MONEY_WORDS | QUANTITY_WORDS


def _year_and_number(texts: pa.Array) -> Flags:
    """Mark a run such as 202352, 202401 or 2023012, 2024001, unless it is of months."""
    found = matching(texts, rf"{YEAR}\d{{2,3}}")
    run = sorted((int(text[:4]), int(text[4:])) for text in texts.filter(found).to_pylist())
    in_step = all(b in ((a[0], a[1] + 1), (a[0] + 1, 0), (a[0] + 1, 1)) for a, b in pairwise(run))
    are_months = matching(texts.filter(found), rf"{YEAR}(?:0\d|1[0-2])").all()
    return found & (in_step and not are_months)


def period_headings(headings: list[str]) -> tuple[str, list[int]] | None:
    """Return what the headings name ("Month", "Year"...) and their positions, if periods."""
    texts = without_zero_decimals(without_marks(pa.array(headings, pa.string())))
    years = matching(texts, rf"{YEAR}(?:0[1-9]|1[0-2])?")
    steps = np.diff([int(text) for text in texts.filter(years).to_pylist()])
    kinds = {
        "Period": looks_dated(texts) | evident_months(texts) | _year_and_number(texts),
        "Month": month_names(texts),
        "Quarter": matching(texts, r"(?:q|qtr) ?[1-4]"),
        # Sales can look like years, but do not run in steps of one (89 from 202312 to 202401).
        "Year": years & np.isin(np.abs(steps), (1, 89)).all()
        | matching(texts, FISCAL_YEAR) & ~years,
    }
    for kind, found in kinds.items():
        fewest = 2 if kind == "Year" and words(headings[0]) else _FEWEST_PERIODS
        # Among many months, a bare year heads their total.
        others = ~found & ~(years & (found.sum() >= 12))
        has_numbers = matching(texts.filter(others), r"[-\d.,]+").any()
        if found.sum() >= max(fewest, len(headings) / 3) and not has_numbers:
            return kind, [int(position) for position in np.flatnonzero(found)]
    return None


def numbered_headings(headings: list[str]) -> tuple[str, list[int]] | None:
    """Return the kind and the positions of a run such as W0, W1, W2. Bare numbers have kind ""."""
    for kind, pattern in _NUMBERED.items():
        found = {
            at: x for at, text in enumerate(headings) if (x := re.fullmatch(pattern, text, re.I))
        }
        numbers = np.array([int(match[1]) for match in found.values()])
        fewest = _FEWEST_NUMBERED if kind else 2 * _FEWEST_NUMBERED
        steps = np.diff(numbers)
        # A run may pass the end of a year once.
        in_step = (np.abs(steps) == 1) | (
            (numbers[1:] == 1) & np.isin(numbers[:-1], (12, 13, 52, 53))
        )
        if (
            len(numbers) >= fewest
            and in_step.all()
            and (kind or (numbers[0] <= 1 and 0 not in found))
        ):
            return kind, list(found)
    return None


def _without_measure(names: list[str]) -> list[str]:
    """Turn "Sales 2022, Sales 2023" or "Jan Units, Feb Units" into the periods alone."""
    pieces = [re.split(r"[ _]+", name) for name in names]
    for end in (0, -1):
        counts = Counter(each[end] for each in pieces if len(each) > 1)
        shared = [x for x, count in counts.items() if count > 1 and words(x) & _MEASURE_WORDS]
        if len(shared) == 1:
            rest = slice(None, -1) if end else slice(1, None)
            return [
                " ".join(each[rest]) if len(each) > 1 and each[end] in shared else name
                for each, name in zip(pieces, names, strict=True)
            ]
    return names


def _runs_down(name: str, column: Column) -> bool:
    """Tell whether a column dates or numbers the rows by more than their year."""
    is_timed = bool(words(name) & (TIME_WORDS - YEAR_WORDS))
    sample = column.sample
    return is_timed or (
        not sample.matches(_ANY_YEAR).all() and bool(looks_dated(sample.texts).any())
    )


def _periods(columns: dict[str, Column]) -> tuple[str, dict[str, str]] | None:
    """Return the name for the stacked periods, and each period by the name of its column."""
    names = list(columns)
    # A second "Jan 2023" heads a copy, such as shares of the total.
    bases = [re.sub(r" \(\d+\)$", "", name) for name in names]
    plain = [
        "copy" if x != name and x in columns else name for x, name in zip(bases, names, strict=True)
    ]
    found, headings = period_headings(plain), plain
    if found is None:
        first = columns[names[0]]
        headings = _without_measure(plain)
        if _runs_down(names[0], first) and not month_names(first.sample.texts).all():
            return None
        found = period_headings(headings) if headings != plain else None
        if found is None and not month_names(first.sample.texts).any():
            found = _numbered(columns, headings)
    return found and (found[0], {names[at]: headings[at] for at in found[1]})


def _numbered(columns: dict[str, Column], headings: list[str]) -> tuple[str, list[int]] | None:
    if (found := numbered_headings(headings)) is None:
        return None
    kind, positions = found
    labels = list(columns.values())[: positions[0]]
    if not any(each.sample.matches(_ANY_YEAR).all() for each in labels):
        return kind or "Period", positions
    # Beside years, P1 to P7 are more likely products than a year's periods.
    if len(positions) in (12, 13):
        return ("Period" if kind or len(positions) == 13 else "Month"), positions
    return ("Week", positions) if kind == "Week" or len(positions) in (52, 53) else None


def _labels_rows(name: str, column: Column, is_leading: bool) -> bool:
    """Tell a label from a figure derived from the periods, and from a date such as a launch."""
    if is_numeric(column):
        return is_leading and bool(words(name) & TIME_WORDS or not words(name) & _MEASURE_WORDS)
    return not (len(column.sample) and column.sample.matches(_FULL_DATE).all())


def stack_periods(columns: dict[str, Column]) -> tuple[dict[str, Column], Ints] | None:
    """Turn periods across the columns into rows, and return the source row of each."""
    if (found := _periods(columns)) is None:
        return None
    kind, periods = found
    height, leading = len(next(iter(columns.values()))), list(columns).index(next(iter(periods)))
    rows = np.tile(np.arange(height, dtype=np.int64), len(periods))
    stacked = {
        name: column.take(rows)
        for position, (name, column) in enumerate(columns.items())
        if name not in periods and _labels_rows(name, column, position < leading)
    }
    cells = [columns[name].texts.take(columns[name].codes) for name in periods]
    period = Column(pa.array(list(periods.values())), np.repeat(np.arange(len(periods)), height))
    for name, column in ((kind, period), ("Value", Column.of(pa.chunked_array(cells)))):
        stacked[name + " (stacked)" * (name in stacked)] = column
    return stacked, rows
