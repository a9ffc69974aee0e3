"""The Forecast page's controls and tabs."""

import streamlit as st

from bjapp import show
from bjapp.controls import bound
from bjcore.analysis.choices import Analysis
from bjcore.analysis.forecasting import forecast_of, holdout_trial, horizon_of
from bjcore.analysis.modelling import final_fit, spec_of
from bjcore.analysis.series import period_of, series_of
from bjcore.data.timeline import unit_name
from bjcore.present.answers import holdout_answer
from bjcore.present.series_charts import holdout_chart
from bjcore.present.tables import accuracy_table, dated_csv, forecast_table
from bjcore.present.working import working_of

_LEVELS = (50.0, 80.0, 90.0, 95.0, 99.0)
_LONGEST_HORIZONS = {"hour": 336, "day": 366, "week": 106, "month": 60, "quarter": 20, "year": 20}


def _with_levels(analysis: Analysis, levels: list[float]) -> Analysis:
    return analysis.changed(levels=tuple(sorted(levels)))


def controls(analysis: Analysis) -> None:
    """Show the horizon and the confidence levels."""
    unit, horizon = unit_name(series_of(analysis).index), horizon_of(analysis)
    longest = max(_LONGEST_HORIZONS.get(unit, 60), horizon)
    st.slider(f"{unit.capitalize()}s ahead", 1, longest, **bound("horizon", horizon))
    st.pills(
        "Limits, in percent",
        sorted({*_LEVELS, *analysis.levels}),
        selection_mode="multi",
        format_func="{:g}".format,
        help="The chance that the actual value falls inside the band, if the model is right.",
        **bound("levels", list(analysis.levels), _with_levels),
    )
    if spec_of(analysis).boxcox is not None:
        st.segmented_control(
            "Forecast the",
            ["median", "mean"],
            required=True,
            format_func=str.capitalize,
            help="The median is as likely too high as too low. The mean is a little higher, and "
            "is the one to add up.",
            **bound("point", analysis.point),
        )


def downloads(analysis: Analysis) -> None:
    """Offer the forecast as a file."""
    forecast = forecast_of(analysis)
    st.download_button(
        "Download CSV",
        lambda: dated_csv(forecast),
        "forecast.csv",
        "text/csv",
        on_click="ignore",
        type="primary",
        icon=":material/download:",
        width="stretch",
    )


def table(analysis: Analysis) -> None:
    """List the forecasts by date."""
    show.long_table(forecast_table(forecast_of(analysis)))


def holdout(analysis: Analysis) -> None:
    """Show how the model did on the periods that were kept from it."""
    trial, verdict = holdout_trial(analysis), holdout_answer(analysis)
    if trial is None or verdict is None:
        show.caption("To test the model on periods it has not seen, set Hold out on the Data page.")
        return
    show.answer(verdict, "holdout_answer")
    figure = holdout_chart(series_of(analysis), trial.forecast, period_of(analysis))
    show.chart(figure, "holdout_chart", "The held-out periods against their forecast")
    show.table(accuracy_table(trial))


def working(analysis: Analysis) -> None:
    """Work the first forecasts by hand."""
    for equation in working_of(final_fit(analysis), min(3, horizon_of(analysis))):
        show.equation(equation)
