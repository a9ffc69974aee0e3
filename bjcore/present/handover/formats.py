"""Each kind of hand-over file, by the ending of its name."""

from collections.abc import Callable
from dataclasses import dataclass

from bjcore.analysis.choices import Analysis
from bjcore.analysis.project import SUFFIX, project_bytes
from bjcore.present.handover.report import report_html
from bjcore.present.handover.scripts import python_script, r_script
from bjcore.present.handover.workbook import workbook_bytes


@dataclass(frozen=True)
class Format:
    """A file's title, media type and writer."""

    title: str
    media_type: str
    write: Callable[[Analysis], bytes]


_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
REPORTS = {
    ".html": Format("Report", "text/html", lambda analysis: report_html(analysis).encode()),
    ".xlsx": Format("Excel workbook", _XLSX, workbook_bytes),
    ".py": Format("Python script", "text/x-python", lambda own: python_script(own).encode()),
    ".R": Format("R script", "text/plain", lambda analysis: r_script(analysis).encode()),
}
FORMATS = REPORTS | {SUFFIX: Format("Project file", "application/json", project_bytes)}
