"""Caching the pure functions of an analysis."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar, cast

from bjcore.analysis.choices import Analysis
from bjcore.errors import UserError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Derivation = Callable[Concatenate[Analysis, Arguments], Result]

# The choices that each stage may look at.
READING = ("reading",)
COLUMNS = (*READING, "attachments")
DATA = (*COLUMNS, "period", "holdout", "ignored", "events", "calendar", "indicators")
TRANSFORM = (*DATA, "unaided", "transform")
STATIONARITY = (*TRANSFORM, "differences", "trend")
MODEL = (*STATIONARITY, "model", "method")
SEARCH = (*DATA, "criterion", "bounds")
FORECASTER = (*MODEL, "criterion", "bounds", "blend", "levels", "point", "simulated", "floor")
FORECAST = (*FORECASTER, "horizon")
JUDGEMENT = (*FORECAST, "overrides")


def remembered(
    stage: tuple[str, ...], size: int = 8
) -> Callable[[Derivation[Arguments, Result]], Derivation[Arguments, Result]]:
    """Keep the last `size` results, or refusals, in the analysis' own memory.

    The function sees only the choices of its stage, so it cannot depend on one outside its key.
    """

    def decorate(function: Derivation[Arguments, Result]) -> Derivation[Arguments, Result]:
        @wraps(function)
        def recall(
            analysis: Analysis, /, *args: Arguments.args, **kwargs: Arguments.kwargs
        ) -> Result:
            choices = {name: getattr(analysis, name) for name in stage}
            key = (analysis.source, *choices.values(), args, *kwargs.items())
            kept: dict[Hashable, Result | UserError] = analysis.memory.setdefault(
                f"{function.__module__}.{function.__name__}", {}
            )
            outcome = kept.pop(key, kept)
            if outcome is kept:
                try:
                    view = Analysis(analysis.source, memory=analysis.memory, **choices)
                    outcome = function(view, *args, **kwargs)
                except UserError as error:
                    outcome = error
            kept[key] = cast(Result, outcome)
            for stale in list(kept)[:-size]:
                kept.pop(stale, None)
            if isinstance(outcome, UserError):
                raise outcome.with_traceback(None)
            return cast(Result, outcome)

        return recall

    return decorate
