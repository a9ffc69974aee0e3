"""The notes that tell the user how rows became periods."""

import numpy as np

from bjcore.arrays import Flags, Ints
from bjcore.data.date_formats import DAY
from bjcore.data.frequency import Rhythm
from bjcore.data.numbers import Numbers
from bjcore.data.options import ReadOptions
from bjcore.data.periods import Placement
from bjcore.data.remarks import name_periods
from bjcore.data.roles import date_columns
from bjcore.data.table import Table
from bjcore.data.timeline import unit_name
from bjcore.data.wording import counted, listed, quoted
from bjcore.findings import Finding, Fix

_COMBINED = {"sum": "added up", "mean": "averaged", "count": "counted"}


def proposal_notes(
    table: Table, asked: ReadOptions, settled: ReadOptions, numeric: list[str]
) -> list[Finding]:
    """Say which columns the reader chose by itself."""
    notes = []
    if asked.date is None and settled.date:
        notes += _choice_notes("dates", settled.date, date_columns(table))
    if asked.value is None and asked.combine != "count":
        notes += _choice_notes("values", str(settled.value), numeric)
    return notes


def _choice_notes(what: str, chosen: str, candidates: list[str]) -> list[Finding]:
    """Say which column the reader took the "dates" or "values" from, if it had a choice."""
    others = [name for name in candidates if name != chosen]
    message = f"The {what} were taken from {quoted(chosen)}."
    return [Finding("note", message, f"Other candidates: {listed(others)}.")] if others else []


def range_notes(ticks: Ints, out_of_range: Flags) -> list[Finding]:
    """Say that rows were sorted, and how many the date range left out."""
    notes = []
    if (np.diff(ticks) < 0).any():
        notes.append(Finding("note", "The rows were put in date order."))
    if out_of_range.any():
        message = f"Left out {counted(int(out_of_range.sum()), 'row')} outside the chosen range."
        notes.append(Finding("note", message, fix=Fix("Use all", {"start": None, "end": None})))
    return notes


def period_notes(
    placement: Placement, own: Rhythm | None, rhythm: Rhythm | None, options: ReadOptions
) -> list[Finding]:
    """Say how rows were combined, and what periods without a row count as."""
    notes, rows, unit = [], placement.count(), unit_name(placement.index)
    if rows.max() > 1:
        how = _COMBINED[str(options.combine)]
        evidence = "Weeks run from Monday to Sunday." if unit == "week" and own != rhythm else ""
        notes.append(Finding("note", f"{rows.sum():,} rows were {how} per {unit}.", evidence))
    if own and rhythm and own.freq == "W" and rhythm.months:
        message = f"Each week counts in the {unit} of its date, so some have one week more."
        notes.append(Finding("warning", message))
    if rhythm and rhythm.freq == "B":
        days = rhythm.weekmask.count("1")
        message = f"The dates cover {days} days of the week, and the other days are skipped."
        notes.append(Finding("note", message, fix=Fix("Use every day", {"freq": "D"})))
    if (rows == 0).any():
        other = "unknown" if options.gaps == "zero" else "zero"
        message = f"No row for {name_periods(placement.index, rows == 0)}: taken as {options.gaps}."
        notes.append(Finding("note", message, fix=Fix(f"Take as {other}", {"gaps": other})))
    return notes


def unknown_notes(
    table: Table, placement: Placement, numbers: Numbers, kept: Flags, options: ReadOptions
) -> list[Finding]:
    """List the cells that are not numbers, and the periods that lack all or part of a value."""
    notes = []
    if (unreadable := numbers.unreadable & kept).any():
        message = f"Not a number, so taken as unknown: {table.cite(unreadable, options.value)}."
        notes.append(Finding("warning", message, "Correct the file if a value was meant."))
    rows, blank = placement.count(), placement.count(np.isnan(numbers.values))
    if (unknown := (blank > 0) & (blank == rows)).any():
        message = f"The value is unknown in {name_periods(placement.index, unknown)}."
        notes.append(Finding("note", message))
    if options.combine == "sum" and (short := (blank > 0) & (blank < rows)).any():
        which = name_periods(placement.index, short)
        notes.append(Finding("warning", f"Some rows have no value in {which}: totals may be low."))
    return notes


def spacing_notes(
    placement: Placement,
    own: Rhythm | None,
    rhythm: Rhythm | None,
    ticks: Ints,
    options: ReadOptions,
) -> list[Finding]:
    """Point out dates moved onto the regular run, and totals for which finer dates are absent."""
    if own is None:
        return []
    ticks, affected = ticks[placement.rows], np.zeros(len(placement.index), dtype=bool)
    if own == rhythm:
        days = placement.index.to_numpy().astype("datetime64[D]").astype(np.int64)
        affected[placement.slots[days[placement.slots] != ticks // DAY]] = True
        message = "The dates are not evenly spaced, and were moved for {}."
    else:
        if options.combine == "sum" and options.gaps == "unknown" and placement.count().max() > 1:
            present, first = np.unique(own.slots(ticks), return_index=True)
            affected[placement.slots[first[:-1][np.diff(present) > 1]]] = True
        message = "Dates are absent in or just after {}: totals may be low."
    if not affected.any():
        return []
    return [Finding("warning", message.format(name_periods(placement.index, affected)))]
