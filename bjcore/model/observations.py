"""A caller's series and regressors, checked once and held as arrays."""

import warnings
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bjcore.arrays import Floats
from bjcore.errors import DataError
from bjcore.lazy import cached_property
from bjcore.model.frames import in_pandas, in_time_order, with_dates
from bjcore.stats.transform import transform_name
from bjcore.timeindex.timeline import period_labels

_LARGEST = 1e100  # squares of anything larger overflow in the variance


@dataclass(frozen=True, eq=False)
class Observations:
    """Equally spaced values, NaN where unknown. Inputs may run on into the future."""

    values: Floats
    given_index: pd.Index | None = None
    inputs: dict[str, Floats] = field(default_factory=dict)
    # For an input whose future is a forecast: its error at each lead from one unit shock.
    input_errors: dict[str, Floats] = field(default_factory=dict)
    name: str = "Value"

    @property
    def series(self) -> pd.Series:
        """The values under their name."""
        return pd.Series(self.values, self.index, name=self.name)

    @cached_property
    def index(self) -> pd.Index:
        """The caller's index, or positions from 0."""
        return pd.RangeIndex(len(self.values)) if self.given_index is None else self.given_index

    def name_of(self, position: int) -> str:
        """Name an observation for a message: "Mar 2023" or "observation 37"."""
        if isinstance(self.given_index, pd.DatetimeIndex | pd.PeriodIndex):
            return period_labels(self.given_index)[position]
        return f"observation {position + 1}"

    def check_domain(self, power: float | None) -> None:
        """Refuse a Box-Cox power that one of the values rules out."""
        if power is None:
            return
        refused = self.values < 0 if power > 0 else self.values <= 0
        if np.count_nonzero(refused):
            position = int(refused.argmax())
            needs = "values of zero or more" if power > 0 else "values above zero"
            remedy = "no transform" if (self.values < 0).any() else "the square root or none"
            raise DataError(
                f"The {transform_name(power)} transform needs {needs}, but "
                f"{self.name_of(position)} is {self.values[position]:g}. Choose {remedy}."
            )

    def head(self, count: int) -> "Observations":
        """Return the first `count` observations. The inputs keep their later values."""
        return replace(self, values=self.values[:count], given_index=self.index[:count])


def as_floats(values: object, what: str) -> Floats:
    """Return one column of numbers as a fresh array, with NaN for the unknown ones."""
    try:
        if isinstance(values, pd.Series | pd.DataFrame):
            plain = values.to_numpy()
            if plain.dtype.kind == "O":
                plain = values.to_numpy(dtype=float, na_value=np.nan)
        else:
            plain = np.asarray(values)
        if plain.dtype.kind not in "biufO":
            raise TypeError
        array = np.array(plain, dtype=float)
        if isinstance(values, np.ma.MaskedArray):
            array[np.ma.getmaskarray(values)] = np.nan
    except (TypeError, ValueError, OverflowError):
        raise DataError(
            f"{what} holds something other than numbers. Convert it to numbers, with NaN for "
            "unknown values."
        ) from None
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0].copy()
    if array.ndim != 1:
        raise DataError(f"{what} must be one column of numbers, but its shape is {array.shape}.")
    too_large = np.abs(array) > _LARGEST
    if np.count_nonzero(too_large):
        position = int(too_large.argmax())
        raise DataError(
            f"{what} is {array[position]:g} at observation {position + 1}. Correct that value, "
            "or mark it as unknown with NaN."
        )
    return array


def as_frame(exog: pd.DataFrame | ArrayLike | None) -> pd.DataFrame:
    """Return regressors as a table; unnamed columns are x1, x2, …."""
    table = in_pandas(exog)
    if isinstance(table, pd.Series):
        table = table.to_frame("x1" if table.name in (None, "") else table.name)
    elif not isinstance(table, pd.DataFrame):
        try:
            table = pd.DataFrame(table)
        except (TypeError, ValueError):
            raise DataError("exog must be a DataFrame with one column a regressor.") from None
        if isinstance(table.columns, pd.RangeIndex):
            table.columns = [f"x{number + 1}" for number in table.columns]
    dated: pd.DataFrame = with_dates(table)
    return dated


def as_inputs(exog: pd.DataFrame) -> dict[str, Floats]:
    """Return regressors by name."""
    names = [str(name) for name in exog.columns]
    for name in names:
        if names.count(name) > 1:
            raise DataError(f"Two regressors are called “{name}”. Give each its own name.")
    return {
        name: as_floats(exog.iloc[:, at], f"The regressor “{name}”")
        for at, name in enumerate(names)
    }


def check_alignment(exog: pd.DataFrame, expected: pd.Index) -> None:
    """Refuse dated regressors whose first rows are not the `expected` dates."""
    own = exog.index
    if isinstance(own, pd.DatetimeIndex) and isinstance(expected, pd.PeriodIndex):
        own = own.tz_localize(None).to_period(expected.freqstr)
    elif isinstance(own, pd.PeriodIndex) and isinstance(expected, pd.DatetimeIndex):
        expected = expected.tz_localize(None).to_period(own.freqstr)
    count, dated = min(len(expected), len(own)), isinstance(own, pd.DatetimeIndex | pd.PeriodIndex)
    if dated and type(own) is type(expected) and not own[:count].equals(expected[:count]):
        pairs = zip(own, expected, strict=False)
        given, wanted = next((pair for pair in pairs if pair[0] != pair[1]), ("", ""))
        names = ", ".join(f"“{name}”" for name in as_inputs(exog))
        raise DataError(
            f"The dates of {names} do not line up with the series: {given} stands where "
            f"{wanted} is needed. Reindex the regressors to the same dates."
        )


def warn_of_other_labels(exog: object, expected: pd.Index) -> None:
    """Warn if numbered regressors are matched by position to rows with other numbers."""
    own = getattr(exog, "index", None)
    if not isinstance(own, pd.Index) or {own.dtype.kind, expected.dtype.kind} - {"i", "u"}:
        return
    count = min(len(own), len(expected))
    if (differs := own[:count] != expected[:count]).any():
        at = int(differs.argmax())
        warnings.warn(
            f"The regressors were matched by position, so their row {own[at]} went with the "
            f"series' row {expected[at]}. To match by label, reindex them; to keep this, give "
            "them the series' index.",
            stacklevel=4,
        )


def observe(
    series: pd.Series | ArrayLike,
    exog: pd.DataFrame | ArrayLike | None = None,
    all_day: bool = False,
) -> Observations:
    """Check what a caller passed. Absent dates become unknown, and regressors keep their rows."""
    if is_indexed := isinstance(series, pd.Series | pd.DataFrame):
        warn_of_other_labels(exog, series.index)
    series, table = in_time_order(
        with_dates(series), None if exog is None else as_frame(exog), all_day
    )
    values, name = as_floats(series, "The series"), getattr(series, "name", None)
    if np.count_nonzero(np.isnan(values)) == len(values):
        raise DataError("The series has no known values. Choose a column that holds numbers.")
    index = series.index if is_indexed else None
    name = "Value" if name is None else str(name)
    if table is None:
        return Observations(values, index, name=name)
    if index is not None:
        check_alignment(table, index)
    inputs = as_inputs(table)
    for title, column in inputs.items():
        if len(column) < len(values):
            raise DataError(
                f"The regressor “{title}” has {len(column)} rows, and the series {len(values)}. "
                "Give it a value for every period."
            )
    return Observations(values, index, inputs, name=name)
