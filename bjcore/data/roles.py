"""Propose which column holds the dates and which the values, and read them."""

import numpy as np

from bjcore.arrays import Floats
from bjcore.data import vocabulary
from bjcore.data.column import Column
from bjcore.data.date_formats import NOT_A_DATE, SERIAL, parse_dates
from bjcore.data.dates import Moments, likely_formats, read_counts, read_dates
from bjcore.data.frequency import in_order
from bjcore.data.numbers import Numbers, currencies, decimal_evidence, is_numeric, parse_numbers
from bjcore.data.options import NO_DATES, Question, ReadOptions
from bjcore.data.table import Table
from bjcore.data.vocabulary import TIME_WORDS, words
from bjcore.data.wording import listed, quoted
from bjcore.errors import DataError
from bjcore.findings import Finding, Fix

_IN_FILE_ORDER = {NO_DATES: "Take the rows in order, without dates"}
_DATE_LIKE = r".*\d[-/.]\w+[-/.]\d.*|\d+[-/]\d+|.*\b(?:19|20)\d\d\b[^.,]*\pL.*|\pL.*(?:19|20)\d\d"
_NAME_SCORES = (
    (vocabulary.SALES_WORDS, 4),
    (vocabulary.MONEY_WORDS, 3),
    (vocabulary.QUANTITY_WORDS, 2),
    (vocabulary.LEVEL_WORDS | vocabulary.SIDE_WORDS, -5),
)


def _names_time(name: str) -> bool:
    """Tell "Order date" from "Sales per day"."""
    said = words(name)
    return bool(said & TIME_WORDS) and not any(said & group for group, _ in _NAME_SCORES[:3])


def propose_date(table: Table, value: str | None) -> str:
    """Return the column that dates or numbers the rows, or `NO_DATES`."""
    if table.joined:
        return table.joined
    names = [name for name in table.columns if name != value]
    scores = {name: _date_score(table, name) for name in names}
    if any(score[0] for score in scores.values()):
        return max(scores, key=lambda name: scores[name])
    counters = {}
    for name in names if len(table.columns) > 1 else []:
        column = table.cells[name]
        counts = read_counts(column)
        is_timed = _names_time(name)
        if counts and (
            is_timed or counts.cycle > 1 or (name == table.columns[0] and _is_counter(counts))
        ):
            counters[name] = counts
        elif column.filled().any() and (is_timed or _resembles_dates(column.sample())):
            raise _not_dates(column, name)
    if not counters:
        return NO_DATES
    best = max(counters, key=lambda name: (counters[name].cycle, _names_time(name)))
    return _checked_counter(best, counters[best])


def _resembles_dates(sample: Column) -> bool:
    return not is_numeric(sample) and bool(sample.matches(_DATE_LIKE).mean() > 0.5)


def date_columns(table: Table) -> list[str]:
    """Return the columns that hold calendar dates."""
    return [name for name in table.columns if _date_score(table, name)[0]]


def _date_score(table: Table, name: str) -> tuple[int, int]:
    """Rank by how surely the column holds dates, then by how finely."""
    column = table.cells[name]
    forms = likely_formats(column)
    if not forms:
        return 0, 0
    fineness = -"DWMQY".index(forms[0].unit)
    if not forms[0].bare:
        return 2, fineness
    if len(table.columns) == 1:
        return 0, 0
    if _names_time(name):
        return 2, fineness
    # Numbers under another name are dates only if they lead the table and are evenly spaced.
    if name != table.columns[0]:
        return 0, fineness
    ticks = in_order(parse_dates(column.texts, forms[0]))
    gaps = np.diff(ticks[ticks != NOT_A_DATE])
    even = len(gaps) > 1 and (np.abs(gaps / np.median(gaps) - 1) < 0.12).mean() > 0.75
    named_otherwise = forms[0] is SERIAL and _name_score(name) != 0
    return int(even and not named_otherwise), fineness


def _is_counter(counts: Moments) -> bool:
    ticks = np.sort(counts.ticks[counts.ticks != NOT_A_DATE])
    return len(ticks) > 2 and bool((np.diff(ticks) == 1).all())


def _checked_counter(name: str, counts: Moments) -> str:
    ticks = counts.ticks[counts.ticks != NOT_A_DATE]
    if len(np.unique(ticks)) < len(ticks) and counts.cycle == 1:
        raise Question(
            f"The numbers in {quoted(name)} repeat: do rows with the same number belong together?",
            "date",
            {name: "Yes, combine them", **_IN_FILE_ORDER},
        )
    return name


def _not_dates(column: Column, name: str) -> Question:
    rows = np.flatnonzero(column.filled())
    example = column.cell(int(rows[:2][-1])) if len(rows) else ""
    return Question(
        f"The column {quoted(name)} has cells such as {quoted(example)}, which cannot be read as "
        "dates: write them like 2023-01-31 or choose another column, or go on without dates?",
        "date",
        _IN_FILE_ORDER,
    )


def read_moments(table: Table, date: str, options: ReadOptions) -> Moments:
    """Read the chosen date column, or number the rows if there is none."""
    if date == NO_DATES:
        note = Finding("note", "No dates are used: the rows are taken in order, oldest first.")
        return Moments(np.arange(len(table.rows), dtype=np.int64), notes=(note,))
    column = table.cells[date]
    moments = read_dates(column, date, options) or read_counts(column)
    if moments is None:
        raise _not_dates(column, date)
    return moments


def numeric_columns(table: Table, date: str) -> list[str]:
    """Return the columns of numbers that are no part of the date."""
    dating = {date, table.joined, *(date.split(" + ") if date == table.joined else ())}
    return [name for name, cells in table.cells.items() if name not in dating and is_numeric(cells)]


def names_label(name: str) -> bool:
    """Tell whether a column's name says that its numbers label rows, as "Store" or "SKU" do."""
    said = words(name)
    is_owner = bool(said) and said <= vocabulary.OWNER_WORDS
    return is_owner or bool(said & vocabulary.IDENTIFIER_WORDS)


def _name_score(name: str) -> int:
    score = sum(points for group, points in _NAME_SCORES if words(name) & group)
    return score - 10 * (names_label(name) or _names_time(name))


def propose_value(table: Table, candidates: list[str]) -> str:
    """Return the column that looks most like sales: by name, then by variety, then leftmost."""
    if not candidates:
        raise DataError(
            f"No column holds numbers to forecast. The columns are: {listed(table.columns)}. "
            "Choose a file or sheet with a column of values, one row per period."
        )
    best = max(candidates, key=lambda name: (_name_score(name), len(table.cells[name].texts) > 2))
    for name, column in table.cells.items():
        if name not in candidates and _name_score(name) > max(0, _name_score(best)):
            with_unit = column.matches(r"\W?\d[\d., ]*[a-z]+\.?")
            if with_unit.mean() > 0.5:
                raise DataError(
                    f"The column {quoted(name)} has letters after its numbers, as in "
                    f"{table.cite(with_unit, name)}. Remove them, or name another value column."
                )
    return best


def read_values(
    table: Table, name: str, options: ReadOptions
) -> tuple[Numbers, str, list[Finding]]:
    """Read a column of numbers, and return the decimal mark used, with notes on it."""
    column = table.cells[name]
    decimal, notes = (options.decimal, []) if options.decimal else _settle_decimal(table, name)
    numbers = parse_numbers(column, decimal)
    if np.isnan(numbers.values).all():
        raise DataError(
            f"The column {quoted(name)} holds no numbers. Choose another, or another decimal mark."
        )
    if len(signs := currencies(column)) > 1:
        message = f"The column mixes currencies ({listed(signs)}), and nothing was converted."
        notes.append(Finding("warning", message, "Filter on one currency, or convert the values."))
    if decimal == "comma":
        notes.append(Finding("note", "Numbers were read with a decimal comma."))
    return numbers, decimal, notes


def _settle_decimal(table: Table, name: str) -> tuple[str, list[Finding]]:
    column = table.cells[name]
    votes = decimal_evidence([column])
    if bool(votes["point"]) != bool(votes["comma"]):
        return max(votes, key=lambda mark: votes[mark]), []
    point, comma = (parse_numbers(column, mark) for mark in ("point", "comma"))
    if all(votes.values()):
        rare = point if votes["point"] >= votes["comma"] else comma
        rows = table.cite(rare.unreadable & (point.unreadable != comma.unreadable), name)
        raise DataError(
            f"The column {quoted(name)} mixes decimal points and decimal commas: see {rows}. "
            "Write all its numbers in one way."
        )
    differ = np.abs(point.values - comma.values) > 0
    if not any(votes.values()) and differ.any():
        votes = decimal_evidence(
            cells.sample() for cells in table.cells.values() if is_numeric(cells)
        )
    if bool(votes["point"]) != bool(votes["comma"]) or not differ.any():
        return ("comma" if votes["comma"] else "point"), []
    row = int(differ.argmax())
    text = quoted(column.cell(row))
    as_point, as_comma = (f"{numbers.values[row]:.10g}" for numbers in (point, comma))
    if table.settings.get("separator") == "comma":
        # Programs that separate cells with commas write decimal points.
        fix = Fix(f"Read it as {as_comma}", {"decimal": "comma"})
        return "point", [Finding("note", f"{text} was read as {as_point}.", fix=fix)]
    meanings = {
        mark: f"{value} ({'a whole number' if whole else 'with decimals'})"
        for mark, value, whole in (
            ("point", as_point, "," in text),
            ("comma", as_comma, "." in text),
        )
    }
    raise Question(f"Which number is {text} in the column {quoted(name)}?", "decimal", meanings)


def other_values(table: Table, name: str, decimal: str) -> Floats:
    """Read a further column by its own decimal mark, or by `decimal` if it shows none."""
    votes = decimal_evidence([table.cells[name]])
    own = max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else decimal
    return parse_numbers(table.cells[name], own).values
