"""Adding newer observations to those of a fit."""

import numpy as np
import pandas as pd

from bjcore.arrays import Floats
from bjcore.errors import DataError
from bjcore.model.frames import DateIndex
from bjcore.model.observations import Observations, observe


def _whole(old: Observations, new: Observations) -> tuple[pd.Series, int]:
    """Return the old values followed by the new, and the position at which the new ones start."""
    is_dated = isinstance(old.index, DateIndex) and type(old.index) is type(new.index)
    is_numbered = (
        old.index.dtype.kind == new.index.dtype.kind == "i" and new.index[0] > old.index[0]
    )
    if not (is_dated or is_numbered):
        if len(new.values) < len(old.values):
            raise DataError(
                f"The newer series has {len(new.values)} values, and the fit had "
                f"{len(old.values)}. Give the whole series, or give both of them dates."
            )
        return new.series, 0
    if new.index[0] < old.index[0] or new.index[-1] < old.index[-1]:
        raise DataError(
            "The newer series starts or ends before the fit's own. Give one that continues it, "
            "or fit again."
        )
    joined = pd.concat([old.series[old.index < new.index[0]], new.series])
    whole = (
        observe(joined).series
        if is_dated
        else joined.reindex(
            range(joined.index[0], joined.index[-1] + 1, int(np.diff(joined.index).min()))
        )
    )
    return whole, int((whole.index < new.index[0]).sum())


def extended(old: Observations, new: Observations) -> Observations:
    """Return the longer series. Where both have a period, the newer value counts."""
    whole, start = _whole(old, new)
    if unknown := new.inputs.keys() - old.inputs.keys():
        raise DataError(f"The fit has no regressor “{min(unknown)}”. Leave it out, or fit again.")

    def column(name: str) -> Floats:
        earlier = np.append(old.inputs[name], np.full(start, np.nan))[:start]
        values = np.append(earlier, new.inputs[name]) if name in new.inputs else old.inputs[name]
        if len(values) < len(whole):
            raise DataError(f"“{name}” has no values for the new periods. Give them as exog.")
        return values

    index = None if new.given_index is None else whole.index
    inputs = {name: column(name) for name in old.inputs}
    return Observations(whole.to_numpy(), index, inputs, name=old.name)
