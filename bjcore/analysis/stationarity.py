"""The transform and differences in force, and the series that they leave."""

import numpy as np
import pandas as pd

from bjcore.analysis.choices import NO_TRANSFORM, Analysis
from bjcore.analysis.memory import DATA, MODEL, TRANSFORM, remembered
from bjcore.analysis.series import period_of, training_data
from bjcore.errors import DataError
from bjcore.identify.differencing import DifferencingAdvice, UnitRootTests, advise_differencing
from bjcore.identify.transform import TransformAdvice, advise_transform
from bjcore.identify.working import working_series
from bjcore.model.edits import with_stationarity
from bjcore.model.spec import Spec
from bjcore.stats.correlogram import Correlogram, correlogram, default_lags
from bjcore.stats.transform import BoxCox


@remembered(DATA)
def transform_advice(analysis: Analysis) -> TransformAdvice:
    """Return the recommended transform."""
    return advise_transform(training_data(analysis), period_of(analysis))


def power_of(analysis: Analysis) -> float | None:
    """Return the Box-Cox λ in force; None for no transform."""
    if analysis.transform is None:
        return transform_advice(analysis).power
    return None if analysis.transform == NO_TRANSFORM else analysis.transform


@remembered(TRANSFORM)
def differencing_advice(analysis: Analysis) -> DifferencingAdvice:
    """Return the recommended differences under the transform in force."""
    data, power = training_data(analysis), power_of(analysis)
    try:
        data.check_domain(power)
    except DataError:  # reported where the transform is applied; the sliders still need values
        power = None
    return advise_differencing(data, power, period_of(analysis))


@remembered(MODEL)
def framed_model(analysis: Analysis) -> Spec:
    """Return the user's model, or white noise, under the transform and differences in force."""
    if analysis.differences is None:
        advice = differencing_advice(analysis)
        d, big_d = advice.regular, advice.seasonal
    else:
        d, big_d = analysis.differences
    model = analysis.model or Spec()
    return with_stationarity(model, power_of(analysis), d, big_d, period_of(analysis))


@remembered(DATA)
def differenced(analysis: Analysis, power: float | None, differences: tuple[int, ...]) -> pd.Series:
    """Return the training data transformed and differenced, with their dates."""
    data = training_data(analysis)
    values = working_series(data, power, differences)
    if not differences:
        values = values + BoxCox.amid(data.values, power).offset
    return pd.Series(values, data.index[len(data.values) - len(values) :])


def working_of(analysis: Analysis) -> pd.Series:
    """Return the series whose AR and MA terms are to be identified."""
    spec = framed_model(analysis)
    return differenced(analysis, spec.boxcox, spec.differences)


@remembered(DATA)
def correlogram_after(
    analysis: Analysis, power: float | None, differences: tuple[int, ...], reach: int
) -> Correlogram:
    """Return the correlogram after any transform and differences, for seasons `reach` long."""
    values = working_series(training_data(analysis), power, differences)
    return correlogram(values, default_lags(int(np.count_nonzero(~np.isnan(values))), reach))


def correlogram_of(analysis: Analysis) -> Correlogram:
    """Return the correlogram of the working series."""
    spec = framed_model(analysis)
    reach = max(period for _, period in spec.blocks)
    return correlogram_after(analysis, spec.boxcox, spec.differences, reach)


@remembered(DATA)
def _tests(analysis: Analysis, power: float | None, differences: tuple[int, ...]) -> UnitRootTests:
    return UnitRootTests.of(working_series(training_data(analysis), power, differences))


def unit_root_tests(analysis: Analysis) -> UnitRootTests:
    """Return ADF and KPSS on the working series."""
    spec = framed_model(analysis)
    return _tests(analysis, spec.boxcox, spec.differences)
