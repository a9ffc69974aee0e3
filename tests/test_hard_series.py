"""Hard series, with any orders, give finite forecasts with ordered limits or a clear refusal."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bjcore
from tests.analyses import HARD_SERIES

ORDERS = st.tuples(st.integers(0, 6), st.integers(0, 2), st.integers(0, 6))
SEASONAL = st.tuples(st.integers(0, 2), st.integers(0, 2), st.integers(0, 2))


def assert_sound(forecast):
    table = forecast.to_frame()[["lo95", "lo80", "forecast", "hi80", "hi95"]].to_numpy()
    assert np.isfinite(table).all()
    assert (np.diff(table) >= 0).all()


@pytest.mark.parametrize("kind", HARD_SERIES)
@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    spec=st.builds(
        bjcore.Spec,
        ORDERS,
        SEASONAL,
        st.just(12),
        st.sampled_from([None, None, 0.0, 0.5, -1.0, 2.0]),
        st.booleans(),
    ),
    method=st.sampled_from(["ml", "ml", "css", "uls"]),
    simulate=st.booleans(),
)
def test_any_model(kind, spec, method, simulate):
    try:
        fit = bjcore.fit(HARD_SERIES[kind], spec, method=method)
        forecast = fit.forecast(24, simulate=simulate)
    except bjcore.UserError as error:
        assert str(error).count(". ") >= 1  # noqa: PT017 (a cause, then a next step)
    else:
        assert_sound(forecast)
        assert "nan" not in fit.summary().lower()


@pytest.mark.parametrize("period", [1, 7, 12, 52])
@pytest.mark.parametrize("kind", HARD_SERIES)
def test_the_automatic_route_never_fails(kind, period):
    found = bjcore.auto(HARD_SERIES[kind], period)
    assert_sound(found.forecast(24))
    assert_sound(found.best.forecast(3))
    assert np.isfinite(found.forecast(6).total()).all()
    assert np.isfinite(bjcore.find_outliers(found.best)["size"].astype(float)).all()


@pytest.mark.parametrize("kind", HARD_SERIES)
def test_the_everyday_models_are_not_refused(kind):
    everyday = [bjcore.Spec((0, 1, 0)), bjcore.Spec((1, 0, 0)), bjcore.Spec((1, 1, 1))]
    everyday.append(bjcore.Spec((0, 1, 1), (0, 1, 1), 12))
    for spec in everyday[: 1 if kind == "three points" else None]:
        assert_sound(bjcore.fit(HARD_SERIES[kind], spec).forecast(24))
