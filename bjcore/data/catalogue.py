"""One table as many series: by the labels in some columns, or one to a column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bjcore.arrays import Floats, Ints
from bjcore.data import roles
from bjcore.data.reading import Reading
from bjcore.data.table import Table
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

    @cached_property
    def _groups(self) -> dict[Labels, Ints]:
        """Each series' positions among the rows in use. Labels match as filters do."""
        rows = self.reading.rows
        if self.by == (EACH_COLUMN,):
            names = [
                name
                for name in self.reading.value_columns
                if not roles.names_label(name) and not re.fullmatch(TOTAL, name, re.IGNORECASE)
            ]
            return dict.fromkeys(((name,) for name in names), np.arange(len(rows)))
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
    def _values(self) -> Floats:
        return self.reading.row_values()

    def item(self, labels: Labels) -> Item:
        """Read one series."""
        wide = self.by == (EACH_COLUMN,)
        values = self.reading.row_values(labels[0]) if wide else self._values
        return Item(labels, *self.reading.part(self._groups[labels], values))

    def total(self) -> Item:
        """Read the sum of all the series."""
        values = self._values
        if self.by == (EACH_COLUMN,):
            columns = np.array([self.reading.row_values(name) for (name,) in self._groups])
            values = np.where(np.isnan(columns).all(axis=0), np.nan, np.nansum(columns, axis=0))
        return Item(("Total",), *self.reading.part(np.arange(len(values)), values))
