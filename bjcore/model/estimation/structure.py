"""What estimation needs to know of a model before it sees any data, worked out once."""

from dataclasses import dataclass
from functools import lru_cache

from bjcore.arrays import Floats
from bjcore.model.estimation.starts import first_start
from bjcore.model.lags import layout_of, longest_lag
from bjcore.model.packed import Layout
from bjcore.model.spec import Spec


@dataclass(frozen=True, eq=False, slots=True)
class Structure:
    """A model's lag polynomials, as the kernels and the checks of size take them."""

    spec: Spec
    layout: Layout
    names: tuple[str, ...]
    start: Floats  # shared, so a search must copy it
    longest_lag: int
    longest_estimated_lag: int
    ar_degree: int  # of all that side's factors multiplied out
    ma_degree: int


@lru_cache(maxsize=4096)
def structure_of(spec: Spec) -> Structure:
    """Describe the lag polynomials of `spec`."""
    degrees = (
        sum(f.powers[-1] * f.step for f in spec.factors if f.side == side) for side in ("ar", "ma")
    )
    lags = longest_lag(spec), longest_lag(spec, estimated=True)
    names = tuple(name for factor in spec.factors for name in factor.names)
    return Structure(spec, layout_of(spec), names, first_start(spec), *lags, *degrees)
