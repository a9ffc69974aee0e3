"""Give a workbook's cells the meaning that they have on screen: merged labels, and 1904 dates."""

from collections import defaultdict

import numpy as np
import pyarrow as pa

from bjcore.data.cells import vocabulary
from bjcore.data.cells.column import Column
from bjcore.data.cells.date_formats import looks_dated
from bjcore.data.cells.numbers import is_numeric
from bjcore.data.cells.patterns import matching
from bjcore.data.cells.vocabulary import TIME_WORDS, words
from bjcore.data.files.grid import Grid
from bjcore.data.files.typed import cell_as_text
from bjcore.findings import Finding
from bjcore.wording import listed, quoted

_MEASURE_WORDS = vocabulary.SALES_WORDS | vocabulary.MONEY_WORDS | vocabulary.QUANTITY_WORDS
_LABEL_WORDS = TIME_WORDS | vocabulary.IDENTIFIER_WORDS | vocabulary.OWNER_WORDS
_SERIAL = r"[1-6]\d{4}(?:\.\d+)?"
_DAYS_FROM_1900_TO_1904 = 1462


def with_merges_filled(
    grid: Grid, positions: dict[str, int], start: int
) -> tuple[dict[str, Column], list[Finding]]:
    """Name the grid's columns, and repeat each label merged below the header on all its rows."""
    spans = defaultdict(list)
    for position, first, last in grid.merges:
        if first >= start:
            spans[position].append((first, last))
    columns, filled, leads, corrects = {}, [], True, False
    for name, position in positions.items():
        column = columns[name] = grid.columns[position]
        leads = leads and position in spans
        if position not in spans:
            continue
        # A merged amount, such as an order's total, must count once.
        is_label = (leads or words(name) & _LABEL_WORDS) and not words(name) & _MEASURE_WORDS
        data = column.take(np.arange(start, len(column)))
        if is_numeric(data) and not is_label:
            continue
        rows = np.arange(len(column))
        for first, last in spans[position]:
            rows[first : last + 1] = first
        # A footnote merged over otherwise empty rows labels nothing.
        if any(other.filled()[rows != np.arange(len(rows))].any() for other in grid.columns):
            columns[name] = column.take(rows)
            filled.append(quoted(name))
            corrects |= not (words(name) & TIME_WORDS or looks_dated(data.sample.texts).all())
    message = f"The merged cells in {listed(filled)} apply to each of their rows."
    return columns, [Finding("note", message, corrects=corrects)] if filled else []


def with_serials_from_1900(cells: dict[str, Column]) -> tuple[dict[str, Column], list[Finding]]:
    """Move the bare serial numbers of a 1904 workbook to the usual count of days."""
    moved = {}
    for name, column in cells.items():
        texts, serial = column.texts.to_pylist(), matching(column.texts, _SERIAL)
        if not serial.any() or words(name) & _MEASURE_WORDS:
            continue
        steps = np.diff(np.unique(column.texts.filter(serial).cast(pa.float64()).to_numpy()))
        is_even = len(steps) > 1 and (np.abs(steps / np.median(steps) - 1) < 0.12).mean() > 0.75
        if words(name) & TIME_WORDS or (is_even and name == next(iter(cells))):
            for at in np.flatnonzero(serial):
                texts[at] = cell_as_text(float(texts[at]) + _DAYS_FROM_1900_TO_1904)
            moved[name] = Column(pa.array(texts, pa.string()), column.codes)
    names = listed([*map(quoted, moved)])
    message = f"The serial numbers in {names} count days from 1904, as the workbook does."
    return cells | moved, [Finding("note", message, corrects=True)] if moved else []
