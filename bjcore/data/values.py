"""Read a table's columns of numbers, settling the decimal mark from the whole table."""

import numpy as np

from bjcore.arrays import Floats
from bjcore.data.numbers import Numbers, currencies, decimal_evidence, is_numeric, parse_numbers
from bjcore.data.options import Question, ReadOptions
from bjcore.data.table import Table
from bjcore.data.wording import listed, quoted
from bjcore.errors import DataError
from bjcore.findings import Finding, Fix


def read_values(
    table: Table, name: str, options: ReadOptions
) -> tuple[Numbers, str, list[Finding]]:
    """Read a column of numbers (ones, if rows are counted), with its decimal mark and notes."""
    column = table.cells[name]
    if options.combine == "count":
        ones = np.where(column.filled(), 1.0, np.nan)
        return Numbers(ones, np.zeros(len(ones), dtype=bool)), options.decimal or "point", []
    decimal, notes = (options.decimal, []) if options.decimal else _settle_decimal(table, name)
    numbers = parse_numbers(column, decimal)
    if np.isnan(numbers.values).all():
        raise DataError(
            f"The column {quoted(name)} holds no numbers. Choose another, or another decimal mark."
        )
    if len(signs := currencies(column)) > 1:
        message = f"The column mixes currencies ({listed(signs)}), and nothing was converted."
        notes.append(Finding("warning", message, "Filter on one currency, or convert the values."))
    if decimal == "comma":
        notes.append(Finding("note", "Numbers were read with a decimal comma."))
    return numbers, decimal, notes


def _settle_decimal(table: Table, name: str) -> tuple[str, list[Finding]]:
    column = table.cells[name]
    votes = decimal_evidence([column])
    if bool(votes["point"]) != bool(votes["comma"]):
        return max(votes, key=lambda mark: votes[mark]), []
    point, comma = (parse_numbers(column, mark) for mark in ("point", "comma"))
    if all(votes.values()):
        rare = point if votes["point"] >= votes["comma"] else comma
        rows = table.cite(rare.unreadable & (point.unreadable != comma.unreadable), name)
        raise DataError(
            f"The column {quoted(name)} mixes decimal points and decimal commas: see {rows}. "
            "Write all its numbers in one way."
        )
    differ = np.abs(point.values - comma.values) > 0
    if not any(votes.values()) and differ.any():
        votes = decimal_evidence(
            cells.sample() for cells in table.cells.values() if is_numeric(cells)
        )
    if bool(votes["point"]) != bool(votes["comma"]) or not differ.any():
        return ("comma" if votes["comma"] else "point"), []
    row = int(differ.argmax())
    text = quoted(column.cell(row))
    as_point, as_comma = (f"{numbers.values[row]:.10g}" for numbers in (point, comma))
    if table.settings.get("separator") == "comma":
        # Programs that separate cells with commas write decimal points.
        fix = Fix(f"Read it as {as_comma}", {"decimal": "comma"})
        return "point", [Finding("note", f"{text} was read as {as_point}.", fix=fix)]
    meanings = {
        mark: f"{value} ({'a whole number' if whole else 'with decimals'})"
        for mark, value, whole in (
            ("point", as_point, "," in text),
            ("comma", as_comma, "." in text),
        )
    }
    raise Question(f"Which number is {text} in the column {quoted(name)}?", "decimal", meanings)


def other_values(table: Table, name: str, decimal: str) -> Floats:
    """Read a further column by its own decimal mark, or by `decimal` if it shows none."""
    votes = decimal_evidence([table.cells[name]])
    own = max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else decimal
    return parse_numbers(table.cells[name], own).values
