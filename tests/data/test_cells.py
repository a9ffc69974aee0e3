"""Numbers and dates. Expected dates come from pandas and the standard library's calendar."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from bjcore.data.options import Question
from bjcore.errors import DataError


def with_values(*cells: str) -> str:
    return "Month;Sales\n" + "".join(f"2023-{n:02};{cell}\n" for n, cell in enumerate(cells, 1))


def with_dates(dates) -> str:
    return "Date;Sales\n" + "".join(f"{date};{n}\n" for n, date in enumerate(dates, 1))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234,5", 1234.5),
        ("1\u202f234", 1234),
        ("1'234.5", 1234.5),
        ("12,34,567", 1234567),
        ("1.234.567", 1234567),
        ("0,125", 0.125),
        ("$1,234.50", 1234.5),
        ("-$5", -5),
        ("12,5 €", 12.5),
        ("12.5%", 12.5),
        ("(45.5)", -45.5),
        ("45.5-", -45.5),
        ("−7", -7),
        ("１２.５", 12.5),
        ("1.5E+03", 1500),
    ],
)
def test_numbers(read, cell, value):
    assert read(with_values("1", cell, "3")).series.iloc[1] == value


@pytest.mark.parametrize("cell", ["", "NA", "n/a", "#N/A", "null", "-", "..", "NaN"])
def test_missing_values_are_unknown(read, cell):
    reading = read(with_values("1", cell, "3"))
    np.testing.assert_array_equal(reading.series, [1, np.nan, 3])
    assert all(note.level == "note" for note in reading.notes)


def test_text_among_numbers_is_listed_with_its_row(read, said):
    assert "row 3 (“closed”)" in said(read(with_values("1", "closed", "3", "4")))


def test_every_cell_that_is_no_number_is_found_by_row(read):
    days = pd.date_range("2023-01-01", periods=60)
    cells = [f"shut {n}" if n % 5 == 1 else n for n in range(60)]
    unreadable = read(pd.Series(cells, days, name="Sales").to_csv()).unreadable
    assert unreadable["Text"].to_dict() == {n + 2: f"shut {n}" for n in range(1, 60, 5)}
    assert read(with_values("1", "NA", "3")).unreadable.empty


def test_ambiguous_mark_is_asked_and_each_answer_works(read):
    text = with_values("1.234", "2.345", "3.456")
    with pytest.raises(Question, match="--decimal comma") as raised:
        read(text)
    firsts = [read(text, **answer.changes).series.iloc[0] for answer in raised.value.answers]
    assert firsts == [1.234, 1234]


def test_another_column_settles_the_mark(read):
    assert read("Month;Sales;Price\n2023-01;1.234;2,5\n2023-02;2.345;2,6").series.iloc[0] == 1234


def test_mixed_marks_are_refused(read):
    with pytest.raises(DataError, match=r"mixes .* row 4 \(“3,5”\)"):
        read(with_values("1.5", "2.5", "3,5"))


@pytest.mark.parametrize(
    ("freq", "layout"),
    [
        *(("MS", form) for form in ("%Y-%m", "%b-%y", "%B %Y", "%Y%m", "%m/%Y", "%YM%m", "%Y.%m")),
        *(("MS", form) for form in ("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y %b", "%m.%Y", "%m/%y")),
        *(("D", form) for form in ("%Y%m%d", "%d/%m/%y", "%m/%d/%y", "%d-%b-%y", "%b %d, %Y")),
        ("D", "%A, %d %B %Y"),
        ("D", "%Y-%m-%dT00:00:00+02:00"),
        ("ME", "%d/%m/%y"),
        ("h", "%Y-%m-%d %H:%M"),
        ("h", "%m/%d/%Y %I:%M %p"),
        ("h", "%d.%m.%Y, %H:%M:%S"),
        ("h", "%Y-%m-%dT%H:%M:%S.000Z"),
        ("W-MON", "%G-W%V"),
        ("YS", "%Y"),
        *((freq, "%Y-%m-%d") for freq in ("B", "W-FRI", "2W-SUN", "BME", "QE", "QS", "YE-JUN")),
        ("2QS-MAR", "%Y-%m-%d"),
    ],
)
def test_dates_and_habit(read, freq, layout):
    dates = pd.date_range("2020-11-20", periods=60, freq=freq)
    index = read(with_dates(dates.strftime(layout))).series.index
    assert list(index) == list(dates)
    assert index.freq == dates.freq


@pytest.mark.parametrize(
    ("cells", "first", "freq"),
    [
        (["2023Q4", "2024Q1", "2024Q2"], "2023-10-01", "Q"),
        (["Q4 2023", "Q1 2024", "Q2 2024"], "2023-10-01", "Q"),
        (["März 2023", "April 2023", "Mai 2023"], "2023-03-01", "M"),
        (["juin 2023", "juil. 2023", "août 2023"], "2023-06-01", "M"),
        (["dic-22", "ene-23", "feb-23"], "2022-12-01", "M"),
        (["Nov-49", "Dec-49", "Jan-50"], "1949-11-01", "M"),
        (["Nov-99", "Dec-99", "Jan-00"], "1999-11-01", "M"),
        (["44927", "44958", "44986"], dt.date(1899, 12, 30) + dt.timedelta(44927), "M"),
        (["01/02/2020", "01/03/2020", "01/04/2020"], "2020-02-01", "M"),
        (["2023-01-15", "2023-02-15", "2023-03-15"], "2023-01-15", "M"),
    ],
)
def test_spelled_dates(read, cells, first, freq):
    reading = read(with_dates(cells))
    assert (reading.series.index[0], reading.options.freq) == (pd.Timestamp(first), freq)
    assert list(reading.series) == [1, 2, 3]


@pytest.mark.parametrize(
    "names",
    [
        "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
        "Jän Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "ene feb mar abr may jun jul ago sept oct nov dic",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
        "januari februari mars april maj juni juli augusti september oktober november december",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
    ],
)
def test_month_languages(read, names):
    series = read(with_dates(f"{name} 2023" for name in names.split())).series
    assert series.to_dict() == {pd.Timestamp(2023, month, 1): month for month in range(1, 13)}


def test_order_without_evidence_is_asked(read):
    text = with_dates(["03/04/2023", "05/04/2023", "02/05/2023", "11/05/2023"])
    with pytest.raises(Question, match=r"--date-order dmy \(3 April 2023\)"):
        read(text)
    assert read(text, date_order="mdy").series.index[0].month == 2


@pytest.mark.parametrize("bad", ["2023-02-30", "02/13/2023", "soon", ""])
def test_value_without_a_readable_date_is_refused(read, bad):
    with pytest.raises(DataError, match="no readable date in row 4"):
        read(with_dates(["2023-02-01", "2023-02-02", bad, "2023-02-04", "2023-02-05"]))


@pytest.mark.parametrize("layout", ["%b %d", "%d-%b", "%m/%d", "%d/%m", "P%j of %Y"])
def test_dates_not_understood_are_never_passed_over(read, layout):
    text = with_dates(pd.date_range("2023-01-01", "2023-12-31").strftime(layout))
    with pytest.raises(Question, match="cannot be read as dates"):
        read(text)
    assert list(read(text, date="").series) == list(range(1, 366))


def test_mistyped_year_is_named(read):
    dates = [f"2025-{month:02}" for month in range(1, 13)]
    dates[4] = "2205-05"
    with pytest.raises(DataError, match=r"row 6 \(“2205-05”\) lies far"):
        read(with_dates(dates))
    assert len(read(with_dates(dates), end="2025-12-31").series) == 12


def test_mixed_currencies_are_pointed_out(read, said):
    assert "mixes currencies ($, €)" in said(read(with_values("$1", "€2", "$3")))


def test_sales_with_units_do_not_give_way_to_another_column(read):
    with pytest.raises(DataError, match="“Sales” has letters after its numbers"):
        read("Month,Sales,Staff\n2023-01,12k,3\n2023-02,13k,4\n")


def test_slip_in_the_first_row_does_not_make_it_the_header(read):
    with pytest.raises(DataError, match="no readable date in row 2"):
        read(with_dates(["soon", "2023-02", "2023-03", "2023-04"]))
