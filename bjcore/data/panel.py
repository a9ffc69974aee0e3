"""One table as many series: by the labels in some columns, or one to a column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bjcore.arrays import Floats, Ints
from bjcore.data.cells.vocabulary import TOTAL, folded
from bjcore.data.options import EACH_COLUMN
from bjcore.data.parse import roles
from bjcore.data.reading import Reading
from bjcore.data.series.doubts import suspicious_values
from bjcore.data.series.periods import Placement, known_span, numbered
from bjcore.data.series.subtotals import summing_columns
from bjcore.data.table import Table
from bjcore.errors import DataError
from bjcore.findings import Finding
from bjcore.lazy import cached_property
from bjcore.wording import quoted

ALL = "∗"
"""In the labels of a group: any label. It is no plain asterisk, which a file might hold."""

Labels = tuple[str, ...]


def series_name(labels: Labels) -> str:
    """Name a series, or a group, by its labels."""
    return " / ".join("All" if label == ALL else label or "(blank)" for label in labels)


def natural_order(labels: Labels) -> list[list[str | int]]:
    """Return a key that sorts labels in any letter case, and 2 before 10."""
    parts = (re.split(r"([0-9]{1,18})", label.casefold()) for label in labels)
    return [[int(part) if at % 2 else part for at, part in enumerate(each)] for each in parts]


def label_choices(table: Table, reading: Reading) -> list[str]:
    """Return the columns that may tell series apart: all but the dates' and the values'."""
    taken = {*roles.dating_columns(table, str(reading.options.date)), reading.options.value}
    return [name for name in table.columns if name not in taken]


@dataclass(frozen=True, eq=False)
class Member:
    """One series of a panel, from its first value to its last. It is empty without any."""

    labels: Labels
    series: "pd.Series[float]"
    start: int  # the position of its first value among the file's periods
    lag: int  # periods from its last value to the panel's
    reading: Reading

    @cached_property
    def period(self) -> int:
        """The proposed seasonal period."""
        if self.series is self.reading.series:
            return self.reading.period
        return self.reading.placement.season(np.asarray(self.series))[0]


@dataclass(frozen=True, eq=False)
class Panel:
    """The series of a table that `reading` has read as a whole. The labels () name their total."""

    table: Table
    reading: Reading
    by: tuple[str, ...]

    @property
    def _is_wide(self) -> bool:
        return self.by == (EACH_COLUMN,)

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        """The columns that hold the series' values, each combined over all the rows in use."""
        placement = self.reading.placement.trimmed()
        names = [
            name
            for name in (self.reading.value_columns if self._is_wide else ())
            if not roles.names_label(name) and not re.fullmatch(TOTAL, name, re.IGNORECASE)
        ] or [str(self.reading.options.value)]
        columns = {name: placement.values(name) for name in names}
        subtotals = summing_columns(columns) if len(columns) > 2 else []
        return {name: values for name, values in columns.items() if name not in subtotals}

    @property
    def left_out(self) -> list[str]:
        """The columns of numbers that hold totals or labels, where each column is a series."""
        offered = self.reading.value_columns if self._is_wide else ()
        return [name for name in offered if name not in self._columns]

    @cached_property
    def _groups(self) -> dict[Labels, Ints]:
        """Each series' positions among the rows in use. Labels match as filters do."""
        rows = self.reading.placement.rows
        if self._is_wide or not self.by:
            labels = [(name,) for name in self._columns] if self.by else [()]
            return dict.fromkeys(labels, np.arange(len(rows)))
        keys, spellings = [], []
        for name in map(self.table.resolve, self.by):
            if name in (self.reading.options.date, self.reading.options.value):
                raise DataError(
                    f"{quoted(name)} holds the dates or the values. Choose a column of labels."
                )
            texts = self.table.cells[name].texts.to_pylist()
            codes, _ = pd.factorize(np.array([folded(text) for text in texts]))
            keys.append(codes[self.table.cells[name].codes[rows]])
            spellings.append(dict(zip(codes[::-1], texts[::-1], strict=True)))
        order = np.lexsort(keys)
        starts = np.flatnonzero(np.diff(np.array(keys)[:, order], prepend=-1).any(axis=0))
        groups = {
            tuple(spelled[key[own[0]]] for spelled, key in zip(spellings, keys, strict=True)): own
            for own in np.split(order, starts[1:])
        }
        return dict(sorted(groups.items(), key=lambda group: natural_order(group[0])))

    def __len__(self) -> int:
        return len(self._groups)

    def __contains__(self, labels: Labels) -> bool:
        return not labels or (bool(self.by) and labels in self._groups)

    def __iter__(self) -> Iterator[Labels]:
        return iter(self._groups)

    @cached_property
    def _sum(self) -> Floats:
        columns = np.array(list(self._columns.values()))
        return np.where(np.isnan(columns).all(axis=0), np.nan, np.nansum(columns, axis=0))

    @cached_property
    def _span(self) -> tuple[int, int]:
        first, stop = known_span(self._sum) if self._is_wide else (0, 0)
        offset = self._placement(()).offset
        return (offset + first, offset + stop) if stop else self.reading.span

    @cached_property
    def index(self) -> pd.Index:
        """The periods from the first to the last in which any series has a value."""
        return self._index(*self._span)

    def _index(self, first: int, stop: int) -> pd.Index:
        """Number undated periods from the panel's first, so that all its series count alike."""
        return numbered(self.reading.placement.index[first:stop], first - self._span[0] + 1)

    @property
    def adds_up(self) -> bool:
        """Whether the series' sum means something, as it does not for prices."""
        whole, how = self.reading.placement, self.reading.placement.parsed.asked.combine
        return all(whole.combination(name, how)[0] != "mean" for name in self._columns)

    def _placement(self, labels: Labels) -> Placement:
        """Return a series' rows. Its values and its inputs ask in turn, so the last is kept."""
        if (found := self._latest.get(labels)) is None:
            whole, is_group = self.reading.placement, labels and not self._is_wide
            found = (whole.only(self._groups[labels]) if is_group else whole).trimmed()
            self._latest.clear()
            self._latest[labels] = found
        return found

    @cached_property
    def _latest(self) -> dict[Labels, Placement]:
        return {}

    def _column_of(self, labels: Labels) -> str:
        return labels[0] if self._is_wide and labels else str(self.reading.options.value)

    def member(self, labels: Labels, values: Floats | None = None) -> Member:
        """Read one series as it would be read alone, at the panel's frequency and in its span.

        Any `values`, over all the panel's periods, stand in for its own.
        """
        reading, column = self.reading, self._column_of(labels)
        if not (labels or self._is_wide):
            return Member(labels, reading.series, reading.span[0], 0, reading)
        values = self.values(labels) if values is None else values
        name = (column if labels else "Total") if self._is_wide else reading.name
        first, stop = known_span(values) if not np.isnan(values).all() else (len(values),) * 2
        series = pd.Series(values[first:stop], self.index[first:stop], name=name)
        return Member(labels, series, self._span[0] + first, len(values) - stop, reading)

    def _on_index(self, values: Floats, offset: int, stop: int) -> Floats:
        """Lay values that start at one of the file's periods on the panel's, up to `stop`."""
        laid = np.full(max(offset + len(values), stop), np.nan)
        laid[offset : offset + len(values)] = values
        return laid[self._span[0] : stop]

    def values(self, labels: Labels) -> Floats:
        """Return a series' values over all the panel's periods; NaN outside its own."""
        placement, column = self._placement(labels), self._column_of(labels)
        if self._is_wide:
            own = self._columns[column] if labels else self._sum
        else:
            own = placement.values(column)
        return self._on_index(own, placement.offset, self._span[1])

    def driver(self, labels: Labels, column: str) -> Floats:
        """Return a series' price or promotion, from the panel's first period to the file's last."""
        placement, end = self._placement(labels), len(self.reading.placement.index)
        return self._on_index(placement.beside(self.table.resolve(column)), placement.offset, end)

    def other_columns(self, member: Member) -> pd.DataFrame:
        """Return the other columns of numbers, from a series' first period to its rows' last."""
        placement = self._placement(member.labels)
        frame = placement.columns_beside(self._column_of(member.labels), member.start)
        frame = frame.iloc[:0] if member.series.empty else frame
        return frame.set_axis(self._index(member.start, member.start + len(frame)))

    def notes(self, member: Member) -> tuple[Finding, ...]:
        """Return what was done to the file, and the doubts about this series' own values."""
        if not (member.labels or self._is_wide):
            return self.reading.notes
        _, season_notes = self.reading.placement.season(np.asarray(member.series))
        return (*self.reading.file_notes, *suspicious_values(member.series), *season_notes)
