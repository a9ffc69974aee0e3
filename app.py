"""Box-Jenkins Studio: `streamlit run app.py`. Navigation only; each page stands alone."""

import streamlit as st

from bjapp.steps import PAGES


def start() -> None:
    """Send the bare address to the first step, which so keeps an address of its own."""
    st.switch_page(PAGES["data"].script)


pages = [st.Page(page.script, title=page.title, icon=page.icon) for page in PAGES.values()]
st.navigation([st.Page(start, default=True), *pages], position="hidden").run()
