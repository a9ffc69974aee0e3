"""What the commands share: opening the file, telling notes, and writing files."""

import shlex
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from bjcore.analysis.choices import Analysis
from bjcore.analysis.planning.grouping import with_grouping
from bjcore.analysis.project.file import analysis_from
from bjcore.analysis.rereading import reconciled, with_options
from bjcore.analysis.series import panel_of, table_of
from bjcore.data.options import EACH_COLUMN, READING_HELP, typed
from bjcore.data.source import Source
from bjcore.effects.names import SWITCHES
from bjcore.errors import UserError
from bjcore.files import write_atomically
from bjcore.findings import Finding


def tell(findings: Iterable[Finding]) -> None:
    """Print findings to standard error, each with the option that applies its fix."""
    for finding in findings:
        changes = finding.fix.changes if finding.fix else {}
        options = list(filter(None, [typed(changes)]))
        options += [
            f"--without {shlex.quote(name)}"
            for name in changes.get("switched_off", ())[-1:]
            if name in SWITCHES
        ]
        switch = f"({finding.fix.label}: {' '.join(options)})" if finding.fix and options else ""
        prefix = "Warning:" if finding.level == "warning" else ""
        print(*filter(None, [prefix, finding.message, finding.evidence, switch]), file=sys.stderr)


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """Return the reading options that were given."""
    given = {name: getattr(arguments, name) for name in (*READING_HELP, "where")}
    return {name: value for name, value in given.items() if value not in (None, [])}


def opened(arguments: Namespace) -> tuple[Analysis, bool]:
    """Return the analysis under the reading options, and whether it came from a project."""
    source = Source.together([Source.from_path(name) for name in arguments.files])
    changes = reading_options(arguments)
    analysis = analysis_from(source)
    if analysis.source is source:
        return analysis.changed(**changes), False
    analysis, loss = reconciled(
        analysis, with_options(analysis, changes, opening=not getattr(arguments, "by", None))
    )
    tell(filter(None, [loss]))
    return analysis, True


def grouped_by(analysis: Analysis, names: list[str]) -> Analysis:
    """Tell the series apart as --by says, and name what that loses."""
    columns = table_of(analysis).columns
    by = tuple(part for name in names for part in ([name] if name in columns else name.split(",")))
    by = by if by == (EACH_COLUMN,) else tuple(map(table_of(analysis).resolve, by))
    len(panel_of(grouped := with_grouping(analysis, by)))  # refuses what cannot be labels
    grouped, loss = reconciled(analysis, grouped)
    tell(filter(None, [loss]))
    return grouped


def write_files(arguments: Namespace, writers: Mapping[str, Callable[[], bytes]]) -> None:
    """Write --save and each --report, by the ending of its name."""
    for path in filter(None, [arguments.save, *arguments.report]):
        _check_not_input(path, arguments)
        write = next(w for end, w in writers.items() if path.name.lower().endswith(end.lower()))
        write_atomically(path, write())


def _check_not_input(path: Path, arguments: Namespace) -> None:
    inputs = (Path(name) for name in (*arguments.files, arguments.update) if name)
    if path is not arguments.save and path.exists() and any(map(path.samefile, inputs)):
        raise UserError(f"{path} is the data file, and would be overwritten. Choose another name.")
