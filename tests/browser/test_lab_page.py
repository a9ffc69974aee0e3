"""The lab in real Chromium."""

from playwright.sync_api import expect


def drawn_path(visitor):
    return visitor.page.locator("svg.path polyline")


def test_the_pictures_follow_a_drag_and_the_link_reopens_them(visit, server):
    teacher = visit(server, "lab")
    before = drawn_path(teacher).get_attribute("points")
    box = teacher.page.get_by_role("slider", name="AR φ₁").bounding_box()
    teacher.page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + box["height"] / 2)
    teacher.page.mouse.down()
    teacher.page.mouse.move(box["x"] + 0.35 * box["width"], box["y"] + box["height"] / 2, steps=5)
    expect(drawn_path(teacher)).not_to_have_attribute("points", before)
    assert "ar1=-" not in teacher.page.url  # the button is still down
    teacher.page.mouse.up()
    teacher.page.wait_for_url("**ar1=-*")

    student = visit(server, teacher.settle().page.url.removeprefix(f"{server.url}/"))
    expect(drawn_path(student)).to_have_attribute(
        "points", drawn_path(teacher).get_attribute("points")
    )


def test_a_shared_mystery_hides_its_answer_until_committed(visit, server):
    students = [visit(server, "lab?mystery=12&level=3") for _ in range(2)]
    assert len({student.download("Download the series") for student in students}) == 1
    expect(students[0].main).not_to_contain_text("ARIMA")
    expect(students[0].press("Commit").main).to_contain_text("it is ARIMA")
    expect(students[1].press("Open in the six steps").main).to_contain_text("240 periods")


def test_a_mangled_link_gets_a_note(visit, server):
    expect(visit(server, "lab?demo=ar1&n=2x").main).to_contain_text("This link is damaged")


def test_a_setting_moves_by_keyboard_and_takes_its_difference_along(visit, server):
    teacher = visit(server, "lab")
    teacher.page.get_by_role("slider", name="Process d", exact=True).press("ArrowRight")
    expect(teacher.page.get_by_role("slider", name="d taken", exact=True)).to_have_value("1")
    expect(teacher.main.locator(".equation")).to_have_text("(1 − 0.8B)(1 − B) yₜ = εₜ")
    teacher.page.wait_for_url("**d=1&taken=1*")
