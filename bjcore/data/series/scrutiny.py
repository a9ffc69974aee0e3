"""Test the reading that was chosen, and ask where it would give a series that means nothing."""

import re

import numpy as np

from bjcore.arrays import Flags
from bjcore.data.cells import vocabulary
from bjcore.data.cells.vocabulary import words
from bjcore.data.options import Question, answers_for
from bjcore.data.parse import Parsed, roles
from bjcore.data.parse.stamping import IN_FILE_ORDER
from bjcore.data.series.periods import Placement
from bjcore.findings import Fix
from bjcore.timeindex.timeline import unit_name
from bjcore.wording import listed, quoted

_MOST_KINDS, _MOST_ANSWERS, _FEWEST_PERIODS = 60, 5, 20
# What a label may say that its rows hold, the likeliest to be wanted first.
_KINDS = {
    "actual": {"actual", "actuals", "act", "ac", "ist", "real", "reel", "realise", "ty", "cy"},
    "sales": {*vocabulary.SALES_WORDS, "revenues", "income", "erlose", "ingresos"} - {"sold"},
    "units": {*vocabulary.QUANTITY_WORDS, "customers", "transactions", "visits", "stuck"},
    "budget": {"budget", "bud", "plan", "target", "goal", "soll", "quota", "presupuesto"},
    "forecast": {"forecast", "fcst", "fc", "estimate", "projection", "outlook", "prognose"},
    "earlier": {"ly", "py", "last", "prior", "previous", "vorjahr"},
    "cost": {"cost", "costs", "cogs", "expenses", "opex", "kosten", "couts", "tax", "vat"},
    "margin": {"margin", "profit", "ebit", "ebitda", "marge", "gewinn", "variance", "growth"},
    "price": {*vocabulary.LEVEL_WORDS, "index", "stock", "inventory"},
    "adjusted": {"seasonally"},
    "unadjusted": {"unadjusted", "original", "not", "nsa"},
}
_FILLERS = {
    *("net", "gross", "total", "of", "goods", "sold", "year", "operating", "unit", "value"),
    *("amount", "adjusted", "in", "per", "usd", "eur", "gbp", "k", "m", "fy", "latest", "revised"),
}
_KNOWN = _FILLERS.union(*_KINDS.values())
_KIND_COLUMNS = {
    *("scenario", "szenario", "measure", "measures", "metric", "kpi", "kennzahl", "statistic"),
    *("currency", "uom"),
}
_LONGER = {"D": "WM", "B": "WM", "W": "MQ", "M": "QY", "Q": "Y"}
_LONGER_NAMES = {"W": "week", "M": "month", "Q": "quarter", "Y": "year"}


class UnlikeRows(Question):
    """The labels in `column` name things that do not add up."""

    column = ""


def _kinds_of(label: str) -> frozenset[int]:
    said = words(label)
    kinds = (at for at, names in enumerate(_KINDS.values()) if said & names)
    return frozenset(kinds if said <= _KNOWN else ())


def _are_unlike(column: str, labels: list[str]) -> bool:
    kinds = [_kinds_of(label) for label in labels]
    named = [each for each in kinds if each]
    # "Net sales" and "Gross sales" are of one kind, and still do not add up.
    return (
        bool(words(column) & _KIND_COLUMNS)
        or any(
            0 in each and not re.fullmatch(r"\w{2,3}", x)
            for x, each in zip(labels, kinds, strict=True)
        )
        or len(named) >= max(2, len(labels) / 3)
    )


def ask_about_unlike_rows(parsed: Parsed, kept: Flags) -> None:
    """Ask before Actual is added to Budget, or revenue to costs."""
    table, asked = parsed.table, parsed.asked
    settled = {
        *roles.dating_columns(table, parsed.date),
        *(table.resolve(n) for n, _ in asked.where),
    }
    for name in parsed.labels if asked.combine is None else ():
        if name in settled or len(table.cells[name].texts) > _MOST_KINDS:
            continue
        texts = table.cells[name].take(kept).texts.to_pylist()
        labels = list({vocabulary.folded(text): text for text in texts if text}.values())
        if len(labels) > 1 and _are_unlike(name, labels):
            labels.sort(key=lambda label: sorted(_kinds_of(label))[::-1] or [len(_KINDS)])
            how = "mean" if words(parsed.value) & vocabulary.LEVEL_WORDS else "sum"
            answers = [
                Fix(f"Only {label}", {"where": (*asked.where, (name, label))})
                for label in labels[:_MOST_ANSWERS]
            ]
            question = UnlikeRows(
                f"The column {quoted(name)} holds {listed(labels)}, which do not seem to add up: "
                "which is to be forecast?",
                [*answers, Fix("All of them together", {"combine": how})],
                {"combine": how},
            )
            question.column = name
            raise question


def _ask_about_values(placement: Placement) -> None:
    """Ask before receipt numbers are added up, or the prices of single sales averaged."""
    parsed, name = placement.parsed, placement.parsed.value
    is_combined = placement.count().max() > 1
    count = Fix("Count the rows", {"combine": "count"})
    keep = {"value": name}
    is_named, is_alone = (
        roles.names_label(name),
        len({*parsed.table.columns} - roles.dating_columns(parsed.table, parsed.date)) == 1,
    )
    counts = roles.counts_upwards(parsed.table, name)
    if (is_combined and is_named) or (
        counts and (placement.timing.transactions or is_named or not is_alone)
    ):
        others = [each for each in parsed.measures if each != name][:_MOST_ANSWERS]
        answers = [Fix(f"Use {each}", {"value": each}) for each in others]
        raise Question(
            f"The numbers in {quoted(name)} look like identifiers, not sales. What is wanted?",
            [*[count] * bool(is_combined), *answers, Fix(f"Use {name} all the same", keep)],
            keep,
        )
    if placement.timing.transactions and placement.combination(name, None)[0] == "mean":
        raise Question(
            f"The rows are single sales, with only {quoted(name)} to go by. What is wanted?",
            [Fix(f"The total of {name}", {"combine": "sum"}), count, Fix("Its average", keep)],
            keep,
        )


def _ask_about_empty_periods(placement: Placement) -> None:
    """Ask if most periods have no row. Hours may well, since shops close at night."""
    frequency, rows = placement.timing.frequency, placement.count()
    freq = frequency.freq if frequency else ""
    if freq == "H" or len(rows) < _FEWEST_PERIODS or (rows == 0).mean() <= 0.5:
        return
    longer = {code: f"Totals per {_LONGER_NAMES[code]}" for code in _LONGER.get(freq, "")}
    gaps = {"zero": "Nothing was sold in them", "unknown": "Their values are unknown"}
    in_order = IN_FILE_ORDER if rows.max() == 1 else {}
    raise Question(
        f"Read by {quoted(placement.parsed.date)}, {(rows == 0).sum():,} of {len(rows):,} "
        f"{unit_name(placement.index)}s have no row: what does that mean?",
        [*answers_for("gaps", gaps), *answers_for("freq", longer), *answers_for("date", in_order)],
        {"gaps": placement.combination(placement.parsed.value, placement.parsed.asked.combine)[1]},
    )


def _ask_about_tables_side_by_side(parsed: Parsed) -> None:
    table, pair = parsed.table, (parsed.date, parsed.value)
    pairs = [pair, *(tuple(f"{name} ({k})" for name in pair) for k in range(2, _MOST_ANSWERS + 1))]
    pairs = [each for each in pairs if {*each} <= table.cells.keys()]
    rows = np.arange(min(len(table.rows), _FEWEST_PERIODS), dtype=np.int64)
    if len({tuple(table.cells[date].cells(rows)) for date, _ in pairs}) > 1:
        answers = [Fix(f"The table of {y}", {"date": x, "value": y}) for x, y in pairs]
        raise Question(
            "Tables with other dates stand side by side. Put them under one another to use them "
            "all, or say which is to be forecast.",
            answers,
            answers[0].changes,
        )


def scrutinise(placement: Placement) -> None:
    """Raise a `Question` about whatever the reader proposed that its result speaks against."""
    asked = placement.parsed.asked
    if asked.value is None and asked.date is None:
        _ask_about_tables_side_by_side(placement.parsed)
    if asked.value is None and asked.combine is None:
        _ask_about_values(placement)
    if asked.gaps is None and asked.freq is None and not asked.where:
        _ask_about_empty_periods(placement)
