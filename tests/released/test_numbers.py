"""The numbers of chosen models and of `bjcore.auto`, as release 805d7fb gave them.

numbers.json holds that release's own output, so these tests show sameness, not correctness. The
automatic route of `bjstudio forecast` is left out, because it may improve.
"""

import json

import pytest

from bjapp.cli import main
from tests.released import cases

RELEASED = json.loads((cases.HERE / "numbers.json").read_text())
if cases.WITH_THIS_NUMPY.exists():
    for name, parts in json.loads((cases.WITH_THIS_NUMPY / "numbers.json").read_text()).items():
        RELEASED["library"][name] |= parts


def close_to(value):
    return pytest.approx(value, rel=cases.RTOL, abs=1e-8) if isinstance(value, float) else value


@pytest.mark.parametrize("case", RELEASED["library"])
def test_the_library_gives_the_released_numbers(case):
    now = cases.library_numbers(case)
    for name, released in RELEASED["library"][case].items():
        assert now[name]["columns"] == released["columns"], name
        assert now[name]["index"] == released["index"], name
        rows = [list(map(close_to, row)) for row in released["data"]]
        assert now[name]["data"] == rows, name


@pytest.mark.parametrize("case", RELEASED["commands"])
def test_given_orders_print_the_released_numbers(case, capsys):
    assert main(cases.command_words(case)) == 0
    released = cases.table("\n".join(RELEASED["commands"][case]))
    cases.assert_same_table(cases.table(capsys.readouterr().out), released)
