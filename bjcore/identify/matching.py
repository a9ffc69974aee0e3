"""How well a model's shape matches a correlogram, without the series behind it."""

import math

import numpy as np

from bjcore.lazy import cached_property
from bjcore.model import kernels
from bjcore.model.estimation.starts import first_start
from bjcore.model.lags import layout_of
from bjcore.model.packed import CSS, NO_RESTARTS, UNFILTERED, UNSCORED, Sample
from bjcore.model.spec import Spec
from bjcore.stats.correlogram import Correlogram


class Matcher:
    """Scores ARMA shapes by the error variance that they would leave (Whittle's likelihood).

    The ψ weights of the autoregression through all the lags form a sequence with exactly these
    autocorrelations. Least squares on that sequence stands in for least squares on the series.
    """

    def __init__(self, correlogram: Correlogram, longest_ar_lag: int) -> None:
        self._correlogram = correlogram
        self._padding = longest_ar_lag
        self._scores: dict[Spec, float] = {}

    @cached_property
    def _sample(self) -> Sample:
        partials = self._correlogram.pacf[~np.isnan(self._correlogram.pacf)]
        phi = np.zeros(len(partials))
        for order, partial in enumerate(partials):
            kernels.step_up(phi, order, partial)
        psi = kernels.expand_ratio(np.ones(1), np.concatenate([[1.0], -phi]), 6 * len(phi) + 60)
        sequence = np.concatenate([np.zeros(self._padding), psi / np.linalg.norm(psi)])
        known = np.zeros(len(sequence), dtype=np.bool_)
        return Sample(
            sequence[None, :], np.array([UNFILTERED]), np.array([np.nan]), 0, known, np.ones(1)
        )

    def bic(self, spec: Spec) -> float:
        """Return the approximate BIC of the model's AR and MA terms; white noise scores 0."""
        if spec not in self._scores:
            point, n = first_start(spec).copy(), self._correlogram.n
            settings = self._sample, CSS, 1e-3, 40, UNSCORED
            share = kernels.minimise(point, NO_RESTARTS, layout_of(spec), *settings)[0]
            self._scores[spec] = n * math.log(share) + len(point) * math.log(n)
        return self._scores[spec]
