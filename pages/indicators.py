"""Optional: leading indicators through transfer functions."""

from functools import partial

import streamlit as st

from bjapp import frame, show
from bjapp.sections import indicators
from bjcore.present.indicators import indicator_answer, indicator_view

analysis = frame.open_step("indicators")

names = indicators.columns_on_offer(analysis)
if not names:
    st.info(
        "An indicator is another column of numbers, and this file has none.", icon=":material/info:"
    )
    indicators.second_file(analysis)
    st.stop()

top = st.container()
picture, controls = st.columns([3, 1], gap="medium")
name = controls.selectbox("Indicator", names, key="indicator", persist_state="session")
with top, show.explained():
    with controls:
        indicators.controls(analysis, name)
    with picture:
        show.chart(indicator_view(analysis, name), "indicator_chart", "How the indicator leads")
    show.answer(indicator_answer(analysis, name))

bodies = {
    "Checks": indicators.checks,
    "Future values": indicators.future_values,
    "Does it help?": indicators.does_it_help,
    "Its own model": indicators.own_model,
}
tabs = {label: partial(body, name=name) for label, body in bodies.items()}
show.tabs("indicators", analysis, {**tabs, "A second file": indicators.second_file})
