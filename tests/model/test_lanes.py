"""Each lane must give what the plain Python kernels give for that lane's point alone."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bjcore
from bjcore import Spec, Transfer
from bjcore.model import kernels
from bjcore.model.kernels.passes import one_pass
from bjcore.model.lags import layout_of
from bjcore.model.result import solution_of
from tests import classics

STEP = 1e-3
INPUT = {"x": np.random.default_rng(0).normal(size=60)}
MODELS = {
    "mixed": Spec((2, 1, 1), (1, 0, 1), 12, 0.0, constant=True),
    "transfer": Spec((1, 1, 0), boxcox=0.0, transfers=[Transfer("x", 1, 0, 1)]),
}


@pytest.mark.parametrize("method", ["ml", "css", "uls"])
@pytest.mark.parametrize("gaps", [[], [20], list(range(15, 58, 3))], ids=["none", "one", "many"])
@pytest.mark.parametrize("name", MODELS)
def test_the_hessian_by_lanes_is_that_of_plain_differences(name, gaps, method):
    series = classics.with_unknown(classics.airline()[:60], gaps).to_numpy()
    solution = solution_of(bjcore.fit(series, MODELS[name], pd.DataFrame(INPUT), method))
    model = (layout_of(solution.spec), solution.sample, solution.estimator)
    centre = solution.coefficients / 2  # well inside the admissible region
    least, free = one_pass(centre, *model)[3], np.arange(len(centre))

    def bend(direction):
        up, down = (one_pass(centre + side * direction, *model)[3] for side in (STEP, -STEP))
        return np.log(up * down / least**2) / STEP**2

    axes = np.eye(len(centre))
    expected = [[(bend(a + b) - bend(a) - bend(b)) / 2 for b in axes] for a in axes]
    for at, axis in enumerate(axes):
        expected[at][at] = bend(axis)
    found, _ = kernels.profile_derivatives(centre, *model, free, STEP, least)
    assert_allclose(found, expected, atol=1e-6)  # the filter settles to 1e-12, over STEP²
