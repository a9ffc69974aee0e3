"""The series that an analysis works on."""

from dataclasses import replace

import pandas as pd

from bjcore.analysis.choices import Analysis
from bjcore.analysis.memory import READING, remembered
from bjcore.data.options import ReadOptions
from bjcore.data.reading import Reading, read_series
from bjcore.data.table import TABLE_OPTIONS, Table, load_table
from bjcore.findings import Finding, Fix


@remembered((), size=1)
def _table(analysis: Analysis, options: ReadOptions) -> Table:
    return load_table(analysis.source, options)


def table_of(analysis: Analysis) -> Table:
    """Return the file's cells."""
    options = {name: getattr(analysis.reading, name) for name in TABLE_OPTIONS}
    return _table(analysis, ReadOptions(**options))


@remembered(READING, size=3)
def reading_of(analysis: Analysis) -> Reading:
    """Return the regular series, with the account of how it was read."""
    return read_series(table_of(analysis), analysis.reading)


def series_of(analysis: Analysis) -> pd.Series:
    """Return the whole series, hold-out included."""
    return reading_of(analysis).series


def period_of(analysis: Analysis) -> int:
    """Return the seasonal period, chosen or proposed; 1 for none."""
    return reading_of(analysis).period if analysis.period is None else analysis.period


def longest_holdout(analysis: Analysis) -> int:
    """Return the most periods that can be held out: half of those from the first known value."""
    series = series_of(analysis)
    return min((len(series) - int(series.notna().to_numpy().argmax())) // 2, 1000)


def holdout_of(analysis: Analysis) -> int:
    """Return the number of last periods kept out of identification and estimation."""
    return min(analysis.holdout, longest_holdout(analysis))


def reading_notes(analysis: Analysis) -> list[Finding]:
    """Return what was done to the file, without the doubts about values that are now ignored."""
    notes = []
    for note in reading_of(analysis).notes:
        if note.fix is None or "ignored" not in note.fix.changes:
            notes.append(note)
        elif new := [span for span in note.fix.changes["ignored"] if span not in analysis.ignored]:
            fix = Fix(note.fix.label, {"ignored": (*analysis.ignored, *new)})
            notes.append(replace(note, fix=fix))
    return notes
