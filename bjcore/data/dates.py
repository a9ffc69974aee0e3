"""Choose one format for a date column from the column's own evidence."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bjcore.arrays import Ints
from bjcore.data.column import Column, matching
from bjcore.data.date_formats import DAY, FORMATS, NOT_A_DATE, DateFormat, parse_dates
from bjcore.data.frequency import coverage, find_rhythm
from bjcore.data.options import Question
from bjcore.data.vocabulary import MISSING, SUMMARY, month_number
from bjcore.data.wording import quoted
from bjcore.findings import Finding, Fix

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_COUNTED_MONTH = r"(?P<year>\d\d?)-(?P<month>0[1-9]|1[0-2]|\pL{3})"


@dataclass(frozen=True, eq=False)
class Moments:
    """When each row happened, with `NOT_A_DATE` where its cell could not be read.

    `ticks` are seconds since 1970, and `unit` is the frequency code of what one date names.
    Without a calendar, `unit` is None, `ticks` count periods, and `cycle` of them make a year.
    """

    ticks: Ints
    unit: str | None = None
    cycle: int = 1
    order: str | None = None
    notes: tuple[Finding, ...] = ()


def likely_formats(column: Column) -> list[DateFormat]:
    """Return the formats that read at least half of a sample of the column."""
    sample = column.sample()
    needed = max(1.0, (~sample.matches(f"{MISSING}|{SUMMARY}")).sum() / 2)
    return [
        form
        for form in FORMATS
        if (parse_dates(sample.texts, form) != NOT_A_DATE)[sample.codes].sum() >= needed
    ]


def read_dates(column: Column, name: str, order: str | None) -> Moments | None:
    """Read a column as calendar dates, or return None if it holds none."""
    forms = likely_formats(column)
    if order is not None and any(form.order for form in forms):
        forms = [form for form in FORMATS if form.order == order]
    readings = {form: parse_dates(column.texts, form) for form in forms}
    if not readings:
        return None
    failures = {form: int((ticks == NOT_A_DATE).sum()) for form, ticks in readings.items()}
    rivals: dict[DateFormat, Ints] = {}
    for form, ticks in readings.items():
        is_new = not any(np.array_equal(ticks, other) for other in rivals.values())
        if failures[form] == min(failures.values()) and is_new:
            rivals[form] = ticks
    form, notes = next(iter(rivals)), list[Finding]()
    if len(rivals) > 1 and all(rival.order for rival in rivals):
        form, notes = _settle_order(rivals, column, name)
    elif form.order and order is None:
        notes = [Finding("note", f"Dates were read {_ORDERS[form.order]}.")]
    if column.sample().matches(r".*:\d\d(?:\.\d+)?\s?(?:z|[-+]\d\d:?\d\d)").any():
        notes.append(Finding("note", "Times were taken as written, without their time zone."))
    return Moments(rivals[form][column.codes], form.unit, order=form.order, notes=tuple(notes))


def _settle_order(
    rivals: dict[DateFormat, Ints], column: Column, name: str
) -> tuple[DateFormat, list[Finding]]:
    """Take the one order that gives a regular calendar, or ask."""
    covered, monthly = {}, {}
    for form, ticks in rivals.items():
        days = np.unique(ticks[ticks != NOT_A_DATE] // DAY) * DAY
        rhythm = find_rhythm(days, form.unit)
        covered[form] = coverage(rhythm, days) if len(days) > 2 else 0.0
        monthly[form] = rhythm.freq == "M" and rhythm.habit == "start"
    best = max(covered.values())
    regular = [form for form in rivals if covered[form] >= best / 2]
    # A two-digit year comes first so rarely that it must beat the other orders outright.
    regular = [form for form in regular if form.order != "ymd"] or regular
    differ = np.ptp(np.array([rivals[form] for form in rivals]) // DAY, axis=0) > 0
    example = int(differ.argmax())
    text = quoted(column.texts[example].as_py())
    meanings = {
        form: f"{pd.Timestamp(ticks[example], unit='s'):%d %B %Y}".lstrip("0")
        for form, ticks in rivals.items()
        if ticks[example] != NOT_A_DATE
    }
    # The firsts of up to twelve months also read as the first days of January.
    firsts = [form for form in regular if monthly[form]]
    if best >= 0.5 and 1 in (len(regular), len(firsts)):
        form = regular[0] if len(regular) == 1 else firsts[0]
        message = f"Dates were read {_ORDERS[str(form.order)]}, which spaces them evenly."
        evidence = f"{text} is {meanings.get(form, 'not a date')}."
        other = next((str(rival.order) for rival in regular if rival is not form), None)
        if other is None:
            return form, [Finding("note", message, evidence)]
        fix = Fix(f"Read them {_ORDERS[other]}", {"date_order": other})
        return form, [Finding("warning", message, evidence, fix)]
    answers = {str(form.order): meaning for form, meaning in meanings.items()}
    raise Question(f"Which date is {text} in the column {quoted(name)}?", "date_order", answers)


def read_counts(column: Column) -> Moments | None:
    """Read period numbers (1, 2, 3) or numbered years with months (1-01), or return None."""
    ticks = np.full(len(column.texts), NOT_A_DATE, dtype=np.int64)
    whole = matching(column.texts, r"\d{1,9}")
    if whole[column.codes].mean() > 0.5:
        ticks[whole] = column.texts.filter(whole).cast(pa.int64()).to_numpy()
        return Moments(ticks[column.codes])
    paired = matching(column.texts, _COUNTED_MONTH)
    if paired[column.codes].mean() <= 0.5:
        return None
    parts = pc.extract_regex(column.texts.filter(paired), _COUNTED_MONTH).to_pylist()
    for position, part in zip(np.flatnonzero(paired), parts, strict=True):
        month = int(part["month"]) if part["month"].isdigit() else month_number(part["month"])
        if month:
            ticks[position] = 12 * int(part["year"]) + month
    example = quoted(column.texts.filter(paired)[0].as_py())
    message = f"Dates such as {example} were read as a year's number and a month, with no calendar."
    return Moments(ticks[column.codes], cycle=12, notes=(Finding("note", message),))
