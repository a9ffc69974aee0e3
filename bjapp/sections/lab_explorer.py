"""The process explorer and its demonstrations."""

from dataclasses import replace
from typing import Any

import streamlit as st

from bjapp import components, show
from bjapp.sections import lab as shared
from bjcore.findings import Finding
from bjcore.lab.demonstrations import DEMONSTRATIONS
from bjcore.lab.experiments import REPEATS, repeat
from bjcore.lab.link import Lab
from bjcore.lab.process import COEFFICIENTS, RANGES, Process
from bjcore.present import lab_charts as charts
from bjcore.present.lab_frames import explorer_data, slider_frames

_SETTINGS = {
    "d": "Process d",
    "big_d": "Process D",
    "taken": "d taken",
    "taken_seasonal": "D taken",
    "period": "Season",
    "n": "Length n",
    "outlier": "Outlier, in σ",
}


def _demonstrations(lab: Lab) -> None:
    titles = {key: each.title for key, each in DEMONSTRATIONS.items()}
    binding = shared.bound("demonstration", lab.demonstration, Lab.showing)
    st.selectbox(
        "Demonstration", list(titles), format_func=titles.__getitem__, width=220, **binding
    )


def _take_sliders() -> None:
    moved = st.session_state["explorer"].moved or {}
    values: dict[str, Any] = {
        name: round(float(moved[name]), 2) for name in COEFFICIENTS if name in moved
    }
    shared.update(lambda lab: replace(lab, process=replace(lab.process, **values)))


def _binding(process: Process, name: str) -> dict[str, Any]:
    return shared.bound(
        name,
        int(getattr(process, name)),
        lambda lab, new: replace(lab, process=lab.process.changed(name, new)),
    )


def _settings(process: Process) -> None:
    *columns, last = st.columns(len(_SETTINGS) + 1)
    for column, (name, label) in zip(columns, _SETTINGS.items(), strict=True):
        low, high = map(int, RANGES[name])
        column.slider(label, low, high, step=10 if name == "n" else 1, **_binding(process, name))
    last.number_input("Seed", *map(int, RANGES["seed"]), **_binding(process, "seed"))


def _repeat(process: Process) -> None:
    st.caption(f"Simulates this process {REPEATS} times, and fits the true orders to each path.")
    if not st.button(f"Repeat it {REPEATS} times", type="primary"):
        return
    with show.progress("Simulating and fitting") as report:
        result = repeat(process, report)
    show.findings([Finding("note", text) for text in charts.repetition_sentences(result)], "repeat")
    if process.spec.arma_names:
        show.chart(
            charts.estimates_chart(process, result), "estimates", "The spread of the estimates"
        )
        show.table(charts.estimates_table(result))
    if process.reach("ma") > 0:
        show.caption("The estimates gather around the invertible twin, which fits equally well.")


def _take_away(process: Process) -> None:
    with st.container(horizontal=True):
        shared.take_away(process.path(), process.spec.period)


def room(lab: Lab) -> None:
    """Show what to notice, the pictures with their sliders, and the tabs."""
    chosen, process = DEMONSTRATIONS[lab.demonstration], lab.process
    with st.container(horizontal=True, vertical_alignment="center"):
        _demonstrations(lab)
        show.answer(Finding("note", chosen.heading_at(process), chosen.notice))
    if chosen.experiment:
        with st.spinner("Simulating"):
            figure = charts.EXPERIMENT_CHARTS[chosen.experiment](
                replace(chosen.process, seed=process.seed)
            )
        show.chart(figure, "experiment", chosen.title)
        st.number_input("Seed", *map(int, RANGES["seed"]), width=140, **_binding(process, "seed"))
        _take_away(process)
        return
    components.mount("explorer", data=explorer_data(process), on_moved_change=_take_sliders)
    _settings(process)
    with st.container(key="hidden_frames"):
        components.mount("frames", data=slider_frames(process))
    tabs = {
        "Repeat it": _repeat,
        "AR(2) triangle": lambda own: show.chart(
            charts.triangle_chart(own), "triangle", "The AR(2) triangle"
        ),
        "ψ weights": lambda own: show.chart(charts.psi_chart(own), "psi", "The psi weights"),
        "Spectrum": lambda own: show.chart(charts.spectrum_chart(own), "spectrum", "The spectrum"),
        "Use this series": _take_away,
    }
    show.tabs("lab", process, tabs)
