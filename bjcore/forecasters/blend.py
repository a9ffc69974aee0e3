"""The blend of the plausible ARIMA models that a search finds."""

from dataclasses import dataclass, field

from bjcore.check.estimates import exact_fit_note
from bjcore.findings import Finding
from bjcore.forecasters.base import Fitted, Forecaster, Limits
from bjcore.forecasters.history import History
from bjcore.lazy import cached_property
from bjcore.model.prediction.distribution import Distribution
from bjcore.model.prediction.forecast import distribution_of
from bjcore.model.result import Fit
from bjcore.model.spec import Spec
from bjcore.select.auto import Selection, select, weighted_fits
from bjcore.select.space import Bounds


@dataclass(frozen=True, eq=False)
class FittedBlend(Fitted):
    """The outcome of a search."""

    selection: Selection

    library_call = "auto"
    limits = "those of its models together"

    @property
    def description(self) -> str:
        """The blend, by its heaviest member."""
        return f"Blend led by {self.heaviest.spec}"

    @property
    def findings(self) -> list[Finding]:
        """The blend's size, and what the search left out."""
        leader, *others = self.members
        summary = f"A blend of {1 + len(others)} ARIMA models, led by {leader}."
        if not others:
            summary = f"The search found one plausible model, {leader}."
        notes = [Finding("note", text) for text in (summary, *self.selection.notes)]
        return [*notes, *filter(None, [exact_fit_note(self.arima)])]

    @property
    def arima(self) -> Fit:
        """The model with the lowest criterion."""
        return self.selection.best

    @property
    def heaviest(self) -> Fit:
        """The member with the most weight."""
        return self._weighted[0][0]

    @cached_property
    def _weighted(self) -> list[tuple[Fit, float]]:
        return weighted_fits(self.selection)

    @property
    def members(self) -> dict[str, float]:
        """The weight of each member, heaviest first."""
        return {str(fit.spec): weight for fit, weight in self._weighted}

    def distribution(self, horizon: int, limits: Limits, seed: int) -> Distribution:
        """Return the members' mixture."""
        simulated, models = limits == "simulated", self.history.input_models
        made = self.selection.forecast(
            horizon, (), simulate=simulated, seed=seed, input_models=models
        )
        return distribution_of(made)


@dataclass(frozen=True)
class Blend(Forecaster):
    """The search of `bjcore.auto`."""

    criterion: str = "aicc"
    bounds: Bounds = field(default_factory=Bounds)

    title = "ARIMA blend"

    def fit(self, history: History) -> FittedBlend:
        """Search, and weigh the models."""
        template = history.with_inputs(Spec(period=history.period))
        return FittedBlend(history, select(history.data, template, self.criterion, self.bounds))
