"""Optional: outliers, interventions and the calendar."""

import streamlit as st

from bjapp import frame, show
from bjapp.sections import events
from bjcore.present.events import events_answer, events_view

analysis = frame.open_step("events")

with show.explained():
    show.answer(events_answer(analysis))
picture, controls = st.columns([3, 1], gap="medium")
with picture, show.explained():
    events.clickable_chart(analysis, events_view(analysis))
with controls:
    events.new_event(analysis)

tabs = {
    "Outliers and effects": events.review,
    "Ignore a span": events.ignore,
    "Holidays and calendar": events.calendar_effects,
    "Correlogram without them": events.correlograms,
}
show.tabs("events", analysis, tabs)
