"""Widgets that show a choice of the analysis and change it. The analysis holds the truth."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from bjapp import show, state
from bjcore.analysis.choices import Analysis
from bjcore.analysis.forecast.forecasting import follows_steps, method_of, methods_on_offer
from bjcore.analysis.steps.modelling import spec_of
from bjcore.data.source import Source
from bjcore.errors import UserError
from bjcore.forecasters.methods import METHODS, MODEL
from bjcore.model.edits import with_constant, with_order
from bjcore.model.spec import Spec
from bjcore.present.export.formats import FORMATS, file_name

Edit = Callable[[Analysis, Any], Analysis]

_ORDER_SLIDERS = (
    ("p", 0, "ar", "AR terms (p)", 6, "How many earlier values predict the next one."),
    ("q", 0, "ma", "MA terms (q)", 6, "How many earlier errors predict the next value."),
    ("P", 1, "ar", "Seasonal AR (P)", 2, "Values from the same season of earlier cycles."),
    ("Q", 1, "ma", "Seasonal MA (Q)", 2, "Errors from the same season of earlier cycles."),
)


def showing(key: str, value: object, take: Callable[[Any], None]) -> dict[str, Any]:
    """Return the arguments that make a widget show `value`, and hand over a new one."""
    # Handing a widget its own news back would pull back a slider that has moved on since.
    if st.session_state.pop(f"{key}_moved", None) != (value,) or key not in st.session_state:
        st.session_state[key] = value

    def on_change() -> None:
        st.session_state[f"{key}_moved"] = (st.session_state[key],)
        take(st.session_state[key])

    return {"key": key, "on_change": on_change}


def bound(
    key: str, value: object, edit: Edit | None = None, *, of_pending: bool = False
) -> dict[str, Any]:
    """Tie a widget to the analysis. Without `edit`, the key names the choice to change."""

    def take(new: Any) -> None:
        state.update(
            lambda old: edit(old, new) if edit else old.changed(**{key: new}), of_pending=of_pending
        )

    return showing(key, value, take)


def model_edit(edit: Callable[[Spec, Any], Spec]) -> Edit:
    """Turn a change of the model into a change of the analysis."""
    return lambda analysis, new: analysis.changed(spec=edit(spec_of(analysis), new))


def steps_edit(edit: Edit) -> Edit:
    """Have an edit to the steps' model put that model in force, so that it acts."""
    return lambda analysis, new: edit(analysis, new).changed(method=MODEL)


def _order_edit(block: int, side: str) -> Edit:
    return model_edit(lambda spec, order: with_order(spec, block, side, order))


def order_sliders(analysis: Analysis) -> None:
    """Show p, q, P and Q, and the constant."""
    spec, sliders = spec_of(analysis), st.container(key="sliders")
    for key, block, side, label, most, meaning in _ORDER_SLIDERS[: 4 if spec.period > 1 else 2]:
        order = spec.blocks[block][0][0 if side == "ar" else 2]
        binding = bound(f"order_{key}", order, _order_edit(block, side))
        sliders.slider(label, 0, max(most, order), help=meaning, **binding)
    st.toggle(
        spec.constant_name.capitalize(),
        help="A constant term: the level of an undifferenced series, or else its steady growth.",
        **bound("constant", spec.constant, model_edit(with_constant)),
    )
    takeover_note(analysis)


def takeover_note(analysis: Analysis) -> None:
    """Say, where another method makes the forecast, that a change here will replace it."""
    if not follows_steps(analysis):
        st.caption(
            f"Forecast by: {METHODS[method_of(analysis)].title}. A change here switches to "
            "this model."
        )


def method_input(analysis: Analysis, label: str, method: str, edit: Edit | None = None) -> None:
    """Choose among the forecasting methods."""
    st.selectbox(
        label,
        list(dict.fromkeys([*methods_on_offer(analysis), method])),
        format_func=lambda key: METHODS[key].title,
        help="Automatic allows for the calendar, promotions and closures, and is usually the most "
        "accurate. The backtest compares the methods.",
        **bound("shared_method" if edit else "method", method, edit),
    )


def file_input(
    label: str, key: str, take: Callable[[Source], None], *, several: bool = False
) -> None:
    """Hand over each upload and empty the widget, so that it never names a stale one.

    With `several`, files that are dropped together are handed over as one source.
    """
    counter = f"{key}_uploads"
    own_key = f"{key}_{st.session_state.get(counter, 0)}"

    def hand_over() -> None:
        if uploaded := st.session_state[own_key]:
            files = uploaded if several else [uploaded]
            try:
                take(Source.together([Source(file.name, file.getvalue()) for file in files]))
            except UserError as error:
                state.refuse(str(error))
            st.session_state[counter] = st.session_state.get(counter, 0) + 1

    st.file_uploader(label, accept_multiple_files=several, key=own_key, on_change=hand_over)


def download(analysis: Analysis, suffix: str, key: str, label: str = "") -> None:
    """Offer one kind of file, which is written on the click. A `label` makes it a main one."""
    kind = FORMATS[suffix]
    reason = kind.why_not(analysis)
    st.download_button(
        label or f"{kind.title} ({suffix})",
        lambda: kind.write(analysis),
        file_name(analysis, suffix),
        kind.media_type,
        key=f"{key}_{suffix}",
        on_click="ignore",
        type="primary" if label else "secondary",
        icon=":material/download:",
        width="stretch",
        disabled=bool(reason),
    )
    if reason:
        show.caption(reason)
