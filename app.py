"""Box-Jenkins Studio: `streamlit run app.py`. Navigation only; each page stands alone."""

import streamlit as st

from bjapp.steps import PAGES


def start() -> None:
    """Send the bare address to the first step, which so keeps an address of its own."""
    st.switch_page(PAGES["data"].script)


# No icons here: Streamlit would fetch them from a font service, for the tab.
pages = [st.Page(page.script, title=page.title) for page in PAGES.values()]
st.navigation([st.Page(start, default=True), *pages], position="hidden").run()
