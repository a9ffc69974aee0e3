"""A sheet or file as one piece of a longer table: when it lies, by its cells or by its name."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from bjcore.arrays import Ints
from bjcore.data.cells.column import Column, without_zero_decimals
from bjcore.data.cells.date_formats import FORMATS, NOT_A_DATE, DateFormat, looks_dated, parse_dates
from bjcore.data.cells.numbers import is_numeric
from bjcore.data.cells.vocabulary import DAY_WORDS, SALES_WORDS, TIME_WORDS, month_number, words
from bjcore.data.table.block import Block
from bjcore.data.table.joining import joined_dates
from bjcore.data.table.named_periods import NamedPeriod
from bjcore.lazy import cached_property

_MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_LEADING_COLUMNS = 10
_DAY_NUMBER = r"0?[1-9]|[12]\d|3[01]"
_YEARLESS_DAY = r"\d\d?[-. ]+\pL{3,}\.?|\pL{3,}\.?[- ]\d\d?"


@dataclass(frozen=True, eq=False)
class DateColumn:
    """A block's column of dates, which may be put together from others, and the formats it fits."""

    name: str
    column: Column
    forms: tuple[DateFormat, ...]

    def ticks(self, form: DateFormat) -> Ints:
        """Return each row's time in one of the formats."""
        return np.asarray(parse_dates(self.column.texts, form)[self.column.codes])


@dataclass(frozen=True, eq=False)
class Piece:
    """A block, and the period in its name."""

    block: Block
    period: NamedPeriod

    @cached_property
    def dates(self) -> DateColumn | None:
        """The column that dates the most rows, of those that say which year it is."""
        candidates = self.block.date_candidates
        columns, joined, _ = joined_dates(candidates)
        candidates = {joined: columns[joined]} if joined else candidates
        first = next(iter(self.block.cells))
        for name, column in sorted(candidates.items(), key=lambda pair: -pair[1].filled().sum()):
            may_be_bare = _names_time(name) or (name == first and name.startswith("Column"))
            if forms := _fitting_formats(column, may_be_bare):
                return DateColumn(name, column, forms)
        return None

    @cached_property
    def measures(self) -> list[str]:
        """The columns of numbers that are not named for time."""
        return [
            name
            for name, column in self.block.cells.items()
            if not _names_time(name) and (column.is_plain_numbers or is_numeric(column))
        ]

    @cached_property
    def date_count(self) -> int:
        """How many different dates there are, counting months or weeks without a year."""
        if self.dates:
            return len(np.setdiff1d(self.dates.ticks(self.dates.forms[0]), [NOT_A_DATE]))
        timed = (column for name, column in self.block.cells.items() if _names_time(name))
        return max((len(column.texts) for column in timed), default=int(bool(self.period)))

    @cached_property
    def span(self) -> tuple[int, int]:
        """The first and last time, or without dates the rank of the period in the name."""
        if self.dates is None:
            return self.period.rank, self.period.rank
        ticks = np.setdiff1d(self.dates.ticks(self.dates.forms[0]), [NOT_A_DATE])
        return int(ticks[0]), int(ticks[-1])

    def dated_by_name(self) -> Block:
        """Return the block with the year or month of its name written on every row."""
        period, cells = self.period, dict(self.block.cells)
        first = next(iter(cells))
        timed = [name for name in cells if _names_time(name) or name == first]
        day = next((name for name in timed if _holds_days(name, cells[name])), None)
        month, added = f"{period.year}-{period.month:02}", {}
        if dayless := period.year and next((n for n in timed if _lacks_year(cells[n])), None):
            cells[dayless] = _rewritten(cells[dayless], f"{{}} {period.year}", _YEARLESS_DAY)
        elif period.day:
            added = {"Date": f"{month}-{period.day:02}"}
        elif period.year and period.month and day:
            cells[day] = _rewritten(cells[day], f"{month}-{{}}", _DAY_NUMBER)
        elif period.month:
            added = {"Month": month if period.year else _MONTH_NAMES[period.month - 1]}
        elif period.quarter and not any(map(_holds_months, cells.values())):
            added = {"Quarter": f"{period.year or ''} Q{period.quarter}".strip()}
        else:
            added = {"Fiscal year": period.fiscal} if period.fiscal else {"Year": str(period.year)}
        height = len(self.block.rows)
        named = {name: constant(text, height) for name, text in added.items()}
        # A column of the same name, such as "Month" with "Jan" on every row, says less.
        return replace(self.block, cells=named | cells | named)


def piece_of(block: Block, period: NamedPeriod) -> Piece:
    """Pair a block with its name's period, unless that is one month and the rows are several."""
    leading = list(block.cells.values())[:_LEADING_COLUMNS] if period.month else []
    if not any(len({*map(month_number, c.sample.texts.to_pylist())} - {0}) > 2 for c in leading):
        return Piece(block, period)
    if not period.day and period.month == (period.year + 1) % 100:  # "2011-12"
        return Piece(block, replace(period, month=0, fiscal=f"{period.year}/{period.month:02}"))
    return Piece(block, NamedPeriod(block.name))  # such as the day of the export


def constant(text: str, height: int) -> Column:
    """Return a column with the same text on every row."""
    return Column(pa.array([text], pa.string()), np.zeros(height, dtype=np.int32))


def _names_time(name: str) -> bool:
    return bool(words(name) & TIME_WORDS) and not words(name) & SALES_WORDS


def _fitting_formats(column: Column, may_be_bare: bool) -> tuple[DateFormat, ...]:
    if not may_be_bare and (column.is_plain_numbers or not looks_dated(column.sample.texts).any()):
        return ()
    if not column.filled().any() or _lacks_year(column):
        return ()
    sample = column.sample
    forms = [
        form
        for form in FORMATS
        if (may_be_bare or not form.bare)
        and (parse_dates(sample.texts, form) != NOT_A_DATE)[sample.codes].mean() > 0.3
    ]
    read = [int((parse_dates(column.texts, form) != NOT_A_DATE).sum()) for form in forms]
    return tuple(form for form, count in zip(forms, read, strict=True) if count == max(read))


def _lacks_year(column: Column) -> bool:
    """Tell days such as "5 Jan" and "Jan 5", though "Jan 23, Feb 23" are months."""
    days = column.sample.take(column.sample.matches(_YEARLESS_DAY))
    if len(days) <= len(column.sample) / 2:
        return False
    is_worded = all(any(map(month_number, words(text))) for text in days.texts.to_pylist())
    return is_worded and not days.matches(r"\pL.*[1-9]\d").all()


def _holds_days(name: str, column: Column) -> bool:
    is_named = words(name) & {"date", "datum", "fecha", *DAY_WORDS}
    return bool(is_named and _whole(column).matches(_DAY_NUMBER).mean() > 0.7)


def _holds_months(column: Column) -> bool:
    return bool(month_number(column.cell(0)))


def _whole(column: Column) -> Column:
    return Column(without_zero_decimals(column.texts), column.codes)


def _rewritten(column: Column, template: str, pattern: str) -> Column:
    texts = _whole(column).texts
    fits = Column(texts, np.arange(len(texts))).matches(pattern)
    pairs = zip(texts.to_pylist(), fits, strict=True)
    return Column(pa.array([template.format(t) if fit else t for t, fit in pairs]), column.codes)
