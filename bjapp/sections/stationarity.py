"""The Stationarity page's controls and tabs."""

import streamlit as st

from bjapp import show
from bjapp.controls import bound
from bjcore.analysis.choices import NO_TRANSFORM, Analysis
from bjcore.analysis.stationarity import (
    differencing_advice,
    framed_model,
    transform_advice,
    unit_root_tests,
)
from bjcore.errors import UserError
from bjcore.present.tables import unit_root_table

_TRANSFORMS = {NO_TRANSFORM: "None", 0.5: "Square root", 0.0: "Log"}


def _with_d(analysis: Analysis, d: int) -> Analysis:
    return analysis.changed(differences=(d, framed_model(analysis).seasonal[1]))


def _with_big_d(analysis: Analysis, big_d: int) -> Analysis:
    return analysis.changed(differences=(framed_model(analysis).order[1], big_d))


def controls(analysis: Analysis) -> None:
    """Show the transform and the differences, in the order in which they apply."""
    spec = framed_model(analysis)
    power = NO_TRANSFORM if spec.boxcox is None else spec.boxcox
    names = _TRANSFORMS if power in _TRANSFORMS else _TRANSFORMS | {power: f"λ = {power:g}"}
    st.segmented_control(
        "Transform",
        list(names),
        format_func=names.__getitem__,
        required=True,
        width="stretch",
        help="Evens out swings that grow with the level.",
        **bound("transform", power),
    )
    if spec.period > 1:
        st.slider(
            "Seasonal differences (D)",
            0,
            max(2, spec.seasonal[1]),
            help="Work with the change since the same season of the last cycle.",
            **bound("D", spec.seasonal[1], _with_big_d),
        )
    st.slider(
        "Ordinary differences (d)",
        0,
        max(2, spec.order[1]),
        help="Work with the change since the period before.",
        **bound("d", spec.order[1], _with_d),
    )
    try:
        show.findings([unit_root_tests(analysis).summary], "summary")
    except UserError as error:
        show.caption(str(error))


def tests(analysis: Analysis) -> None:
    """Set ADF beside KPSS for the series in the chart."""
    results = unit_root_tests(analysis)
    show.table(unit_root_table(results))
    show.findings([results.reading], "reading")


def reasons(analysis: Analysis) -> None:
    """Give each step of the recommendation with its evidence."""
    steps = differencing_advice(analysis.changed(transform=None)).findings
    show.findings([transform_advice(analysis).finding, *steps], "reason")
