"""Find where the table starts among title rows, and name its columns."""

import re
from collections import Counter

import numpy as np

from bjcore.arrays import Ints
from bjcore.data.column import Column
from bjcore.data.date_formats import looks_dated
from bjcore.data.layout import period_headings
from bjcore.data.numbers import looks_numeric
from bjcore.data.vocabulary import MISSING, month_number

_EMPTY, _TEXT, _NUMBER, _DATE = range(4)
_ROWS_EXAMINED = 100
_COLUMNS_EXAMINED = 60


def find_header(columns: list[Column], rows: Ints) -> tuple[int | None, int]:
    """Return the positions of the header (None without one) and of the first row of data.

    `rows` are the positions of the rows that are not blank.
    """
    rows = rows[:_ROWS_EXAMINED]
    texts = np.array([column.cells(rows) for column in columns[:_COLUMNS_EXAMINED]], object).T
    kinds = _kinds(Column.of(list(texts.ravel()))).reshape(texts.shape)
    filled = (texts != "").sum(axis=1)
    first = _first_data_row(kinds)
    # Periods as headings look like data, so they are sought by themselves.
    for row in range(min(first + 1, len(rows) - 1)):
        if filled[row] >= np.median(filled) and period_headings(list(texts[row])):
            return int(rows[row]), int(rows[row]) + 1
    if first:
        # Of the rows above the data, the fullest names the columns; titles come before it.
        # A row with digits loses a tie, because it may be a first row of data with a slip in it.
        digits = [sum(bool(re.search(r"\d", text)) for text in cells) for cells in texts[:first]]
        header = max(range(first), key=lambda row: (filled[row], -digits[row], row))
        is_title = filled[header] == 1 and filled[first] > 1 and texts[header, 0] != ""
        if not is_title:
            return int(rows[header]), int(rows[header]) + 1
    return None, int(rows[first])


def _kinds(cells: Column) -> Ints:
    months = np.array([month_number(text) > 0 for text in cells.texts.to_pylist()])
    dated = (looks_dated(cells.texts) | months)[cells.codes] | cells.matches(r"\d+-\w+")
    tests = [cells.matches(MISSING), looks_numeric(cells), dated]
    return np.select(tests, [_EMPTY, _NUMBER, _DATE], _TEXT).astype(np.int64)


def _first_data_row(kinds: Ints) -> int:
    """Return the first row that holds what the rows below it hold."""
    counts = np.array([(kinds == kind).sum(axis=0) for kind in (_TEXT, _NUMBER, _DATE)])
    usual = counts.argmax(axis=0) + _TEXT
    # In a very short table the header alone would outvote the data.
    usual = np.where((counts[0] <= 1) & counts[1:].any(axis=0), counts[1:].argmax(0) + 2, usual)
    typed = usual != _TEXT
    if not typed.any():
        return min(1, len(kinds) - 1)
    agree = (kinds == usual)[:, typed].sum(axis=1)
    words = (kinds == _TEXT)[:, typed].sum(axis=1)
    leading = (kinds == usual)[:, int(typed.argmax())]
    is_data = (agree > words) | leading
    # A dated table's first row has a date, whereas a header may be blank above the dates.
    if usual[typed][0] == _DATE:
        is_data &= leading | (kinds[:, int(typed.argmax())] != _EMPTY)
    # A title may be a date or a year, but the header then follows it.
    alone = (kinds != _EMPTY).sum(axis=1) == 1
    is_data[:-1] &= ~(alone[:-1] & (words[1:] > agree[1:]))
    return int(is_data.argmax())


def column_names(headings: list[str]) -> list[str]:
    """Make headings usable as names: single-spaced, never empty, never the same twice."""
    seen: Counter[str] = Counter()
    names = []
    for position, heading in enumerate(headings, 1):
        name = base = " ".join(heading.split()) or f"Column {position}"
        while seen[name]:
            seen[base] += 1
            name = f"{base} ({seen[base]})"
        seen[name] += 1
        names.append(name)
    return names
