"""The Estimation page's results and tabs."""

from bjapp import show
from bjcore.analysis.choices import Analysis
from bjcore.analysis.modelling import fit_of
from bjcore.check.estimates import estimate_findings
from bjcore.findings import Finding
from bjcore.present.equation import equation_of
from bjcore.present.tables import coefficient_table, criteria_line


def results(analysis: Analysis) -> None:
    """Show the equation, the coefficients and the criteria."""
    fit = fit_of(analysis)
    show.equation(equation_of(fit))
    if len(fit.params):
        show.table(coefficient_table(fit))
    show.caption(criteria_line(fit))


def warnings(analysis: Analysis) -> None:
    """List what the estimates say against the model."""
    clean = Finding("good", "No idle terms, cancelling factors or roots near the unit circle.")
    show.findings(estimate_findings(fit_of(analysis)) or [clean], "estimate")
