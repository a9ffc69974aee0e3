"""The `bjstudio` command. Results go to standard output, and notes to standard error."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from bjapp.arguments import READING_HELP, parser
from bjapp.files import write_atomically
from bjapp.launcher import serve
from bjcore.analysis.choices import NO_TRANSFORM, Analysis
from bjcore.analysis.judgement import judged_forecast
from bjcore.analysis.project import analysis_from
from bjcore.analysis.series import period_of, reading_of, series_of
from bjcore.analysis.updating import updated, with_coefficients
from bjcore.data.options import flag
from bjcore.data.source import Source
from bjcore.errors import SpecError, UserError
from bjcore.findings import Finding
from bjcore.model.spec import Spec
from bjcore.present.handover.formats import FORMATS
from bjcore.present.review import review_findings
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


def _open(arguments: Namespace) -> tuple[Analysis, bool]:
    """Return the analysis under the reading options, and whether it came from a project."""
    given = {name: getattr(arguments, name) for name in (*READING_HELP, "where")}
    changes = {name: value for name, value in given.items() if value not in (None, [])}
    source = Source.from_path(arguments.file)
    analysis = analysis_from(source)
    return analysis.changed(**changes), analysis.source is not source


def _with_model(analysis: Analysis, arguments: Namespace, saved: bool) -> Analysis:
    given = {
        "period": arguments.period,
        "horizon": arguments.horizon,
        "transform": arguments.boxcox,
    }
    analysis = analysis.changed(
        **{name: value for name, value in given.items() if value is not None}
    )
    power = None if arguments.boxcox == NO_TRANSFORM else arguments.boxcox
    # Building a Spec checks the period and λ, also where the orders are left to the search.
    spec = Spec(
        arguments.order or (0, 0, 0), arguments.seasonal or (0, 0, 0), period_of(analysis), power
    )
    if arguments.order is not None:
        return analysis.changed(spec=spec, blend=False)
    if arguments.seasonal is not None:
        raise SpecError("--seasonal needs --order too. Leave both out for an automatic model.")
    if arguments.boxcox is not None:
        analysis = analysis.changed(bounds=replace(analysis.bounds, boxcox=(power,)))
    return analysis if saved else analysis.changed(blend=True)


def _read(arguments: Namespace) -> str:
    analysis, _ = _open(arguments)
    _tell(reading_of(analysis).notes)
    return dated_csv(series_of(analysis).to_frame("value"))


def _forecast(arguments: Namespace) -> str:
    analysis, saved = _open(arguments)
    analysis = _with_model(analysis, arguments, saved)
    if arguments.update is not None:
        analysis = updated(analysis, Source.from_path(arguments.update))
        _tell(review_findings(analysis))
    if arguments.keep_coefficients:
        analysis = with_coefficients(analysis, keep=True)
    _tell(reading_of(analysis).notes)
    forecast = judged_forecast(analysis)
    _tell(forecast_account(analysis))
    writers = {suffix.lower(): kind.write for suffix, kind in FORMATS.items()}
    for path in filter(None, [arguments.save, *arguments.report]):
        _check_not_input(path, arguments)
        write_atomically(path, writers[f".{path.name.lower().rpartition('.')[2]}"](analysis))
    return dated_csv(forecast)


def _check_not_input(path: Path, arguments: Namespace) -> None:
    inputs = (Path(name) for name in (arguments.file, arguments.update) if name)
    if path is not arguments.save and path.exists() and any(map(path.samefile, inputs)):
        raise UserError(f"{path} is the data file, and would be overwritten. Choose another name.")


def main(words: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0, or 2 for a refusal."""
    try:
        arguments = parser().parse_args(words)
        if arguments.command == "read":
            sys.stdout.write(_read(arguments))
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
