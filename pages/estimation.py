"""Step 4: estimate the coefficients."""

import streamlit as st

from bjapp import frame, show
from bjapp.controls import order_sliders
from bjapp.sections import estimation, model_options
from bjcore.present.answers import estimation_answer
from bjcore.present.views import estimation_view

analysis = frame.open_step("estimation")

top = st.container()
picture, controls = st.columns([3, 1], gap="medium")
with controls, show.explained():
    order_sliders(analysis)
with top, show.explained():
    show.answer(estimation_answer(analysis))
    with picture:
        show.chart(estimation_view(analysis), "fit", "Fitted against actual, and the inverse roots")
        estimation.results(analysis)

tabs = {
    "Findings": estimation.warnings,
    "Estimators and signs": estimation.estimators,
    "Correlations": estimation.correlations,
    "ψ and π weights": estimation.weights,
    "Sum of squares": estimation.contour,
    "Hold coefficients": model_options.held_coefficients,
}
show.tabs("estimation", analysis, tabs)
