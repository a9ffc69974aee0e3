"""From a table of text to one regular series, with an account of all that was done."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bjcore.arrays import Flags, Floats, Ints
from bjcore.data import account, roles
from bjcore.data.date_formats import NOT_A_DATE
from bjcore.data.dates import Moments
from bjcore.data.frequency import Rhythm, coverage, find_rhythm, in_order, requested_rhythm
from bjcore.data.numbers import Numbers
from bjcore.data.options import NO_DATES, Question, ReadOptions
from bjcore.data.periods import Placement, are_transactions, busy_rhythm, partial_ends, place
from bjcore.data.remarks import name_periods, suspicious_values
from bjcore.data.rows import data_rows, filtered_rows, refuse_stray_dates, rows_in_range
from bjcore.data.season import seasonal_period
from bjcore.data.table import Table
from bjcore.data.vocabulary import LEVEL_WORDS, words
from bjcore.data.wording import quoted
from bjcore.errors import DataError
from bjcore.findings import Finding, Fix
from bjcore.lazy import cached_property

_ENOUGH_DATES = 8


@dataclass(frozen=True, eq=False)
class Reading:
    """A regular series (NaN = unknown), the options that give it, and notes on the way there.

    `period` is the proposed seasonal period, and `value_columns` are the columns of numbers.
    `unreadable` has the "Text" of each value that is not a number, by the file's row number.
    """

    series: "pd.Series[float]"
    options: ReadOptions
    period: int
    notes: tuple[Finding, ...]
    value_columns: tuple[str, ...]
    unreadable: pd.DataFrame = field(repr=False)
    _table: Table = field(repr=False)
    _placement: Placement = field(repr=False)
    _parts: "_Parts" = field(repr=False)

    @property
    def rows(self) -> Ints:
        """The positions in the table of the rows in use."""
        return self._parts.placement.rows

    def row_values(self, column: str | None = None) -> Floats:
        """Return the numbers in the rows in use: the values', or another column's."""
        if column in (None, self.options.value):
            return self._parts.values[self.rows]
        return roles.other_values(self._table, str(column), str(self.options.decimal))[self.rows]

    def part(self, chosen: Ints, values: Floats) -> tuple[Floats, int, int]:
        """Build a series from some of the rows in use, as a filter on them would.

        Returns its values, its seasonal period, and by how many periods it ends early.
        """
        whole, timing, options = self._parts.placement, self._parts.timing, self.options
        own = Placement(np.arange(len(chosen)), whole.slots[chosen], whole.index)
        own = own.between(int(own.slots.min()), len(whole.index))
        opening = self._parts.ticks[whole.rows[chosen]].min()
        timing = replace(timing, covered=timing.covered[timing.covered >= opening])
        own, _ = _trim_partial_ends(own, timing, options)
        series = own.combine(values[chosen], str(options.combine), str(options.gaps))
        series = series[: max(0, len(series) - len(self._placement.index) + len(self.series))]
        if not len(known := np.flatnonzero(~np.isnan(series))):
            return series[:0], 1, 0
        kept = series[known[0] : known[-1] + 1]
        return (
            kept,
            seasonal_period(kept, timing.rhythm, self._parts.cycle)[0],
            len(series) - 1 - int(known[-1]),
        )

    @cached_property
    def others(self) -> pd.DataFrame:
        """The other columns of numbers from the series' first period to the file's last.

        Prices are averaged and amounts summed.
        """
        columns = {}
        for name in self.value_columns:
            if name != self.options.value and not roles.names_label(name):
                values = roles.other_values(self._table, name, str(self.options.decimal))
                is_flag = np.isin(values[~np.isnan(values)], (0, 1)).all()
                how = "mean" if is_flag else _natural_combination(name)
                gaps = "unknown" if how == "mean" else str(self.options.gaps)
                columns[name] = self._placement.combine(values, how, gaps)
        return pd.DataFrame(columns, index=self._placement.index)


@dataclass(frozen=True, eq=False)
class _Timing:
    """The file's own rhythm and the series' (None without a calendar), and the dates covered."""

    own: Rhythm | None
    rhythm: Rhythm | None
    covered: Ints
    transactions: bool = False


@dataclass(frozen=True, eq=False)
class _Parts:
    """What `Reading.part` needs: the placement before any end was trimmed, and whole columns."""

    placement: Placement
    values: Floats
    ticks: Ints
    timing: _Timing
    cycle: int


def read_series(table: Table, options: ReadOptions) -> Reading:
    """Build the series that `options` ask for, proposing whatever they leave open.

    Raises `Question` where the file is ambiguous, and `DataError` where it cannot be used.
    """
    date, value, candidates = _choose_columns(table, options)
    moments = roles.read_moments(table, date, options)
    numbers, decimal, number_notes = _read_numbers(table, value, options)
    wanted, filter_notes = filtered_rows(table, options.where)
    kept, row_notes = data_rows(table, date, moments, numbers, wanted)
    in_range = rows_in_range(moments, options)
    kept, out_of_range = kept & in_range, kept & ~in_range
    if np.isnan(numbers.values[kept]).all():
        raise DataError(
            f"The rows chosen have no numbers in {quoted(value)}. "
            "Choose another column, filter or date range."
        )
    timing = _find_timing(table, date, moments, kept, in_range, options.freq)
    placement = place(moments.ticks, kept, timing.rhythm, int(timing.covered[-1]))
    if options.combine is None and not timing.transactions:
        instants = moments.ticks if moments.instants is None else moments.instants
        _ask_about_repeats(table, date, candidates, instants, kept)
    settled = replace(
        options,
        **table.settings,
        date=date,
        value=value,
        freq=timing.rhythm.freq if timing.rhythm else None,
        gaps=options.gaps or ("zero" if timing.transactions else "unknown"),
        combine=options.combine or _natural_combination(value),
        partial=options.partial or "drop",
        date_order=moments.order,
        decimal=decimal,
    )
    if settled.combine == "mean" and options.gaps is None:
        settled = replace(settled, gaps="unknown")
    parts = _Parts(placement, numbers.values, moments.ticks, timing, moments.cycle)
    placement, end_notes = _trim_partial_ends(placement, timing, settled)
    onward, series, empty_notes = _build_series(placement, numbers, settled)
    placement = onward.between(0, len(series))
    period, season_notes = seasonal_period(np.asarray(series), timing.rhythm, moments.cycle)
    notes = (
        *table.notes,
        *_proposal_notes(table, options, settled, candidates),
        *moments.notes,
        *number_notes,
        *filter_notes,
        *row_notes,
        *account.range_notes(moments.ticks[kept], out_of_range),
        *account.period_notes(placement, timing.own, timing.rhythm, settled),
        *account.spacing_notes(placement, timing.own, timing.rhythm, moments.ticks, settled),
        *end_notes,
        *empty_notes,
        *account.unknown_notes(table, placement, numbers, kept, settled),
        *suspicious_values(series),
        *season_notes,
    )
    unreadable = table.listing(numbers.unreadable & kept, value)
    return Reading(
        series, settled, period, notes, tuple(candidates), unreadable, table, onward, parts
    )


def _choose_columns(table: Table, options: ReadOptions) -> tuple[str, str, list[str]]:
    value = None if options.value is None else table.resolve(options.value)
    if options.date is None:
        date = roles.propose_date(table, value)
    else:
        date = NO_DATES if options.date == NO_DATES else table.resolve(options.date)
    candidates = roles.numeric_columns(table, date)
    if options.combine == "count" and not candidates:
        return date, value or date or table.columns[0], candidates
    if value == date and options.combine != "count":
        raise DataError(f"{quoted(date)} cannot be both date and value. Choose another column.")
    return date, value or roles.propose_value(table, candidates), candidates


def _proposal_notes(
    table: Table, asked: ReadOptions, settled: ReadOptions, numeric: list[str]
) -> list[Finding]:
    notes = []
    if asked.date is None and settled.date:
        notes += account.choice_notes("dates", settled.date, roles.date_columns(table))
    if asked.value is None and asked.combine != "count":
        notes += account.choice_notes("values", str(settled.value), numeric)
    return notes


def _read_numbers(
    table: Table, value: str, options: ReadOptions
) -> tuple[Numbers, str, list[Finding]]:
    if options.combine != "count":
        return roles.read_values(table, value, options)
    ones = np.where(table.cells[value].filled(), 1.0, np.nan)
    return Numbers(ones, np.zeros(len(ones), dtype=bool)), options.decimal or "point", []


def _natural_combination(name: str) -> str:
    return "mean" if words(name) & LEVEL_WORDS else "sum"


def _find_timing(
    table: Table, date: str, moments: Moments, kept: Flags, in_range: Flags, freq: str | None
) -> _Timing:
    distinct = in_order(moments.ticks[kept])
    if moments.unit is None:
        if freq is not None:
            raise DataError(
                "A frequency needs calendar dates, and none are in use. "
                "Choose a date column, or set the seasonal period instead."
            )
        return _Timing(None, None, distinct)
    refuse_stray_dates(table, date, moments.ticks, kept, distinct)
    # The whole export tells which days were covered, also those when one product did not sell.
    ticks = moments.ticks[in_range & (moments.ticks != NOT_A_DATE)]
    covered = distinct if len(ticks) == kept.sum() else in_order(ticks)
    own = find_rhythm(covered, moments.unit)
    transactions = are_transactions(ticks, own, covered)
    if transactions:
        refuse_stray_dates(table, date, moments.ticks, in_range, covered)
    else:
        covered, alone = distinct, find_rhythm(distinct, moments.unit)
        # A few scattered dates of one product say less about the rhythm than the whole table.
        if len(distinct) >= _ENOUGH_DATES and coverage(alone, distinct) > 0.9:
            own = alone
    proposed = busy_rhythm(own, distinct) if transactions else own
    rhythm = proposed if freq is None else requested_rhythm(freq, own, covered)
    return _Timing(own, rhythm, covered[covered >= distinct[0]], transactions)


def _ask_about_repeats(
    table: Table, date: str, numeric: list[str], ticks: Ints, kept: Flags
) -> None:
    """Ask before combining rows of one date that no label, such as a product, tells apart."""
    labels = [name for name in table.columns if name not in numeric or roles.names_label(name)]
    keys = pd.DataFrame({name: table.cells[name].distinct().codes[kept] for name in labels})
    keys[date] = ticks[kept]
    repeated = np.zeros(len(kept), dtype=bool)
    repeated[kept] = keys.duplicated(keep=False).to_numpy()
    # In a long table of many labels a few lines may well share theirs.
    if repeated.any() and not (keys[date].duplicated(keep=False) & ~repeated[kept]).any():
        raise Question(
            f"The same date comes more than once, in {table.cite(repeated, date)}: "
            "should such rows be added up or averaged?",
            "combine",
            {"sum": "Add them up", "mean": "Average them"},
        )


def _trim_partial_ends(
    placement: Placement, timing: _Timing, options: ReadOptions
) -> tuple[Placement, list[Finding]]:
    if not timing.rhythm or not timing.own or timing.rhythm.freq in (timing.own.freq, "H"):
        return placement, []
    late, early = partial_ends(timing.rhythm, timing.own, timing.covered, timing.transactions)
    length = len(placement.index)
    partial = np.zeros(length, dtype=bool)
    partial[0] = late
    partial[-1] |= early
    if not partial.any():
        return placement, []
    which = f"{name_periods(placement.index, partial)} that the file covers only in part"
    if options.partial == "keep" or partial.all():
        fix = None if partial.all() else Fix("Leave out", {"partial": "drop"})
        return placement, [Finding("warning", f"Kept {which}.", fix=fix)]
    note = Finding("note", f"Left out {which}.", fix=Fix("Keep", {"partial": "keep"}))
    return placement.between(int(late), length - early), [note]


def _build_series(
    placement: Placement, numbers: Numbers, options: ReadOptions
) -> tuple[Placement, "pd.Series[float]", list[Finding]]:
    """Combine the rows, and cut off periods without a value at either end.

    The placement keeps the later ones, whose rows may hold other columns' future values.
    """
    values = placement.combine(numbers.values, str(options.combine), str(options.gaps))
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        raise DataError("No whole period has a value. Choose a shorter frequency.")
    first, stop = int(known[0]), int(known[-1]) + 1
    outside = np.ones(len(values), dtype=bool)
    outside[first:stop] = False
    notes = []
    if outside.any():
        which = name_periods(placement.index, outside)
        notes.append(Finding("note", f"Left out {which} with no value, at the start or the end."))
    placement = placement.between(first, len(values))
    name = "Rows" if options.combine == "count" else options.value
    return (
        placement,
        pd.Series(values[first:stop], placement.index[: stop - first], name=name),
        notes,
    )
