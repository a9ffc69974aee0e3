"""The `bjstudio` command. Results go to standard output, and notes to standard error."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import replace

from bjapp.arguments import READING_HELP, parser
from bjapp.launcher import serve
from bjcore.analysis.choices import NO_TRANSFORM, Analysis
from bjcore.analysis.forecasting import forecast_of
from bjcore.analysis.series import period_of, reading_of, series_of
from bjcore.data.options import flag
from bjcore.data.source import Source
from bjcore.errors import SpecError, UserError
from bjcore.findings import Finding
from bjcore.model.spec import Spec
from bjcore.present.selection import forecast_account
from bjcore.present.tables import dated_csv

_REFUSED = 2


def _tell(findings: Iterable[Finding]) -> None:
    for finding in findings:
        changes = finding.fix.changes if finding.fix else {}
        options = [f"{flag(name)} {new}" for name, new in changes.items() if name in READING_HELP]
        switch = f"({finding.fix.label}: {' '.join(options)})" if finding.fix and options else ""
        prefix = "Warning:" if finding.level == "warning" else ""
        print(*filter(None, [prefix, finding.message, finding.evidence, switch]), file=sys.stderr)


def _open(arguments: Namespace) -> Analysis:
    given = {name: getattr(arguments, name) for name in (*READING_HELP, "where")}
    changes = {name: value for name, value in given.items() if value not in (None, [])}
    analysis = Analysis(Source.from_path(arguments.file)).changed(**changes)
    _tell(reading_of(analysis).notes)
    return analysis


def _with_model(analysis: Analysis, arguments: Namespace) -> Analysis:
    given = {
        "period": arguments.period,
        "horizon": arguments.horizon,
        "transform": arguments.boxcox,
    }
    analysis = analysis.changed(
        **{name: value for name, value in given.items() if value is not None}
    )
    # Building a Spec checks the period and λ, also where the orders are left to the search.
    seasonal = arguments.seasonal or (0, 0, 0)
    spec = Spec(arguments.order or (0, 0, 0), seasonal, period_of(analysis), arguments.boxcox)
    if arguments.order is not None:
        return analysis.changed(spec=spec, blend=False)
    if arguments.seasonal is not None:
        raise SpecError("--seasonal needs --order too. Leave both out for an automatic model.")
    if arguments.boxcox is not None:
        power = None if arguments.boxcox == NO_TRANSFORM else arguments.boxcox
        analysis = analysis.changed(bounds=replace(analysis.bounds, boxcox=(power,)))
    return analysis.changed(blend=True)


def _forecast(arguments: Namespace) -> str:
    analysis = _with_model(_open(arguments), arguments)
    forecast = forecast_of(analysis)
    _tell(forecast_account(analysis))
    return dated_csv(forecast)


def main(words: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0, or 2 for a refusal."""
    try:
        arguments = parser().parse_args(words)
        if arguments.command == "read":
            sys.stdout.write(dated_csv(series_of(_open(arguments)).to_frame("value")))
        elif arguments.command == "forecast":
            sys.stdout.write(_forecast(arguments))
        else:
            serve(arguments.host, arguments.port, not arguments.no_browser)
        sys.stdout.flush()
    except UserError as error:
        print(f"bjstudio: {error}", file=sys.stderr)
        return _REFUSED
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
