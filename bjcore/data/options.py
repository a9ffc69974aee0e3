"""The user's choices about reading a file, and the question asked when one is needed."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date as date_type
from typing import Any

from bjcore.errors import DataError
from bjcore.findings import Fix
from bjcore.wording import quoted

NO_DATES = ""
"""The value of `ReadOptions.date` that takes the rows in the file's order."""

EACH_COLUMN = "*"
"""In place of label columns: every column of numbers is a series."""

CHOICES: Mapping[str, tuple[str, ...]] = {
    "freq": ("H", "D", "B", "W", "P", "M", "Q", "Y"),
    "gaps": ("zero", "unknown"),
    "combine": ("sum", "mean", "count"),
    "partial": ("drop", "keep"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "separator": ("tab", "semicolon", "pipe", "comma", "space", "none"),
    "fiscal_year": ("start", "end", "calendar"),
    "period_dates": ("start", "end"),
    "week_numbers": ("iso", "sunday", "monday", "fiscal"),
}
"""The values allowed for each option that has a fixed set."""

READING_HELP = {
    "date": 'the column of dates; "" takes the rows in order',
    "value": "the column to forecast",
    "freq": "total per hour, day, business day, week, fiscal period, month, quarter or year",
    "sheet": "a sheet; or [all] or [latest], for sheets or files that overlap",
    "gaps": "what a period without a row means",
    "combine": "how the rows of one period become one value",
    "partial": "a first or last period that the file covers only in part",
    "start": "the first date to use",
    "end": "the last date to use",
    "date_order": "the order of day, month and year",
    "decimal": "the decimal mark",
    "encoding": "the text encoding, such as cp1252",
    "separator": "what stands between the columns",
    "header_row": "the row of the column names; 0 for none",
    "fiscal_year": "whether a year such as April to March is named by its start or its end",
    "year_end": "the last day of any fiscal year, such as 2024-02-03",
    "period_dates": "whether the dates of fiscal periods are their starts or their ends",
    "week_numbers": "how weeks are numbered; sunday and monday start anew on 1 January",
}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. `None` lets the reader propose; `docs/files.md` lists each option."""

    sheet: str | None = None
    date: str | None = None
    value: str | None = None
    where: tuple[tuple[str, str], ...] = ()
    freq: str | None = None
    gaps: str | None = None
    combine: str | None = None
    partial: str | None = None
    start: str | None = None
    end: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None
    fiscal_year: str | None = None
    year_end: str | None = None
    period_dates: str | None = None
    week_numbers: str | None = None
    today: str | None = None  # kept by a project, so that zeros left out then stay out

    def __post_init__(self) -> None:
        if self.today is not None:
            date_type.fromisoformat(self.today)
        # JSON gives lists back, which cannot be hashed.
        object.__setattr__(self, "where", tuple((name, label) for name, label in self.where))
        for name, allowed in CHOICES.items():
            chosen = getattr(self, name)
            if chosen is not None and chosen not in allowed:
                raise DataError(f"{flag(name)} cannot be {chosen}. Use {', '.join(allowed)}.")


def year_end_of(options: ReadOptions) -> date_type | None:
    """Return the day on which the user says that a fiscal year ends."""
    if (text := options.year_end) is None:
        return None
    try:
        return date_type.fromisoformat(text)
    except ValueError as error:
        message = f"A fiscal year cannot end on {quoted(text)}. Give a date like 2024-02-03."
        raise DataError(message) from error


def flag(option: str) -> str:
    """Return the command-line spelling of a `ReadOptions` field."""
    return "--" + option.replace("_", "-")


def typed(changes: Mapping[str, Any]) -> str:
    """Return the reading options among some changes as they are typed in a shell."""
    pairs = [
        (name, each)
        for name, value in changes.items()
        if name in ReadOptions.__dataclass_fields__ and value is not None
        for each in (map("=".join, value) if name == "where" else [str(value)])
    ]
    # A value that starts with a dash would pass for another option.
    return " ".join(
        flag(name) + ("=" if value.startswith("-") else " ") + shlex.quote(value)
        for name, value in pairs
    )


def answers_for(option: str, labels: Mapping[str, str]) -> list[Fix]:
    """Return an answer for each value of one option, given with its button's label."""
    return [Fix(label, {option: value}) for value, label in labels.items()]


class Question(DataError):
    """The file can be read in several ways, and only the user knows which is right.

    Each answer changes `ReadOptions`. `former` are the changes that give the series which format 1
    projects had, if this was not asked when they were saved.
    """

    def __init__(
        self, question: str, answers: Iterable[Fix], former: Mapping[str, Any] | None = None
    ) -> None:
        self.question, self.answers, self.former = question, tuple(answers), former
        super().__init__(question, self.answers, former)

    def __str__(self) -> str:
        ways = [f"{typed(answer.changes)} ({answer.label})" for answer in self.answers]
        return f"{self.question} Answer with {' or '.join(ways)}."
