"""The Identification page's controls and tabs."""

import streamlit as st

from bjapp import show, state
from bjcore.analysis.choices import Analysis
from bjcore.analysis.modelling import fit_of, order_advice, spec_of
from bjcore.present.text import for_markdown, number


def fit_summary(analysis: Analysis) -> None:
    """Say in a line how well the sliders' model fits."""
    show.caption(f"This model's AICc is {number(fit_of(analysis).aicc, 1)}. Lower is better.")


def candidates(analysis: Analysis) -> None:
    """Offer the adviser's models, each with its reason."""
    offered = order_advice(analysis).candidates
    for at, (column, candidate) in enumerate(zip(st.columns(3), offered, strict=False)):
        in_use = candidate.spec == spec_of(analysis)
        with column, st.container(border=True, height="stretch"):
            st.markdown(
                f"**{for_markdown(str(candidate.spec))}**  \n{for_markdown(candidate.reason)}"
            )
            st.button(
                "In use" if in_use else "Use this model",
                key=f"candidate_{at}",
                disabled=in_use,
                on_click=state.change,
                kwargs={"spec": candidate.spec},
            )
    show.findings(order_advice(analysis).findings, "reading")
