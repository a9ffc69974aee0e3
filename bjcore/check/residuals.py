"""Whether the residuals of a fit are white noise."""

from dataclasses import dataclass

import pandas as pd

from bjcore.errors import DataError
from bjcore.findings import Finding
from bjcore.model.result import Fit
from bjcore.model.spec import Spec
from bjcore.stats.correlogram import Correlogram, correlogram, default_lags
from bjcore.stats.outcome import Outcome
from bjcore.stats.portmanteau import default_test_lags, ljung_box


def estimated_arma_terms(spec: Spec) -> int:
    """Count the coefficients that the portmanteau tests take off their degrees of freedom."""
    return len(set(spec.arma_names) - dict(spec.fixed).keys())


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """The residuals, their correlogram, and the Ljung-Box test at the default lags."""

    residuals: pd.Series
    correlogram: Correlogram
    terms: int
    ljung_box: Outcome

    @property
    def white(self) -> bool:
        """Whether the residuals pass for white noise."""
        return not self.ljung_box.rejects

    @property
    def by_lag(self) -> list[Outcome]:
        """The Ljung-Box test at each number of lags that leaves it a degree of freedom."""
        lags = range(self.terms + 1, min(len(self.correlogram.acf), self.correlogram.n - 1) + 1)
        return [ljung_box(self.correlogram, count, self.terms) for count in lags]

    @property
    def verdict(self) -> Finding:
        """The answer in a sentence."""
        test = self.ljung_box
        evidence = f"Ljung-Box {test.statistic:.1f} at {test.lags} lags, {test.p_text}."
        if self.white:
            message = "Yes. The errors look like noise, so the model has used the pattern there is."
            return Finding("good", message, evidence)
        message = "No. The errors still hold a pattern, so another model should do better."
        return Finding("warning", message, evidence)


def diagnose(fit: Fit) -> Diagnosis:
    """Check a fit's residuals."""
    if fit.sigma2 == 0:
        raise DataError(
            "The model fits every value exactly, so there are no errors to check. "
            "Go on to the forecast."
        )
    residuals, terms = fit.residuals, estimated_arma_terms(fit.spec)
    period = max(period for _, period in fit.spec.blocks)
    lags = default_test_lags(fit.nobs, period, terms)
    bars = correlogram(residuals.to_numpy(), max(lags, default_lags(fit.nobs, period)))
    return Diagnosis(residuals, bars, terms, ljung_box(bars, lags, terms))
