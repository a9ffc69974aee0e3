"""A model and its data as the flat arrays that the kernels take."""

from typing import NamedTuple, TypeVar

import numpy as np

from bjcore.arrays import Flags, Floats, Ints

AR, MA, DENOMINATOR = 0, 1, 2
# In `Sample.filters`: the column stands as it is, or is passed through the ARMA filter.
UNFILTERED, THROUGH_NOISE = -1, -2
ML, CSS, ULS = 0, 1, 2
NO_RESTARTS, UNSCORED = np.zeros((0, 0)), np.zeros(0, dtype=np.bool_)


class Layout(NamedTuple):
    """The lag-polynomial factors. Factor f owns coefficients `starts[f]` to `starts[f + 1]`."""

    starts: Ints
    sides: Ints  # per factor: AR, MA or DENOMINATOR
    whole: Flags  # per factor: searched over its partial autocorrelations
    lags: Ints  # per coefficient
    held: Floats  # per coefficient: its fixed value, or NaN when it is estimated


class Sample(NamedTuple):
    """Differenced columns: pulses for unknown values, then regressors, then the series."""

    columns: Floats  # one row a column; the first `len(differencing) - 1` entries are run-in
    filters: Ints  # per column: the factor that divides it, or one of the two codes above
    held: Floats  # per column: its fixed coefficient, or NaN
    pulses: int
    unknown: Flags  # per differenced period: left to the Kalman filter
    differencing: Floats


Packed = TypeVar("Packed", Layout, Sample)


def unnamed(record: Packed) -> Packed:
    """Return a record as a plain tuple, for a kernel's argument in a hot loop.

    numba checks the types of those several times as fast, as it has no field names to read.
    """
    return record[:]  # type: ignore[return-value]
