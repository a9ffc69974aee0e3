"""The regression columns of a model, differenced as the series is."""

from dataclasses import dataclass

import numpy as np

from bjcore.arrays import Floats
from bjcore.errors import DataError
from bjcore.model.observations import Observations
from bjcore.model.spec import Spec


@dataclass(frozen=True, eq=False)
class Regressor:
    """A differenced column, as long as the undifferenced series."""

    name: str
    values: Floats
    denominator: int = -1  # position of the factor that divides it


def difference_from_rest(values: Floats, differences: tuple[int, ...]) -> Floats:
    """Difference without losing rows, as if the first value had held for ever before."""
    if not differences:
        return values
    result: Floats = values - values[0]
    for lag in differences:
        result[lag:] -= result[:-lag].copy()
    return result


def _known_input(data: Observations, name: str, first: int, end: int) -> Floats:
    column = data.inputs[name][first:end]
    n = len(data.values)
    gaps: list[int] = (np.flatnonzero(np.isnan(column)) + first).tolist()
    # Where the series is unknown too, the regressor's value cannot matter.
    needed = [at for at in gaps if at >= n or not np.isnan(data.values[at])]
    if needed and needed[0] < n:
        raise DataError(
            f"The regressor “{name}” has no value for {data.name_of(needed[0])}. Fill it in, or "
            "mark the series as unknown there."
        )
    if needed or len(column) < end - first:
        given = (needed[0] if needed else first + len(column)) - n
        raise DataError(
            f"The forecast needs {end - n} future values of “{name}”, and has {given}. "
            "Supply the rest, or shorten the horizon."
        )
    return np.nan_to_num(column)


def regressors_of(spec: Spec, data: Observations, first: int, end: int) -> list[Regressor]:
    """Return the model's columns for positions `first` to `end`, which may lie ahead."""
    regressors = []
    if spec.constant:
        # After one difference the constant is a drift per period, whatever that difference's lag.
        per_difference = spec.differences[0] if len(spec.differences) == 1 else 1
        regressors.append(
            Regressor(spec.constant_name, np.full(end - first, per_difference, float))
        )
    if spec.trend:
        regressors.append(Regressor("trend", np.arange(first + 1.0, end + 1.0)))
    for name in data.inputs:
        column = _known_input(data, name, first, end)
        regressors.append(Regressor(name, difference_from_rest(column, spec.differences)))
    return regressors
