"""Everything that the user has chosen, for one series or many, as one immutable value."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from bjcore.analysis.declaration import Choice, Scope, Stage, Value
from bjcore.analysis.inputs import (
    Attachment,
    CalendarEffects,
    DriverFuture,
    Event,
    Indicator,
    Lineage,
)
from bjcore.analysis.records import Override, Previous
from bjcore.data.options import EACH_COLUMN, ReadOptions
from bjcore.data.panel import Labels
from bjcore.data.source import Source
from bjcore.forecasters.base import Point
from bjcore.forecasters.chosen import ChosenModel
from bjcore.forecasters.methods import MODEL
from bjcore.forecasters.vector.method import Together
from bjcore.model.prediction.forecast import DEFAULT_LEVELS
from bjcore.model.spec import Spec
from bjcore.plan.jobs import IssuedForecast
from bjcore.select.space import Bounds

Choices = Mapping[str, Any]
Pairs = tuple[tuple[str, str], ...]
NO_TRANSFORM = 1.0
_FILE, _SHARED, _OWN = Scope
_READING_FIELDS = frozenset(option.name for option in fields(ReadOptions))
# The reading options that name columns or dates, by the option whose change outdates them.
_OUTDATED_OPTIONS: dict[str, dict[str, object]] = {
    "sheet": {"date": None, "value": None, "where": (), "header_row": None},
    "header_row": {"date": None, "value": None, "where": ()},
    "separator": {"date": None, "value": None, "where": ()},
    "date": {"freq": None, "start": None, "end": None},
}


@dataclass(frozen=True)
class Analysis:
    """A file, the choices that its series share, and each series' own by its labels.

    Each choice below reads as the value in force for the open series. None follows the
    recommendation as that changes. The labels () name the total, or the only series.
    """

    source: Source
    shared: Choices = field(default_factory=dict)
    own: Mapping[Labels, Choices] = field(default_factory=dict)
    # A run's forecasts. They stand until a choice that they rest on changes.
    issued: Mapping[Labels, IssuedForecast] = field(default_factory=dict, compare=False, repr=False)
    # Results of pure functions, shared by all versions of one analysis and freed with them.
    memory: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    readable: Stage = field(default=Stage.AFTERWARDS, compare=False, repr=False)

    reading = Choice[ReadOptions](ReadOptions(), Stage.READING, _FILE)
    corrected = Choice[tuple[str, ...]]((), Stage.READING, _FILE)  # since format 1 read the file
    by = Choice[Labels]((), Stage.PANEL, _FILE)  # the columns that tell the series apart
    focus = Choice[Labels]((), Stage.SERIES, _FILE)  # the labels of the open series
    lineage = Choice[Lineage | None](None, Stage.SERIES, _OWN)
    attachments = Choice[tuple[Attachment, ...]]((), Stage.COLUMNS, _FILE)
    period = Choice[int | None](None, Stage.DATA, _SHARED, outdated_by=("date", "freq"))
    holdout = Choice[int](0, Stage.DATA, _SHARED, "the hold-out", ("freq",))
    ignored = Choice[Pairs]((), Stage.DATA, _SHARED, "the ignored spans")  # first and last dates
    events = Choice[tuple[Event, ...]]((), Stage.DATA, _SHARED, "the events")
    calendar = Choice[CalendarEffects](CalendarEffects(), Stage.DATA, _SHARED)
    indicators = Choice[tuple[Indicator, ...]]((), Stage.DATA, _SHARED, "the indicators")
    holidays = Choice[str | None](None, Stage.DATA, _SHARED)  # a code such as US or GB-ENG
    drivers = Choice[tuple[str, ...]]((), Stage.DATA, _SHARED)  # columns of prices and promotions
    futures = Choice[tuple[DriverFuture, ...]]((), Stage.DATA, _SHARED, "the scenarios")
    closures = Choice[Pairs]((), Stage.DATA, _SHARED, "the closures")  # first and last dates
    switched_off = Choice[tuple[str, ...]]((), Stage.DATA, _SHARED)  # effects, by their names
    adjusted = Choice[bool](True, Stage.DATA, _SHARED)  # the steps see the effects taken out
    unaided = Choice[bool](False, Stage.TRANSFORM, _FILE)  # advice is hidden: None is "nothing yet"
    transform = Choice[float | None](None, Stage.TRANSFORM, _OWN)  # a Box-Cox λ, or NO_TRANSFORM
    differences = Choice[tuple[int, int] | None](None, Stage.MODEL, _OWN)
    trend = Choice[bool](False, Stage.MODEL, _OWN)  # a straight line, while nothing is differenced
    model = Choice[Spec | None](None, Stage.MODEL, _OWN)  # for its AR and MA terms and constant
    estimator = Choice[str]("ml", Stage.MODEL, _OWN)
    method = Choice[str | None](None, Stage.FORECAST, _OWN)  # a key of METHODS
    together = Choice[Together](Together(), Stage.FORECAST, _SHARED)
    criterion = Choice[str]("aicc", Stage.FORECAST, _SHARED)
    bounds = Choice[Bounds](Bounds(), Stage.FORECAST, _SHARED)
    horizon = Choice[int | None](None, Stage.FORECAST, _FILE, outdated_by=("freq",))
    levels = Choice[tuple[float, ...]](DEFAULT_LEVELS, Stage.FORECAST, _FILE)
    point = Choice[Point | None](None, Stage.FORECAST, _SHARED)  # None is the method's own
    simulated = Choice[bool](False, Stage.FORECAST, _SHARED)  # limits from the actual errors
    textbook = Choice[bool](False, Stage.FORECAST, _SHARED)  # one model's limits are not widened
    floor = Choice[bool](False, Stage.FORECAST, _SHARED)  # negative figures become 0
    seed = Choice[int | None](None, Stage.FORECAST, _OWN)  # None takes it from the values
    overrides = Choice[tuple[Override, ...]]((), Stage.AFTERWARDS, _OWN, "the overrides")
    previous = Choice[Previous | None](None, Stage.AFTERWARDS, _OWN, "the last forecast's review")
    past_runs = Choice[tuple[Source, ...]]((), Stage.AFTERWARDS, _FILE, "the earlier forecasts")
    kept = Choice[tuple[ChosenModel, ...]]((), Stage.AFTERWARDS, _OWN, "the kept models")
    dismissed = Choice[tuple[str, ...]]((), Stage.AFTERWARDS, _OWN)  # dates of rejected outliers
    own_forecast = Choice[str | None](None, Stage.AFTERWARDS, _SHARED)  # a column, such as a budget
    service = Choice[float](95.0, Stage.AFTERWARDS, _FILE)  # percent
    lead_time = Choice[int | None](None, Stage.AFTERWARDS, _FILE, outdated_by=("freq",))
    lead_time_column = Choice[str | None](None, Stage.AFTERWARDS, _FILE)
    on_hand = Choice[str | None](None, Stage.AFTERWARDS, _FILE)  # a column
    flat_bands = Choice[bool](False, Stage.AFTERWARDS, _FILE)
    classic_signs = Choice[bool](False, Stage.AFTERWARDS, _FILE)  # θ(B) = 1 − θ₁B − …

    @property
    def inputs(self) -> tuple[Event | Indicator, ...]:
        """The events, then the indicators."""
        return (*self.events, *self.indicators)

    @property
    def _open(self) -> Labels:
        labels: Labels = self.shared.get("focus", ())
        return labels

    def in_force(self, choice: Choice[Value]) -> Value:
        """Return the open series' own value, or else the shared one."""
        if choice.stage > self.readable:
            raise LookupError(f"A result of stage {self.readable.name} read {choice.name}.")
        own = self.own.get(self._open, self.shared)
        value: Value = own.get(choice.name, self.shared.get(choice.name, choice.default))
        return value

    def is_own(self, name: str) -> bool:
        """Tell whether the open series departs from the shared value of a choice."""
        return name in self.own.get(self._open, ())

    def opened(self, labels: Labels) -> "Analysis":
        """Turn to another series. Nothing else changes."""
        shared = {name: value for name, value in self.shared.items() if name != "focus"}
        return replace(self, shared=shared | ({"focus": labels} if labels else {}))

    def changed(self, **changes: Any) -> "Analysis":
        """Return the analysis with other choices, each made for whom its scope says.

        This also takes the fields of `ReadOptions`, and `spec`, which settles the transform, the
        differences and the model at once, and has that model make the forecast.
        """
        return self._changed(changes, (_FILE,) if self._open else (_FILE, _SHARED))

    def changed_for_all(self, **changes: Any) -> "Analysis":
        """Change the shared defaults. Series other than the open one keep their own choices."""
        return self._changed(changes, tuple(Scope))

    def _changed(self, changes: dict[str, Any], to_share: tuple[Scope, ...]) -> "Analysis":
        if (spec := changes.pop("spec", None)) is not None:
            changes = {"method": MODEL, **changes, **_choices_in(spec)}
        if changes.keys() == {"value"} and changes["value"] and self.by == (EACH_COLUMN,):
            return self.opened((changes["value"],))
        base = self._reread(changes) if changes.keys() & _READING_FIELDS else self
        shared, own = dict(base.shared), dict(base.own.get(self._open, {}))
        for name in changes.keys() - _READING_FIELDS:
            choice, value = CHOICES[name], changes[name]
            own.pop(name, None)
            if choice.scope in to_share:
                shared.pop(name, None)
                shared |= {name: value} if value != choice.default else {}
            # A method that was chosen for a series stays, should the shared one change.
            elif value != shared.get(name, choice.default) or (name == "method" and value):
                own[name] = value
        return base._holding(shared, {self._open: own})

    def _reread(self, changes: dict[str, Any]) -> "Analysis":
        """Apply the reading options among the changes, and drop what they outdate."""
        options = {name: changes[name] for name in changes.keys() & _READING_FIELDS}
        stale = {name for name, each in CHOICES.items() if options.keys() & each.outdated_by}
        for name in tuple(options):
            options = _OUTDATED_OPTIONS.get(name, {}) | options

        def current(choices: Choices) -> Choices:
            kept = {name: value for name, value in choices.items() if name not in stale}
            if "freq" in options and (
                old := kept.get("calendar")
            ):  # the rest is counted in periods
                kept["calendar"] = CalendarEffects(old.country, old.feasts)
            return kept

        return self.revised(current).changed(reading=replace(self.reading, **options))

    def revised(
        self, edit: Callable[[Choices], Choices], only: Iterable[Labels] | None = None
    ) -> "Analysis":
        """Edit the shared choices and every series' own, or `only` some series' own."""
        own = {each: edit(self.own.get(each, {})) for each in (self.own if only is None else only)}
        return self._holding(edit(self.shared) if only is None else self.shared, own)

    def _holding(self, shared: Choices, edited: Mapping[Labels, Choices]) -> "Analysis":
        own = {labels: choices for labels, choices in {**self.own, **edited}.items() if choices}
        new = replace(self, shared=shared, own=own)
        touched = {*edited, *(own if shared.get("unaided") != self.shared.get("unaided") else ())}
        stale = self.issued.keys() & {each for each in touched if not new.agrees_with(self, each)}
        if not new.agrees_with(self):
            return replace(new, issued={})
        kept = {k: v for k, v in self.issued.items() if k not in stale} if stale else self.issued
        return replace(new, issued=kept)

    def agrees_with(self, other: "Analysis", labels: Labels | None = None) -> bool:
        """Tell whether a forecast rests on the same shared choices, or on the same own ones."""
        return self._basis(labels) == other._basis(labels) and self.source == other.source

    def _basis(self, labels: Labels | None) -> Choices:
        """Return those of the shared choices, or of a series' own, that a forecast rests on."""
        choices = self.shared if labels is None else self.own.get(labels, {})
        basis = {name: value for name, value in choices.items() if name in _BEHIND_A_FORECAST}
        if choices.get("method") == MODEL:  # no other method follows the advice
            basis["unaided"] = self.shared.get("unaided", False)
        return basis


CHOICES: dict[str, Choice[Any]] = {
    name: each for name, each in vars(Analysis).items() if isinstance(each, Choice)
}
_BEHIND_A_FORECAST = {name for name, each in CHOICES.items() if each.stage <= Stage.FORECAST} - {
    "focus",
    "unaided",
}


def _choices_in(spec: Spec) -> dict[str, Any]:
    return {
        "transform": NO_TRANSFORM if spec.boxcox is None else spec.boxcox,
        "differences": (spec.order[1], spec.seasonal[1]),
        "trend": spec.trend,
        "model": spec,
    }
