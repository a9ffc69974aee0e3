from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import QUIET_NETWORK, Server, Visitor, find_chromium

# A test's page is too short-lived to repay the optimising compilers, and nobody sees the toolbar.
# This list of features replaces Playwright's, so it repeats those that would use the network.
_UNUSED_FEATURES = (
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "PreloadTopChromeWebUI", "InitialWebUI"),
    *("WebUIReloadButton", "SpareRendererForSitePerProcess", "PaintHolding", "LensOverlay"),
    *("HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "MediaRouter", "OptimizationHints"),
    *("NetworkTimeServiceQuerying", "AimEnabled", "PreconnectToSearch"),
)
_LEAN = ["--js-flags=--no-turbofan --no-maglev", f"--disable-features={','.join(_UNUSED_FEATURES)}"]


@pytest.fixture(scope="module")
def browser():
    chromium = find_chromium()
    if chromium is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET_NETWORK + _LEAN)


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture
def visit(browser):
    """Open a server in a fresh browser profile, which must ask no other host for anything."""
    contexts, hosts = [], set()

    def new_visitor(server, path="", screen=(1366, 768)):
        contexts.append(browser.new_context(viewport={"width": screen[0], "height": screen[1]}))
        contexts[-1].on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
        return Visitor(contexts[-1].new_page(), server.url).open(path)

    yield new_visitor
    for context in contexts:
        context.close()
    assert hosts <= {"127.0.0.1", None}


@pytest.fixture
def visitor(visit, server):
    return visit(server)
