"""Find where the table starts among title rows, and name its columns."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa

from bjcore.arrays import Ints
from bjcore.data.cells.column import Column
from bjcore.data.cells.date_formats import YEAR, looks_dated, month_names
from bjcore.data.cells.numbers import looks_numeric
from bjcore.data.cells.patterns import matching
from bjcore.data.cells.vocabulary import METADATA, MISSING, UNIT
from bjcore.data.table.layout import numbered_headings, period_headings
from bjcore.errors import DataError
from bjcore.wording import listed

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
    if len(rows) == 1 and np.isin(kinds, (_EMPTY, _TEXT)).all():
        return int(rows[0]), int(rows[0]) + 1
    first = _first_data_row(kinds)
    described = matching(pa.array(texts[:, 0], pa.string()), METADATA)
    while first < len(rows) - 1 and first and described[first] and not described[-1]:
        first += 1
    for row in range(min(first + 1, len(rows) - 1)):
        is_period = (kinds[row] == _DATE) | matching(pa.array(texts[row], pa.string()), YEAR)
        measures = texts[row + 1, is_period & (kinds[row + 1] == _TEXT)]
        if len(measures) > len(set(measures)) and len(measures) == is_period.sum():
            _refuse_several_measures(list(texts[row + 1, is_period.argmax() :]), rows[row] + 1)
    # Periods as headings look like data, so they are sought by themselves.
    for row in range(min(first + 2, len(rows) - 1)):
        if row > first and not _years_over_seasons(list(texts[first]), list(texts[row])):
            break
        cells = list(texts[row])
        is_numbered = row == first and kinds[row, 0] == _TEXT and numbered_headings(cells)
        if filled[row] >= np.median(filled) - 1 and (is_numbered or period_headings(cells)):
            return int(rows[row]), int(rows[row]) + 1
    if first:
        # Of the rows above the data, the fullest names the columns; titles come before it.
        # A row with digits loses a tie, because it may be a first row of data with a slip in it.
        digits = [sum(bool(re.search(r"\d", text)) for text in cells) for cells in texts[:first]]
        candidates = [row for row in range(first) if not _holds_units(texts, row)]
        header = max(candidates, key=lambda row: (filled[row], -digits[row], row))
        # Statistics offices describe each column in rows such as "Unit" and "Series ID".
        named = [row for row in range(header) if not described[row]]
        if (
            described[header]
            and named
            and (texts[named[-1], 1:] != "").sum() >= max(1, filled[header] - 1)
        ):
            return int(rows[named[-1]]), int(rows[named[-1]]) + 1
        is_title = filled[header] == 1 and filled[first] > 1 and texts[header, 0] != ""
        if not is_title:
            below = header + 1
            if below < first and _are_two_tiers(list(texts[header]), list(texts[below])):
                header = below
            return int(rows[header]), int(rows[header]) + 1
    return None, int(rows[first])


def _holds_units(texts: np.ndarray, row: int) -> bool:
    """Tell a row of units or dashes that stands under a row of as many names."""
    if not row or (texts[row - 1] != "").sum() < (texts[row] != "").sum():
        return False
    return bool(matching(pa.array(texts[row], pa.string()), f"{MISSING}|{UNIT}").all())


def _refuse_several_measures(headings: list[str], row: int) -> None:
    """Refuse periods that each span columns such as "Units" and "Sales"."""
    repeated = [text for text, count in Counter(headings).items() if text and count > 1]
    if len(repeated) > 1 and not period_headings(headings):
        raise DataError(
            f"Each period in row {row} has several columns under it ({listed(repeated)}). "
            "Keep one of them for each period, or put the periods down a column."
        )


def headings_at(columns: list[Column], header: int) -> tuple[list[str], int]:
    """Return the headings, joined with any group names above them, and their top row's position."""
    lower = [column.cell(header) for column in columns]
    upper = [column.cell(max(header - 1, 0)) for column in columns]
    if not header or not _are_two_tiers(upper, lower):
        return lower, header
    joined, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        # A merged cell has its text in its first column only.
        group = above or (group if below else "")
        joined.append(f"{group} {below}")
        group = group if below else ""
    return joined, header - 1


def _are_two_tiers(upper: list[str], lower: list[str]) -> bool:
    """Tell group names over headings from a title over them, or from units under them."""
    groups, named = list(filter(None, upper[1:])), list(filter(None, lower))
    if not groups or len(named) < 2 or looks_dated(pa.array(groups)).any():
        return False
    if _years_over_seasons(upper, lower):
        return True
    if all(upper) and len(set(upper)) == len(upper):
        return False
    return len(set(named)) < len(named) or bool(upper[0] and not lower[0])


def _years_over_seasons(upper: list[str], lower: list[str]) -> bool:
    kind, positions = period_headings(lower) or ("", [])
    above = [upper[position] for position in positions]
    years = [re.fullmatch(YEAR, text) for text in above if text]
    return kind in ("Month", "Quarter") and bool(above[0]) and all(years)


def _kinds(cells: Column) -> Ints:
    is_date = looks_dated(cells.texts) | month_names(cells.texts)
    dated = is_date[cells.codes] | cells.matches(r"\d+-\w+")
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
