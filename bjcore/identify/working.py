"""The series as the model sees it: transformed, then differenced."""

import numpy as np

from bjcore.arrays import Floats
from bjcore.model.observations import Observations
from bjcore.stats.correlogram import difference, is_flat
from bjcore.stats.transform import BoxCox


def working_series(data: Observations, power: float | None, differences: tuple[int, ...]) -> Floats:
    """Return the transformed, differenced values; exactly constant if only rounding is left."""
    data.check_domain(power)
    transform = BoxCox.amid(data.values, power)
    levels = transform.apply(data.values)
    values = difference(levels, differences)
    known = ~np.isnan(values)
    if known.any() and is_flat(values, float(np.nanmax(np.abs(levels)))):
        values = np.where(known, np.median(values[known]), np.nan)
    return values
