"""Preliminary estimates from the autocorrelations, by the method of moments."""

import numpy as np

from bjcore.arrays import Floats
from bjcore.errors import DataError
from bjcore.model.edits import factor_at
from bjcore.model.spec import Spec
from bjcore.stats.correlogram import Correlogram


def _moving_average(covariances: Floats) -> Floats | None:
    """Return the invertible θ with these autocovariances, if there is one."""
    q = len(covariances) - 1
    roots = np.roots(np.concatenate([covariances[:0:-1], covariances]))
    inside = roots[np.abs(roots) < 1 - 1e-6]
    return np.atleast_1d(np.poly(inside)).real[1:] if len(inside) == q else None


def _moments(rho: Floats, p: int, q: int) -> tuple[Floats, Floats | None]:
    """Solve the Yule-Walker equations beyond lag q, then factor what the AR part leaves."""
    lags = np.arange(q + 1, q + p + 1)
    phi = np.linalg.lstsq(rho[np.abs(lags[:, None] - np.arange(1, p + 1))], rho[lags])[0]
    ar, places = np.append(1.0, -phi), np.arange(p + 1)
    left = [ar @ rho[np.abs(lag + places[:, None] - places)] @ ar for lag in range(q + 1)]
    return phi, _moving_average(np.array(left))


def preliminary_estimates(correlogram: Correlogram, spec: Spec) -> dict[str, float]:
    """Return Box and Jenkins' starting values by name, each block from its own lags.

    A value is NaN where no invertible model has these autocorrelations.
    """
    estimates: dict[str, float] = {}
    for block in range(len(spec.blocks)):
        ar, ma = factor_at(spec, block, "ar"), factor_at(spec, block, "ma")
        if not (ar.powers or ma.powers):
            continue
        # A lone term, such as the second seasonal lag, is a first-order model at its own lag.
        unit = int(np.gcd.reduce([*ar.lags, *ma.lags]))
        p, q = (max(factor.lags, default=0) // unit for factor in (ar, ma))
        rho = np.append(1.0, correlogram.acf)[::unit]
        if len(rho) <= p + q:
            raise DataError(
                f"Preliminary estimates of this model need autocorrelations up to lag "
                f"{(p + q) * unit}, and there are {len(correlogram.acf)}. Use a smaller model."
            )
        for factor, values in zip((ar, ma), _moments(rho, p, q), strict=True):
            for name, lag in zip(factor.names, factor.lags, strict=True):
                estimates[name] = np.nan if values is None else float(values[lag // unit - 1])
    return estimates
