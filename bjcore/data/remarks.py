"""The values of a regular series that are worth a second look."""

import numpy as np
import pandas as pd

from bjcore.arrays import Flags
from bjcore.data.timeline import iso_labels, period_labels, unit_name
from bjcore.data.wording import LISTED, counted, listed
from bjcore.findings import Finding, Fix

_RECENT = 12


def name_periods(index: pd.Index, which: Flags) -> str:
    """Return "2 months (Jan 2023, Mar 2023)" for the marked periods."""
    labels = period_labels(index)
    shown = [labels[position] for position in np.flatnonzero(which)[:LISTED]]
    total = int(which.sum())
    return f"{counted(total, unit_name(index))} ({listed(shown, total)})"


def suspicious_values(series: "pd.Series[float]") -> list[Finding]:
    """Point out a mostly-zero series, rare zeros among large values, and a low last value."""
    values = series.to_numpy()
    known = values[~np.isnan(values)]
    zeros = values == 0
    if zeros.sum() > len(known) / 2 and known.any():
        message = (
            f"{zeros.sum() / len(known):.0%} of the values are zero, which ARIMA suits poorly."
        )
        return [Finding("warning", message, "Totals over longer periods will forecast better.")]
    if len(known) <= _RECENT or known.min() < 0 or not known.any():
        return []
    notes = []
    others = known[known > 0]
    if 0 < zeros.mean() <= 0.05 and np.quantile(others, 0.05) > 0.2 * np.median(others):
        message = f"The value is zero in {name_periods(series.index, zeros)}, far below the rest."
        spans = tuple((date, date) for date in np.array(iso_labels(series.index))[zeros].tolist())
        advice = "It was kept. If it means that nothing was recorded, it is better unknown."
        notes.append(
            Finding("warning", message, advice, Fix("Take as unknown", {"ignored": spans}))
        )
    earlier = known[:-1][-2 * _RECENT :]
    usual = float(np.median(earlier))
    if 0 < known[-1] < min(0.5 * usual, 0.8 * earlier[earlier > 0].min(initial=usual)):
        last = period_labels(series.index)[-1]
        message = (
            f"The last value ({last}) is only {known[-1] / usual:.0%} of the usual, "
            f"so that {unit_name(series.index)} may be incomplete."
        )
        notes.append(Finding("warning", message, "It was kept.", _drop_last(series.index, last)))
    return notes


def _drop_last(index: pd.Index, label: str) -> Fix | None:
    if not isinstance(index, pd.DatetimeIndex) or unit_name(index) not in ("month", "day"):
        return None
    last = index[-1].replace(day=1) if unit_name(index) == "month" else index[-1]
    return Fix(f"Leave out {label}", {"end": (last - pd.Timedelta(days=1)).date().isoformat()})
