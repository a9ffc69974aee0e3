"""One table as many series: by the labels in some columns, or one to a column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bjcore.arrays import Floats, Ints
from bjcore.data import roles
from bjcore.data.parts import combination
from bjcore.data.periods import known_span
from bjcore.data.reading import Reading
from bjcore.data.table import Table
from bjcore.data.totals import summing_columns
from bjcore.data.vocabulary import TOTAL, folded
from bjcore.data.wording import quoted
from bjcore.errors import DataError
from bjcore.lazy import cached_property

EACH_COLUMN = "*"
"""In place of label columns: every column of numbers is a series."""

Labels = tuple[str, ...]


def series_name(labels: Labels) -> str:
    """Name a series by its labels."""
    return " / ".join(label or "(blank)" for label in labels)


@dataclass(frozen=True, eq=False)
class Item:
    """One series on the file's calendar. It is empty if its rows hold no number."""

    labels: Labels
    values: Floats
    period: int
    lag: int  # periods from its last value to the file's


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The series of a table that `reading` has read as a whole."""

    table: Table
    reading: Reading
    by: tuple[str, ...]

    @property
    def _is_wide(self) -> bool:
        return self.by == (EACH_COLUMN,)

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        """The columns that hold the series' values, each combined over all the rows in use."""
        parts = self.reading.parts
        names = [
            name
            for name in (self.reading.value_columns if self._is_wide else ())
            if not roles.names_label(name) and not re.fullmatch(TOTAL, name, re.IGNORECASE)
        ] or [str(self.reading.options.value)]
        rows = np.arange(len(parts.placement.rows))
        columns = {name: parts.series(name, rows) for name in names}
        totals = summing_columns(columns) if len(columns) > 2 else []
        return {name: values for name, values in columns.items() if name not in totals}

    @property
    def left_out(self) -> list[str]:
        """The columns of numbers that hold totals or labels, where each column is a series."""
        offered = self.reading.value_columns if self._is_wide else ()
        return [name for name in offered if name not in self._columns]

    @cached_property
    def _groups(self) -> dict[Labels, Ints]:
        """Each series' positions among the rows in use. Labels match as filters do."""
        rows = self.reading.parts.placement.rows
        if self._is_wide:
            return dict.fromkeys(((name,) for name in self._columns), np.arange(len(rows)))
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
        return dict(sorted(groups.items(), key=lambda group: series_name(group[0]).casefold()))

    def __len__(self) -> int:
        return len(self._groups)

    def __contains__(self, labels: Labels) -> bool:
        return labels in self._groups

    def __iter__(self) -> Iterator[Item]:
        return map(self.item, self._groups)

    @cached_property
    def _sum(self) -> Floats:
        columns = np.array(list(self._columns.values()))
        return np.where(np.isnan(columns).all(axis=0), np.nan, np.nansum(columns, axis=0))

    @cached_property
    def _span(self) -> tuple[int, int]:
        span = known_span(self._sum) if self._is_wide else self.reading.span
        return span if span[1] else self.reading.span

    @cached_property
    def index(self) -> pd.Index:
        """The periods from the first to the last in which any series has a value."""
        return self.reading.parts.placement.between(*self._span).index

    @property
    def adds_up(self) -> bool:
        """Whether the series' sum means something, as it does not for prices."""
        parts = self.reading.parts
        return all(combination(parts.asked, n, parts.timing)[0] != "mean" for n in self._columns)

    def item(self, labels: Labels) -> Item:
        """Read one series."""
        if self._is_wide:
            return self._item(labels, self._columns[labels[0]])
        value = str(self.reading.options.value)
        return self._item(labels, self.reading.parts.series(value, self._groups[labels]))

    def total(self) -> Item:
        """Read the sum of all the series."""
        return self._item(("Total",), self._sum)

    def _item(self, labels: Labels, series: Floats) -> Item:
        end = self._span[1]
        first, stop = known_span(series[:end])
        values = series[first:stop].copy()  # a view would keep the whole calendar alive
        if not stop:
            return Item(labels, values, 1, 0)
        return Item(labels, values, self.reading.parts.period(values), end - stop)
