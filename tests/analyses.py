"""Analyses to start tests from."""

import pandas as pd

from bjcore import Bounds, Fourier, Season, Spec, Transfer
from bjcore.analysis.choices import Analysis, Attachment, KeptModel
from bjcore.analysis.inputs import CalendarEffects, Event, Indicator, Scenario
from bjcore.analysis.records import Override
from bjcore.analysis.updating import updated
from bjcore.data.examples import EXAMPLES
from bjcore.data.source import Source


def example(key="airline", **changes):
    return Analysis(EXAMPLES[key].source(), EXAMPLES[key].options).changed(**changes)


def csv_of(values, name="Sales", freq="MS", start="2015-01-01", **others):
    dates = pd.date_range(start, periods=len(values), freq=freq, name="Date")
    return pd.DataFrame({name: values, **others}, dates).to_csv().encode()


def analysis_of(values, **file):
    return Analysis(Source("sales.csv", csv_of(values, **file)))


AWKWARD = (
    '=1+1 ![x](http://127.0.0.1:9/x.png) <img src=x onerror="alert(1)"> $a$ \'"""\n'
    ":red[b] :smile: </script>"
)


def everything():
    """An analysis that uses every kind of choice."""
    old = example(
        "seatbelts",
        end="1984-06-01",
        spec=Spec((0, 1, 3), (0, 1, 1), 12, 0.0, subset={"ma": (1, 3)}, fixed={"sma1": -0.9}),
        overrides=(Override("1984-07-01", "percent", -10.0, "A campaign"),),
    )
    budget = Attachment(Source("budget.csv", csv_of([1500.0] * 24, "Budget", start="1983-01-01")))
    return updated(old, old.source).changed(
        attachments=(budget,),
        rival="Budget",
        holdout=6,
        ignored=(("1974-01-01", "1974-02-01"),),
        events=(Event("Law", "step", ("1983-02-01",), gradual=True),),
        dismissed=("1976-02-01",),
        calendar=CalendarEffects(None, ("Easter",), month_length=True, fourier=(Fourier(40.5, 1),)),
        indicators=(
            Indicator(
                Transfer("Petrol price", 1),
                False,
                (0, 1, 0),
                "Scenario A",
                (Scenario("Scenario A", (("1985-01-01", 0.13),)),),
            ),
        ),
        kept=(
            KeptModel(Spec((1, 0, 0), (0, 1, 1), 12, extra_seasons=[Season((1, 0, 0), 3)]), "css"),
        ),
        bounds=Bounds(max_p=1, boxcox=(None, 0.0)),
        overrides=(Override("1985-02-01", "value", 1000.0, "Snow"),),
        horizon=4,
        levels=(50.0, 90.0),
        classic_signs=True,
    )
