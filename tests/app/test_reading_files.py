"""Reading on the Data page and through `bjstudio read`."""

import io

import pandas as pd
import pytest

from bjapp.cli import main
from bjcore.analysis.choices import Analysis
from bjcore.analysis.series import series_of
from bjcore.data.source import Source
from tests.classics import shared_path

SHOPS = "Month,Shop,Units\n" + "".join(
    f"2023-{month:02},{shop},{month * size}\n"
    for month in (1, 2, 3, 5, 6, 7)
    for shop, size in (("NA", 1), ("EU", 10))
)
AMBIGUOUS = "Date\tSales\n01/02/2020\t1\n03/04/2020\t2\n04/05/2020\t3\n09/08/2020\t4\n"


# The counts and sums are those stated with the public files.
@pytest.mark.parametrize(
    ("name", "options", "periods", "total"),
    [
        ("champagne.csv", {}, 105, 499_921),
        ("pharmacy_monthly.csv", {"value": "N02BE"}, 70, 62_477.945),
        ("shampoo.csv", {}, 36, 11_253.6),
        ("norway_cars.csv", {}, 121, 696_443),
        ("cdnow_orders.txt", {"value": "dollar_value"}, 546, 2_500_315.63),
        ("cdnow_orders.txt", {"value": "dollar_value", "freq": "M"}, 18, 2_500_315.63),
    ],
)
def test_public_files_on_the_page_and_the_command_line(app, capsys, name, options, periods, total):
    path = shared_path(name)
    assert main(["read", str(path), *(f"--{key}={value}" for key, value in options.items())]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))["value"]
    visit = app("data", Analysis(Source.from_path(path)))
    for key, value in options.items():
        visit.set("selectbox", key, value)
    assert f": {periods} " in visit.text("info")
    for series in (printed, series_of(visit.analysis)):
        assert (len(series), series.sum()) == (periods, pytest.approx(total))


def test_a_filter_a_gap_switch_and_a_date_range(app):
    def choose(kind, key, value):
        visit.test.session_state["data_tabs"] = "Filter and reading options"
        return series_of(visit.set(kind, key, value).analysis)

    visit = app("data", Analysis(Source("shops.csv", SHOPS.encode())))
    visit.tab("data", "Filter and reading options")
    assert choose("multiselect", "where_Shop", ["NA"]).dropna().tolist() == [1, 2, 3, 5, 6, 7]
    assert choose("selectbox", "gaps", "zero").tolist() == [1, 2, 3, 0, 5, 6, 7]
    assert choose("text_input", "start", "2023-03-01").tolist() == [3, 0, 5, 6, 7]


def test_pasted_cells_with_ambiguous_dates_get_one_question(app):
    visit = app("data")
    visit.test.text_area(key="pasted").set_value(AMBIGUOUS)
    assert "?" in visit.press("Read these cells").text("warning")
    assert series_of(visit.press("1 February 2020").analysis).index[0] == pd.Timestamp("2020-02-01")


def test_the_command_line_names_the_option_that_settles_a_question(tmp_path, capsys):
    path = tmp_path / "sales.tsv"
    path.write_text(AMBIGUOUS)
    assert main(["read", str(path)]) == 2
    assert "--date-order mdy" in capsys.readouterr().err
    assert main(["read", str(path), "--date-order", "mdy"]) == 0
    assert "\n2020-01-02,1\n" in capsys.readouterr().out
