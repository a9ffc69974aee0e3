"""From a table of text to one regular series, with an account of all that was done."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bjcore.arrays import Floats, Ints
from bjcore.data import account, roles
from bjcore.data.numbers import Numbers
from bjcore.data.options import ReadOptions
from bjcore.data.periods import Placement, place
from bjcore.data.remarks import name_periods, suspicious_values
from bjcore.data.rows import (
    ask_about_repeats,
    data_rows,
    filtered_rows,
    rows_in_range,
)
from bjcore.data.season import seasonal_period
from bjcore.data.table import Table
from bjcore.data.timing import Timing, find_timing, trim_partial_ends
from bjcore.data.values import other_values, read_values
from bjcore.data.wording import quoted
from bjcore.errors import DataError
from bjcore.findings import Finding
from bjcore.lazy import cached_property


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
        return other_values(self._table, str(column), str(self.options.decimal))[self.rows]

    def part(self, chosen: Ints, values: Floats) -> tuple[Floats, int, int]:
        """Build a series from some of the rows in use, as a filter on them would.

        Returns its values, its seasonal period, and by how many periods it ends early.
        """
        whole, timing, options = self._parts.placement, self._parts.timing, self.options
        own = Placement(np.arange(len(chosen)), whole.slots[chosen], whole.index)
        own = own.between(int(own.slots.min()), len(whole.index))
        opening = self._parts.ticks[whole.rows[chosen]].min()
        timing = replace(timing, covered=timing.covered[timing.covered >= opening])
        own, _ = trim_partial_ends(own, timing, options)
        series = own.combine(values[chosen], str(options.combine), str(options.gaps))
        series = series[: max(0, len(series) - len(self._placement.index) + len(self.series))]
        if not len(known := np.flatnonzero(~np.isnan(series))):
            return series[:0], 1, 0
        kept = series[known[0] : known[-1] + 1]
        period, _ = seasonal_period(kept, timing.rhythm, self._parts.cycle)
        return kept, period, len(series) - 1 - int(known[-1])

    @cached_property
    def others(self) -> pd.DataFrame:
        """The other columns of numbers from the series' first period to the file's last.

        Prices are averaged and amounts summed.
        """
        columns = {}
        for name in self.value_columns:
            if name != self.options.value and not roles.names_label(name):
                values = other_values(self._table, name, str(self.options.decimal))
                is_flag = np.isin(values[~np.isnan(values)], (0, 1)).all()
                how = "mean" if is_flag else roles.natural_combination(name)
                gaps = "unknown" if how == "mean" else str(self.options.gaps)
                columns[name] = self._placement.combine(values, how, gaps)
        return pd.DataFrame(columns, index=self._placement.index)


@dataclass(frozen=True, eq=False)
class _Parts:
    """What `Reading.part` needs: the placement before any end was trimmed, and whole columns."""

    placement: Placement
    values: Floats
    ticks: Ints
    timing: Timing
    cycle: int


def read_series(table: Table, options: ReadOptions) -> Reading:
    """Build the series that `options` ask for, proposing whatever they leave open.

    Raises `Question` where the file is ambiguous, and `DataError` where it cannot be used.
    """
    date, value, candidates = roles.choose_columns(table, options)
    moments = roles.read_moments(table, date, options)
    numbers, decimal, number_notes = read_values(table, value, options)
    wanted, filter_notes = filtered_rows(table, options.where)
    kept, row_notes = data_rows(table, date, moments, numbers, wanted)
    in_range = rows_in_range(moments, options)
    kept, out_of_range = kept & in_range, kept & ~in_range
    if np.isnan(numbers.values[kept]).all():
        raise DataError(
            f"The rows chosen have no numbers in {quoted(value)}. "
            "Choose another column, filter or date range."
        )
    timing = find_timing(table, date, moments, kept, in_range, options.freq)
    placement = place(moments.ticks, kept, timing.rhythm, int(timing.covered[-1]))
    if options.combine is None and not timing.transactions:
        instants = moments.ticks if moments.instants is None else moments.instants
        ask_about_repeats(table, date, candidates, instants, kept)
    combine = options.combine or roles.natural_combination(value)
    settled = replace(
        options,
        **table.settings,
        date=date,
        value=value,
        freq=timing.rhythm.freq if timing.rhythm else None,
        gaps=options.gaps or ("zero" if timing.transactions and combine != "mean" else "unknown"),
        combine=combine,
        partial=options.partial or "drop",
        date_order=moments.order,
        decimal=decimal,
    )
    parts = _Parts(placement, numbers.values, moments.ticks, timing, moments.cycle)
    placement, end_notes = trim_partial_ends(placement, timing, settled)
    onward, series, empty_notes = _build_series(placement, numbers, settled)
    placement = onward.between(0, len(series))
    period, season_notes = seasonal_period(np.asarray(series), timing.rhythm, moments.cycle)
    notes = (
        *table.notes,
        *account.proposal_notes(table, options, settled, candidates),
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
    series = pd.Series(values[first:stop], placement.index[: stop - first], name=name)
    return placement, series, notes
