"""The small browser components in `browser/`, which need no build step."""

from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st


@cache
def _files(name: str) -> dict[str, Any]:
    paths = (Path(__file__).parent / "browser").glob(f"{name}.*")
    return {path.suffix[1:]: path.read_text(encoding="utf-8") for path in paths}


def mount(name: str, key: str | None = None, **settings: Any) -> None:
    """Put a component on the page. Its key is its name, unless there are several of it."""
    # Plotly puts its styles in the document's head, out of reach of an isolated component.
    component = st.components.v2.component(name, isolate_styles=name != "chart", **_files(name))
    component(key=key or name, **settings)
