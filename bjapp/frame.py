"""What every page has around it: the sidebar, the question, and Back and Next."""

import streamlit as st

from bjapp import show, state, warmup
from bjapp.steps import EXTRAS, PAGES, STEPS, Page
from bjcore.analysis.choices import Analysis
from bjcore.analysis.comparing import current_model, with_model_kept
from bjcore.analysis.series import series_of
from bjcore.present.answers import inputs_summary, span_of
from bjcore.present.text import for_markdown

# The default margins would leave a 1366-pixel screen too little for the charts.
_STYLE = """<style>
.stMainBlockContainer { padding-inline: clamp(1rem, 2.6vw, 5rem); max-width: 110rem; }
.stMain .katex-display { margin: 0; overflow: auto hidden; padding-block: 0.2rem; }
</style>"""


def _model(analysis: Analysis) -> None:
    model = current_model(analysis)
    whose = "Suggested model" if analysis.model is None else "Your model"
    whose += " (the forecast is a blend)" * analysis.blend
    inputs = for_markdown(inputs_summary(analysis))
    st.markdown(f":gray[{whose}]  \n**{for_markdown(str(model.spec))}**  \n{inputs}")
    st.button(
        f"Kept ({len(analysis.kept)} in all)" if model in analysis.kept else "Keep this model",
        icon=":material/bookmark:",
        help="Kept models are compared under Diagnostics.",
        on_click=state.update,
        args=(with_model_kept,),
        disabled=model in analysis.kept,
        width="stretch",
    )


def _sidebar(analysis: Analysis | None, engine_ready: bool) -> None:
    with st.sidebar:
        st.header("Box-Jenkins Studio", anchor=False)
        with st.container(gap="xsmall"):
            for page in (*STEPS, *EXTRAS):
                if page is EXTRAS[0]:
                    st.caption("Optional")
                st.page_link(page.script, label=page.title, icon=page.icon)
        if analysis is None:
            return
        name = for_markdown(str(series_of(analysis).name))
        st.markdown(f":gray[Series]  \n**{name}**  \n:small[{for_markdown(span_of(analysis))}]")
        if engine_ready:
            with show.explained():
                _model(analysis)
        st.button(
            "Undo",
            icon=":material/undo:",
            on_click=state.undo,
            disabled=not state.can_undo(),
            width="stretch",
        )


def _header(page: Page, can_go_on: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(page.question, anchor=False)
        if page.back and st.button("Back", icon=":material/arrow_back:"):
            st.switch_page(PAGES[page.back].script)
        if page is STEPS[0] and st.button(
            "Forecast now",
            icon=":material/bolt:",
            help="Skip to a blend of plausible models. Every step stays open to inspection.",
            disabled=not can_go_on,
        ):
            state.change(blend=True)
            st.switch_page(STEPS[-1].script)
        if page.next and st.button(
            "Next",
            type="primary",
            icon=":material/arrow_forward:",
            icon_position="right",
            disabled=not can_go_on,
        ):
            st.switch_page(PAGES[page.next].script)


def open_page(name: str, *, needs_engine: bool = False) -> Analysis | None:
    """Draw the frame of a page, and return the analysis in progress if there is one."""
    page, analysis = PAGES[name], state.current()
    st.set_page_config(
        page_title=f"{page.title} · Box-Jenkins Studio",
        page_icon="📈",
        layout="wide",
        initial_sidebar_state=240,
    )
    st.html(_STYLE)
    _header(page, can_go_on=analysis is not None)
    notices = st.empty()  # one slot, so that a notice does not shift the elements after it
    engine = warmup.started()
    if needs_engine and analysis is not None and engine.is_alive():
        with (
            notices,
            st.spinner("Preparing the engine. This is slow on the very first start only."),
        ):
            engine.join()
    _sidebar(analysis, engine_ready=not engine.is_alive())
    if refusal := state.take_refusal():
        with notices:
            show.problem(refusal)
    return analysis


def open_step(name: str) -> Analysis:
    """Draw the frame of a page that needs data. Without data, offer some and end the page."""
    analysis = open_page(name, needs_engine=True)
    if analysis is None:
        st.info("This step needs a series to work on.", icon=":material/info:")
        with st.container(horizontal=True):
            if st.button("Choose your data", type="primary"):
                st.switch_page(PAGES["data"].script)
            st.button("Use the airline example", on_click=state.open_example, args=("airline",))
        st.stop()
    return analysis
