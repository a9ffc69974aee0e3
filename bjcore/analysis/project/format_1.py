"""Opening format 1, which held one series' choices, and only the models of a file's others."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from bjcore.analysis.choices import CHOICES, Analysis, Pairs
from bjcore.analysis.declaration import Scope
from bjcore.analysis.project.codec import Contents, Entries, decode, decode_choices
from bjcore.analysis.series import reading_of, series_of, table_of
from bjcore.data.options import EACH_COLUMN, Question, typed
from bjcore.data.panel import Labels
from bjcore.data.source import Source
from bjcore.errors import DataError
from bjcore.forecasters.chosen import ChosenModel

_RENAMED = {"method": "estimator", "rival": "own_forecast"}
_OF_A_LAYOUT = ("date", "value", "freq", "start", "end")
_MOST_DESCRIBING_ROWS, _MOST_QUESTIONS = 15, 5
_SHARED_WHILE_OPEN = {"adjusted", "textbook", "period", "criterion", "bounds", "floor"}


def _with_lower_header(analysis: Analysis) -> Analysis:
    """Follow a project that names its columns by a row under the header, such as the units."""
    table, reading = table_of(analysis), analysis.reading
    names = {reading.date, reading.value, *(column for column, _ in reading.where)} - {None, ""}
    header = table.settings["header_row"]
    if reading.header_row is not None or not header or names <= {*table.columns}:
        return analysis
    for row in range(header + 1, header + _MOST_DESCRIBING_ROWS):
        lower = analysis.changed(reading=replace(reading, header_row=row))
        with suppress(DataError):
            if names <= {*table_of(lower).columns}:
                return lower
    return analysis


def _answered(analysis: Analysis) -> tuple[Analysis, list[str]]:
    """Answer what the reader now asks as format 1's did unasked, and say what was doubted."""
    said = []
    for _ in range(_MOST_QUESTIONS):
        try:
            reading_of(analysis := _with_lower_header(analysis))
        except Question as asked:
            changes = asked.former or asked.answers[0].changes
            analysis = analysis.changed(reading=replace(analysis.reading, **changes))
            how = "as before" if asked.former else "unlike before"
            said.append(f"{asked.question} It is read with {typed(changes)}, {how}.")
        else:
            break
    return analysis, said


def _read_anew(analysis: Analysis) -> Analysis:
    """Read the file by today's rules, and keep word of each that gives another series."""
    try:
        analysis, said = _answered(analysis)
    except DataError as error:  # its options name the columns or dates of a misreading
        plain = replace(analysis.reading, **dict.fromkeys(_OF_A_LAYOUT), where=())
        analysis, said = _answered(analysis.changed(reading=plain))
        said.append(f"Its choice of columns and dates no longer applies: {error}")
    said += [note.message for note in reading_of(analysis).notes if note.corrects]
    return analysis.changed(corrected=tuple(said))


def _in_panel(alone: Analysis, by: Labels, focus: Labels | None, group_filter: Pairs) -> Analysis:
    """Make the series, which a filter or the value column picked out, a panel's open one."""
    labels, where = focus or (), alone.reading.where
    if by == (EACH_COLUMN,):
        labels = (str(reading_of(alone).options.value),)
    elif focus:
        where = (*(pair for pair in where if pair[0] not in by), *group_filter)
    chosen = {**alone.shared, **alone.own[()]}
    own = {
        name
        for name in chosen
        if CHOICES[name].scope is Scope.OWN
        or (focus and CHOICES[name].scope is Scope.SHARED and name not in _SHARED_WHILE_OPEN)
    }
    shared = {name: value for name, value in chosen.items() if name not in own}
    whole = replace(alone, shared=shared, own={})
    whole = whole.changed(by=by, reading=replace(alone.reading, where=where))
    with suppress(DataError):
        opened = whole.opened(labels).changed(**{name: chosen[name] for name in own})
        if series_of(opened).equals(series_of(alone)):
            return opened.changed(method=alone.method or "model") if labels else opened
    # The panel would date or read it otherwise, so the filter goes on picking it out.
    return alone if by == (EACH_COLUMN,) else alone.changed(by=by)


def from_format_1(stored: dict[str, Any], contents: Contents) -> Analysis:
    """Return the analysis that gives the same numbers for the same choices."""
    entries = {_RENAMED.get(key, key): value for key, value in stored.items()}

    def take(key: str, kind: Any, default: Any = None) -> Any:
        return decode(kind, entries.pop(key, default), contents, key)

    source, blend = take("source", Source), take("blend", bool, False)
    by, focus = take("by", Labels, []), take("focus", Labels | None)
    group_filter, chosen = take("group_filter", Pairs, []), take("chosen", Entries, [])
    choices = decode_choices(entries, contents) | {"method": "blend" if blend else None, "seed": 0}
    choices |= {"adjusted": False, "textbook": True}
    choices |= {"point": "mean" if choices.get("point") == "mean" else None}
    analysis = _read_anew(Analysis(source).changed(**choices))
    analysis = _in_panel(analysis, by, focus, group_filter) if by else analysis
    shown = analysis.focus
    for entry in chosen:
        labels = decode(Labels, entry.get("labels"), contents, "chosen")
        model = decode(ChosenModel, entry.get("model"), contents, "chosen")
        if labels and labels != shown:
            own = {"spec": model.spec, "period": model.spec.period, "estimator": model.estimator}
            analysis = analysis.opened(labels).changed(**own)
    return analysis.opened(shown)
