"""A change of units only rescales the answer."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import bjcore
from bjcore import Spec
from tests import classics

# The two searches see data that differ by rounding. Each stops within 1e-9 of the top
# log-likelihood, which is √(2e-9) ≈ 5e-5 standard errors from its place.
STOPPING = 1e-4


@pytest.mark.parametrize("factor", [1e-6, 1e9])
@pytest.mark.parametrize("power", [None, 0.0, 0.5, -1.0])
@settings(derandomize=True, database=None, deadline=None, max_examples=20)
@given(
    seed=st.integers(0, 10_000),
    order=st.sampled_from([(1, 0, 0), (2, 0, 1), (0, 1, 1), (1, 1, 0)]),
    seasonal=st.sampled_from([(0, 0, 0), (1, 0, 0), (0, 1, 1)]),
    method=st.sampled_from(["ml", "css"]),
    gaps=st.sets(st.integers(0, 119), max_size=3),
    with_input=st.booleans(),
)
def test_rescaling(factor, power, seed, order, seasonal, method, gaps, with_input):
    ar = np.convolve([1, -1.1, 0.4], [1, 0, 0, 0, -0.9])
    series = classics.with_unknown(200 + classics.simulated(ar, [1, 0.4], 120, seed), gaps)
    exog = pd.DataFrame({"x": classics.simulated([1], [1], 126, seed + 1)}) if with_input else None
    spec = Spec(order, seasonal, 4, power, constant=True)
    base = bjcore.fit(series, spec, exog, method)
    scaled = bjcore.fit(series * factor, spec, exog, method)

    stretch = factor ** (1.0 if power is None else power)
    names = base.params.index
    units = pd.Series(np.where(names.isin(spec.arma_names), 1.0, stretch), names)
    moved = abs(scaled.params / units - base.params) / base.stderr
    # A transform shifts the mean as well, which the forecasts below account for.
    assert (moved.drop([] if power is None else "mean", errors="ignore") < STOPPING).all()
    assert_allclose(scaled.stderr / units, base.stderr, rtol=1e-3)  # finite differences
    assert scaled.loglik + base.nobs * np.log(stretch) == pytest.approx(base.loglik, abs=STOPPING)
    assert_allclose(scaled.residuals / stretch, base.residuals, atol=STOPPING * base.sigma2**0.5)
    for point in ("median", "mean"):
        ours, expected = (fit.forecast(6, point=point).to_frame() for fit in (scaled, base))
        assert_allclose(ours / factor, expected, rtol=0, atol=STOPPING * series.std())
