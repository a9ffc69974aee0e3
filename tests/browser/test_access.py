"""On a phone, and by keyboard alone."""

from playwright.sync_api import expect

from bjapp.steps import STEPS

PHONE = (390, 844)


def test_on_a_phone_panels_stack_the_sidebar_closes_and_a_reload_loses_nothing(visit, server):
    visitor = visit(server, screen=PHONE).press("Airline")
    visitor.page.get_by_test_id("stExpandSidebarButton").click()
    visitor.go("Diagnostics")
    expect(visitor.page.get_by_test_id("stExpandSidebarButton")).to_be_visible()
    visitor.page.reload()
    titles = visitor.main.locator(".annotation-text")
    expect(titles).to_have_count(6)
    visitor.settle()
    boxes = [title.bounding_box() for title in titles.all()]
    assert len({round(box["y"]) for box in boxes}) == 6
    assert max(box["x"] + box["width"] for box in boxes) < PHONE[0]


def tab_to(visitor, label):
    """Press Tab until the focus is on a button, and return how many presses that took."""
    for presses in range(1, 40):
        visitor.page.keyboard.press("Tab")
        if visitor.page.locator("button:focus", has_text=label).count():
            return presses
    raise AssertionError(f"Tab never reaches {label}")


def test_the_keyboard_leads_from_the_welcome_to_a_download(visitor):
    tab_to(visitor, "Airline passengers")
    visitor.page.keyboard.press("Enter")
    for step in STEPS[:-1]:
        expect(visitor.main.get_by_role("heading", name=step.question)).to_be_focused()
        assert tab_to(visitor.settle(), "Next") <= 2
        visitor.page.keyboard.press("Enter")
    tab_to(visitor.settle(), "Download CSV")
    with visitor.page.expect_download() as started:
        visitor.page.keyboard.press("Enter")
    assert started.value.suggested_filename == "Passengers_forecast.csv"
