"""Step 6: the forecast."""

import streamlit as st

from bjapp import frame, show
from bjapp.sections import backtest, forecast, judgement
from bjcore.analysis.forecast_notes import data_doubts, forecast_notes
from bjcore.present.answers import forecast_answer, holdout_answer
from bjcore.present.views import forecast_view

analysis = frame.open_step("forecast")

top = st.container()
picture, controls = st.columns([3, 1], gap="medium")
with controls, show.explained():
    forecast.controls(analysis)
with top, show.explained():
    show.answer(forecast_answer(analysis))
    with picture:
        show.chart(forecast_view(analysis), "fan", "The forecast with its limits")
        show.findings([*data_doubts(analysis), *forecast_notes(analysis)], "forecast_note")
    with controls:
        forecast.downloads(analysis)
        if trial := holdout_answer(analysis):
            show.caption(trial.message)

tabs = {
    "Table": forecast.table,
    "Totals and target": forecast.totals,
    "Overrides": judgement.overrides,
    "Backtest": backtest.backtest,
    "Hold-out": forecast.holdout,
    "The blend": forecast.members,
    "Show the working": forecast.working,
}
show.tabs("forecast", analysis, tabs)
