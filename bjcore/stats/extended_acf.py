"""The extended autocorrelations of Tsay and Tiao (1984)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bjcore.arrays import Flags, Floats
from bjcore.errors import DataError
from bjcore.stats.correlogram import correlogram, is_flat, standardised


@dataclass(frozen=True, eq=False)
class ExtendedAcf:
    """A table with a row for each AR order and a column for each MA order, both from 0."""

    values: Floats
    significant: Flags

    @property
    def corner(self) -> tuple[int, int] | None:
        """The simplest (p, q) at the tip of a wedge of insignificant cells, if there is one."""
        rows, columns = self.significant.shape
        cells = sorted(np.ndindex(rows - 1, columns - 2), key=sum)
        for p, q in cells:
            if not (self.significant[p, q : q + 2].any() or self.significant[p + 1, q + 1]):
                return p, q
        return None


def extended_acf(values: Floats, most_ar: int = 5, most_ma: int = 7) -> ExtendedAcf:
    """Return the table. An ARMA(p, q) shows as a wedge of zeros with its tip at row p, column q."""
    highest, n = most_ar + most_ma + 1, int(np.count_nonzero(~np.isnan(values)))
    if n < 2 * highest + 4 or is_flat(values):
        raise DataError(f"The extended ACF needs {2 * highest + 4} or more changing values.")
    scores = standardised(values)
    windows = [sliding_window_view(scores, order + 1)[:, ::-1] for order in range(highest + 1)]
    # Each filter is an AR polynomial from its leading 1, first by least squares, then iterated.
    filters = [np.append(1.0, -np.linalg.lstsq(rows[:, 1:], rows[:, 0])[0]) for rows in windows]
    table = np.zeros((most_ar + 1, most_ma + 1))
    for q in range(most_ma + 1):
        if not all(1e-12 < abs(own[-1]) < 1e12 for own in filters):
            raise DataError("These values follow too exact a pattern for an extended ACF.")
        filters = [
            (longer - np.append(0.0, own) * longer[-1] / own[-1])[:-1]
            for own, longer in pairwise(filters)
        ]
        for p in range(most_ar + 1):
            table[p, q] = correlogram(windows[p] @ filters[p], q + 1).acf[q]
    lost = np.add.outer(np.arange(most_ar + 1), np.arange(most_ma + 1)) + 1
    return ExtendedAcf(table, np.abs(table) > 2 / np.sqrt(n - lost))
