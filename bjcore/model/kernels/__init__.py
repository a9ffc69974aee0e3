"""Compiled loops. Call them as `kernels.name(...)`, which imports numba on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bjcore.model.kernels.ahead import look_ahead as look_ahead
    from bjcore.model.kernels.ahead import undo_differences as undo_differences
    from bjcore.model.kernels.curvature import profile_derivatives as profile_derivatives
    from bjcore.model.kernels.marquardt import minimise as minimise
    from bjcore.model.kernels.objective import to_coefficients as to_coefficients
    from bjcore.model.kernels.objective import transfer_columns as transfer_columns
    from bjcore.model.kernels.passes import one_pass as one_pass
    from bjcore.model.kernels.passes import sums_over as sums_over
    from bjcore.model.kernels.polynomials import apply_ratio as apply_ratio
    from bjcore.model.kernels.polynomials import autocovariances as autocovariances
    from bjcore.model.kernels.polynomials import expand_ratio as expand_ratio
    from bjcore.model.kernels.polynomials import multiply_factors as multiply_factors
    from bjcore.model.kernels.polynomials import step_up as step_up
else:

    def __getattr__(name: str) -> object:
        if not name.startswith("_"):
            for module in ("polynomials", "objective", "passes", "marquardt", "curvature", "ahead"):
                found = getattr(import_module(f"{__name__}.{module}"), name, None)
                if found is not None:
                    entry = import_module(f"{__name__}.compiled").entry
                    return globals().setdefault(name, entry(found))
        raise AttributeError(name)
