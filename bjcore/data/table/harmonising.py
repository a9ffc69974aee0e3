"""Make the pieces of one table agree in their columns' names, their dates and their numbers."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from bjcore.arrays import Ints
from bjcore.data.cells.column import Column
from bjcore.data.cells.date_formats import NOT_A_DATE, DateFormat, parse_dates
from bjcore.data.cells.numbers import decimal_evidence, parse_numbers
from bjcore.data.cells.vocabulary import folded
from bjcore.data.files.typed import cell_as_text
from bjcore.data.table.block import Block
from bjcore.data.table.pieces import DateColumn, Piece
from bjcore.errors import DataError
from bjcore.findings import Finding
from bjcore.wording import listed, quoted


def plain_name(name: str, piece: Piece) -> str:
    """Return a column's name without the piece's own year: "Sales 2023" is then "Sales"."""
    year = rf"[-_ (]*(?<!\d){piece.period.year}(?!\d)\)?"
    return (re.sub(year, "", name).strip() or "Value") if piece.period.year else name


def harmonised(pieces: list[Piece]) -> tuple[list[Block], list[Ints | None], list[Finding]]:
    """Return the blocks written alike, each one's times (None without dates), and notes."""
    dated = [piece.dates for piece in pieces if piece.dates]
    forms = dict(zip(dated, _date_formats(dated), strict=True))
    marks = _decimal_marks(pieces)
    dates_differ, marks_differ = len(set(forms.values())) > 1, len(set(marks)) > 1
    spellings: dict[str, str] = {}
    model = next((each for each in pieces if each.block.settings["header_row"] != 0), pieces[0])
    blocks, ticks, measures = [], list[Ints | None](), []
    for piece, mark in zip(pieces, marks, strict=True):
        cells, dates = dict(piece.block.cells), piece.dates
        for name in piece.measures if marks_differ else ():
            cells[name] = _with_point(cells[name], mark)
        names = _shared_names(piece, model, spellings)
        if dates and dates.name in cells:
            cells[dates.name] = (
                _as_iso(cells[dates.name], forms[dates]) if dates_differ else dates.column
            )
        blocks.append(replace(piece.block, cells={names[name]: cells[name] for name in cells}))
        ticks.append(dates.ticks(forms[dates]) if dates else None)
        measures.append({names[name] for name in piece.measures})
    notes = _column_notes(blocks, measures)
    if dates_differ or marks_differ:
        what = " and ".join(["dates"] * dates_differ + ["numbers"] * marks_differ)
        notes.append(
            Finding("note", f"The {what} are written in several ways, and were each read so.")
        )
    return blocks, ticks, notes


def _shared_names(piece: Piece, first: Piece, spellings: dict[str, str]) -> dict[str, str]:
    """Name a piece's columns as earlier pieces do. One without a header borrows the first's."""
    own, model = list(piece.block.cells), [plain_name(name, first) for name in first.block.cells]
    if piece.block.settings["header_row"] == 0 and len(own) == len(model):
        names = dict(zip(own, model, strict=True))
    else:
        names = {name: plain_name(name, piece) for name in own}
        if piece.dates and first.dates and piece.dates.name in own and first.dates.name in model:
            names[piece.dates.name] = first.dates.name
    names = {name: spellings.setdefault(folded(new), new) for name, new in names.items()}
    return names if len(set(names.values())) == len(own) else {name: name for name in own}


def _column_notes(blocks: list[Block], measures: list[set[str]]) -> list[Finding]:
    """Refuse pieces with no column of numbers in common, and warn of columns that some lack."""
    for at, block in enumerate(blocks[1:], 1):
        if not set.intersection(*measures[: at + 1]):
            raise DataError(
                f"{quoted(block.name)} has the columns {listed(list(block.cells))}, and "
                f"{quoted(blocks[0].name)} has {listed(list(blocks[0].cells))}. "
                "Give the column of values the same heading in each."
            )
    names = dict.fromkeys(name for block in blocks for name in block.cells)
    lacking = {name: [quoted(b.name) for b in blocks if name not in b.cells] for name in names}
    absent = [f"{quoted(name)} in {listed(where)}" for name, where in lacking.items() if where]
    message = f"Some columns are absent, and were left empty: {listed(absent)}."
    advice = "If a column was renamed, give it the same heading in each."
    return [Finding("warning", message, advice)] if absent else []


def _date_formats(dated: list[DateColumn]) -> list[DateFormat]:
    """Give each piece a format that the others share, or that spaces its dates as theirs are."""
    if not dated:
        return []
    if shared := [form for form in dated[0].forms if all(form in each.forms for each in dated)]:
        # Parsing settles the order later. Until then, the one that keeps each piece shortest.
        return [min(shared, key=lambda form: sum(_step(d, form) for d in dated))] * len(dated)
    sure = [each for each in dated if len(each.forms) == 1]
    known = {each.forms[0] for each in sure}
    usual = np.median([_step(each, each.forms[0]) for each in sure]) if sure else 0
    chosen = []
    for each in dated:
        forms = [form for form in each.forms if form in known] or each.forms
        misfits = [abs(_step(each, form) - usual) for form in forms]
        best = [form for form, misfit in zip(forms, misfits, strict=True) if misfit == min(misfits)]
        if any((each.ticks(form) != each.ticks(best[0])).any() for form in best):
            raise DataError(
                f"The dates are written in several ways, and {quoted(each.column.cell(0))} may be "
                "day first or month first. Write them all like 2023-01-31."
            )
        chosen.append(best[0])
    return chosen


def _step(dates: DateColumn, form: DateFormat) -> float:
    ticks = dates.ticks(form)
    steps = np.diff(np.unique(ticks[ticks != NOT_A_DATE]).astype(np.float64))
    return float(np.median(steps)) if len(steps) else 0.0


def _as_iso(column: Column, form: DateFormat) -> Column:
    ticks = parse_dates(column.texts, form)
    texts = np.strings.replace(ticks.astype("M8[s]").astype(str), "T00:00:00", "")
    texts = np.where(ticks == NOT_A_DATE, column.texts.to_pylist(), texts)
    return Column(pa.array(texts.tolist(), pa.string()), column.codes)


def _decimal_marks(pieces: list[Piece]) -> list[str]:
    """Take each piece's mark from its cells, else from those with its separator, else from that."""
    separators = [piece.block.settings.get("separator") for piece in pieces]
    votes = [
        decimal_evidence(p.block.cells[name].sample for name in p.measures[:20]) for p in pieces
    ]
    evident = [max(own, key=own.__getitem__) if any(own.values()) else None for own in votes]
    if len(set(separators)) == 1 and len(set(filter(None, evident))) < 2:
        return ["point"] * len(pieces)  # alike, so that parsing decides or asks
    usual = {"semicolon": "comma"} | {s: m for s, m in zip(separators, evident, strict=True) if m}
    return [mark or usual.get(s, "point") for s, mark in zip(separators, evident, strict=True)]


def _with_point(column: Column, mark: str) -> Column:
    values = parse_numbers(Column(column.texts, np.arange(len(column.texts))), mark).values
    pairs = zip(column.texts.to_pylist(), values.tolist(), strict=True)
    texts = [text if np.isnan(value) else cell_as_text(value) for text, value in pairs]
    return Column(pa.array(texts, pa.string()), column.codes)
