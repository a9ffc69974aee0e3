"""Analyses to start tests from."""

import pandas as pd

from bjcore.analysis.choices import Analysis
from bjcore.data.examples import EXAMPLES
from bjcore.data.source import Source


def example(key="airline", **changes):
    return Analysis(EXAMPLES[key].source(), EXAMPLES[key].options).changed(**changes)


def csv_of(values, name="Sales", freq="MS", start="2015-01-01", **others):
    dates = pd.date_range(start, periods=len(values), freq=freq, name="Date")
    return pd.DataFrame({name: values, **others}, dates).to_csv().encode()


def analysis_of(values, **file):
    return Analysis(Source("sales.csv", csv_of(values, **file)))
