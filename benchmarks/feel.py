"""From releasing a slider to the redrawn chart in Chromium, beside a bare Streamlit page.

The bare page draws the same figures from constants. Every move is to a value not seen before, so
nothing comes from a cache. Start-up is from launching the server to the first page's heading.
"""

import pickle
import statistics
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.series import simulated
from benchmarks.timing import hardware
from bjcore import Spec, Transfer
from bjcore.analysis.inputs import Indicator
from bjcore.analysis.modelling import spec_of
from bjcore.analysis.project import project_bytes
from bjcore.model.edits import with_order
from bjcore.present import views
from bjcore.present.indicators import indicator_view
from tests.analyses import analysis_of
from tests.browser.driver import QUIET_NETWORK, Server, Visitor, find_chromium

BARE = """
import pickle, streamlit as st
st.set_page_config(layout="wide")
st.title("Bare")
if name := st.query_params.get("figures"):
    figures = st.cache_resource(lambda name: pickle.load(open(name, "rb")))(name)
    st.plotly_chart(figures[st.slider("Bare slider", 0, len(figures) - 1)], key="chart", width=790)
"""
LAUNCH_BARE = (
    "import sys; from streamlit.web.cli import main; main(['run', 'bare.py', '--server.headless=1',"
    "'--server.address=127.0.0.1', '--browser.gatherUsageStats=0', '--server.port', sys.argv[-1]])"
)
ARM = """() => { window.redrawn = new Promise(done => addEventListener("pointerup", () => {
    const start = performance.now(), chart = () => document.querySelector(".js-plotly-plot");
    const old = JSON.stringify(chart().data);
    let seen = chart().data;
    const look = () => {
        const now = chart()?.data;
        const drawn = now && now !== seen && chart().querySelector(".trace");
        if (drawn && JSON.stringify(seen = now) !== old) done(performance.now() - start);
        else requestAnimationFrame(look);
    };
    look();
}, { once: true, capture: true })) }"""


def with_p(analysis, p):
    return analysis.changed(spec=with_order(spec_of(analysis), 0, "ar", p))


def with_delay(analysis, delay):
    return analysis.changed(indicators=(Indicator(Transfer("Lead", delay)),))


# page: its slider, the values in turn, the change that each makes, and the chart
PAGES = {
    "Stationarity": (
        "Ordinary differences",
        (1, 0, 2),
        lambda a, d: a.changed(differences=(d, 1)),
        views.working_view,
    ),
    "Identification": ("AR terms (p)", (0, 1, 2, 3), with_p, views.identification_view),
    "Estimation": ("AR terms (p)", (0, 1, 2, 3), with_p, views.estimation_view),
    "Forecast": ("ahead", (12, 18, 24, 30), lambda a, h: a.changed(horizon=h), views.forecast_view),
    "Indicators": ("Delay", (0, 4, 8, 12), with_delay, lambda a: indicator_view(a, "Lead")),
}


def drag_times(visitor, label, values):
    page, times = visitor.page, []
    slider = page.get_by_role("slider", name=label)
    low, high = (float(slider.get_attribute(end)) for end in ("min", "max"))
    for old, new in pairwise(values):
        track = page.get_by_test_id("stSlider").filter(has=slider).bounding_box()
        thumb = slider.locator("xpath=../..").bounding_box()
        x, y = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(
            x + (new - old) / (high - low) * (track["width"] - thumb["width"]), y, steps=3
        )
        page.evaluate(ARM)
        page.mouse.up()
        times.append(
            page.evaluate("Promise.race([redrawn, new Promise((_, no) => setTimeout(no, 2e4))])")
        )
        visitor.settle()
    return times


def visit(browser, server):
    return Visitor(
        browser.new_context(viewport={"width": 1366, "height": 768}).new_page(), server.url
    )


def start_up(browser, server, heading):
    start = time.perf_counter()
    with server:
        page = visit(browser, server).page
        page.goto(server.url)
        page.get_by_role("heading", name=heading).wait_for()
        seconds = time.perf_counter() - start
    page.close()
    return seconds


with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
    folder = Path(name)
    (folder / "bare.py").write_text(BARE)
    chromium = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_NETWORK)
    app, bare = Server(), Server((sys.executable, "-c", LAUNCH_BARE), folder)
    print(hardware())
    starts = np.median(
        [[start_up(chromium, app, "forecast"), start_up(chromium, bare, "Bare")] for _ in range(3)],
        axis=0,
    )
    print(
        f"Start-up: {starts[0]:.2f} s, bare {starts[1]:.2f} s: {starts[0] / starts[1]:.2f}",
        flush=True,
    )
    with app, bare:
        for n, freq, period in ((144, "MS", 12), (10_000, "D", 7)):
            spec = Spec((0, 1, 1), (0, 1, 1), period)
            lead = np.random.default_rng(1).normal(size=n)
            base = analysis_of(
                simulated(spec, n), freq=freq, start="1990-01-01", Lead=lead
            ).changed(spec=spec, value="Sales")
            for title, (label, values, change, view) in PAGES.items():
                (folder / "a.bjproj").write_bytes(project_bytes(change(base, values[0])))
                figures = folder / f"{title}{n}"
                figures.write_bytes(pickle.dumps([view(change(base, value)) for value in values]))
                visitors = [visit(chromium, app).open().upload(folder / "a.bjproj").go(title)]
                ours = statistics.median(drag_times(visitors[0], label, values))
                visitors.append(visit(chromium, bare).open(f"?figures={figures}"))
                theirs = statistics.median(
                    drag_times(visitors[1], "Bare slider", range(len(values)))
                )
                print(
                    f"{title}, n={n}: {ours:.0f} ms, bare {theirs:.0f} ms: {ours / theirs:.2f}",
                    flush=True,
                )
                for visitor in visitors:
                    visitor.page.context.close()
