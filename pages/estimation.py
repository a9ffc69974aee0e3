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
with top, show.explained():
    with picture:  # first, so that it is on its way while the tables are worked out
        show.chart(estimation_view(analysis), "fit", "Fitted against actual, and the inverse roots")
        estimation.results(analysis)
    show.answer(estimation_answer(analysis))
with controls, show.explained():
    order_sliders(analysis)

tabs = {
    "Findings": estimation.warnings,
    "Estimators and signs": estimation.estimators,
    "Correlations": estimation.correlations,
    "ψ and π weights": estimation.weights,
    "Sum of squares": estimation.contour,
    "Hold coefficients": model_options.held_coefficients,
}
show.tabs("estimation", analysis, tabs)
