"""The series as the model sees it: transformed, then differenced."""

from dataclasses import replace

import numpy as np

from bjcore.arrays import Floats
from bjcore.model.observations import Observations
from bjcore.model.regressors import regressors_of
from bjcore.model.spec import Spec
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


def regression_part(data: Observations, spec: Spec, working: Floats) -> Floats:
    """Return what the trend and regressors explain of the working series, by least squares."""
    known = ~np.isnan(working)
    regressors = regressors_of(replace(spec, constant=False), data, 0, len(data.values))
    if not regressors or known.sum() <= len(regressors) + 2:
        return np.zeros(len(working))
    columns = np.array([regressor.values[-len(working) :] for regressor in regressors]).T
    columns = columns - columns[known].mean(axis=0)
    columns /= np.maximum(np.abs(columns).max(axis=0), 1e-300)
    return np.asarray(columns @ np.linalg.lstsq(columns[known], working[known])[0])
