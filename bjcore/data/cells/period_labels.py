"""Cells that name a fiscal year and a period in it: "FY21 P01", "2021/22 Q1", "2021001"."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from bjcore.arrays import Flags, Ints
from bjcore.data.cells.column import Column, without_zero_decimals
from bjcore.data.cells.marks import without_marks
from bjcore.data.cells.patterns import matching
from bjcore.data.cells.vocabulary import month_number
from bjcore.timeindex.labels import PeriodLabels

_CCYY = r"(?:19|20)\d\d"
_SPAN = rf"[-/–](?:{_CCYY}|\d\d)"
FISCAL_YEAR = rf"(?:fy|gj)[-\s']?(?:{_CCYY}|\d\d)(?:{_SPAN})?|{_CCYY}{_SPAN}"
"""A year that is written as only a fiscal one is. "2011/12" may also be a month."""
PERIOD_LETTERS = r"(?:p|fp|pd|per|period|periode)[.\s]?"

_YEAR = rf"(?P<year>{FISCAL_YEAR}|{_CCYY}|\d\d/\d\d)"
_LINK = r"[-/.,:_\s]{0,3}"
_PART = r"(?:(?P<letters>[a-z]{1,7})[.\s]?)?(?P<number>\d{1,3})|(?P<name>[a-zÀ-ž]{3,})\.?"
# A month or a period after the year is tried before a second year: "2021-04" is April.
_LAYOUTS = (
    rf"(?P<year>{_CCYY}){_LINK}(?:{_PART})",
    rf"{_YEAR}{_LINK}(?:{_PART})",
    rf"(?:{_PART}){_LINK}{_YEAR}",
    r"(?P<year>\d\d)[-\s]?(?P<letters>p)(?P<number>\d\d?)(?P<name>)",
)
_DAY = r"\d\d?/\d\d?/\d+|\d{4}-(?:0\d|1[0-2])-\d\d?|\d{4}/(?:0\d|1[0-2])/\d\d?"
_ANY_LAYOUT = re.sub(r"\?P<\w+>", "?:", "|".join(_LAYOUTS[1:]))
_QUARTER_LETTERS = r"q|qtr|quarter|t|k"
_MOST_LABELS = 5000
_CENTURY_PIVOT = 50


@dataclass(frozen=True)
class YearPart:
    """A year and a `number` in it, of the `kind` "period", "quarter", "month", "name" or "bare".

    `written` is how the year is: "plain", "fiscal" (FY22) or "span" (2021/22, whose first year
    counts). `style` writes other periods like this one, as `PeriodLabels` takes it.
    """

    year: int
    number: int
    kind: str
    written: str
    style: str


def _year(text: str) -> tuple[int, str, str]:
    """Return a year, how it is written, and its style."""
    first, *second = re.findall(r"\d+", text)
    year = int(first)
    if len(first) == 2:
        year += 2000 if year < _CENTURY_PIVOT else 1900
    fields = iter(
        ["{year}" if len(first) == 4 else "{yy:02}"]
        + ["{next}" if len(each) == 4 else "{next_yy:02}" for each in second]
    )
    written = "span" if second else "plain" if text.isdigit() else "fiscal"
    if second and int(second[0]) % 100 != (year + 1) % 100:
        written = ""
    return year, written, re.sub(r"\d+", lambda _: next(fields), text)


def _kind(found: re.Match[str]) -> str:
    letters = found["letters"]
    if not letters:
        return "name" if found["name"] else "bare"
    kinds = {"period": PERIOD_LETTERS, "quarter": _QUARTER_LETTERS, "month": "m|fm|month"}
    return next((kind for kind, own in kinds.items() if re.fullmatch(own, letters, re.I)), "")


def _year_part(text: str) -> YearPart | None:
    if re.fullmatch(_DAY, text) or (text[:1].isalpha() and re.fullmatch(FISCAL_YEAR, text, re.I)):
        return None  # neither "2011-12-05" nor "FY2011-12" names a period
    for found in filter(None, (re.fullmatch(each, text, re.I) for each in _LAYOUTS)):
        (year, written, style), kind = _year(found["year"]), _kind(found)
        number = month_number(found["name"]) if found["name"] else int(found["number"])
        if written and kind and number:
            digits = len(found["number"] or "")
            pieces = {found.span("year"): style}
            if digits:
                pieces[found.span("number")] = f"{{period:0{digits}}}"
            for (start, stop), piece in sorted(pieces.items(), reverse=True):
                text = text[:start] + piece + text[stop:]
            return YearPart(year, number, kind, written, text)
    return None


def year_parts(column: Column) -> list[YearPart | None]:
    """Take each of a column's texts apart. The list is empty unless most cells are such labels."""
    if len(column.texts) > _MOST_LABELS:
        return []
    texts = without_zero_decimals(without_marks(column.texts))
    fits = matching(texts, _ANY_LAYOUT) & ~matching(texts, _DAY)
    needed = column.filled().sum() / 2
    if fits[column.codes].sum() <= needed:
        return []
    parts = [_year_part(text) for text in texts.to_pylist()]
    return parts if np.array([*map(bool, parts)])[column.codes].sum() > needed else []


def looks_fiscal(texts: pa.Array) -> Flags:
    """Tell which texts name a part of a fiscal year, and could not be anything else."""
    found = matching(texts, _ANY_LAYOUT) & matching(texts, r".*(?:[pfg]|\d[-/–]\d.*\D).*")
    parts = map(_year_part, texts.filter(found).to_pylist())
    found[found] = [bool(x and (x.kind == "period" or x.written != "plain")) for x in parts]
    return found


def fiscal_years(column: Column) -> list[YearPart | None]:
    """Read texts such as "FY22" and "2021/22" as years. Empty unless most cells are."""
    if len(column.texts) > _MOST_LABELS:
        return []
    texts = without_marks(column.texts)
    fits = matching(texts, rf"{FISCAL_YEAR}|\d\d/\d\d")
    if not fits.any():
        return []
    years = [_year(x) if fit else None for x, fit in zip(texts.to_pylist(), fits, strict=True)]
    if not all(year[1] for year in years if year):  # so they are months
        return []
    parts = [year and YearPart(year[0], 1, "period", year[1], year[2]) for year in years]
    return parts if fits[column.codes].sum() > column.filled().sum() / 2 else []


def periods_in_a_year(parts: list[YearPart]) -> int:
    """Return 4, 12 or 13. A 13th period that some whole year lacks is one for closing the books."""
    if parts[0].kind == "quarter":
        return 4
    highest: dict[int, int] = {}
    for part in parts:
        highest[part.year] = max(part.number, highest.get(part.year, 0))
    finished = {number for year, number in highest.items() if year + 1 in highest}
    most = max(highest.values())
    if most == 13 and 12 not in finished:
        return 13
    return most if finished == {most} and most in (2, 4, 6) else 12


def numbered_periods(
    parts: list[YearPart | None], per_year: int, unread: int
) -> tuple[Ints, PeriodLabels]:
    """Number the periods on through the years. Those past a year's last count as its last."""
    known = [part for part in parts if part]
    numbers = [per_year * x.year + min(x.number, per_year) - 1 if x else unread for x in parts]
    # Only a number under ten shows whether zeros lead.
    model = min(known, key=lambda part: part.number)
    return np.array(numbers, np.int64), PeriodLabels(per_year, model.style, model.year)
