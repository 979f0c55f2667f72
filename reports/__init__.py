"""Result tables in; sentences, figures and pages out."""

from importlib import import_module
from typing import TYPE_CHECKING

from .run.findings import run_findings
from .sweep.findings import sweep_findings

if TYPE_CHECKING:
    from .comparison.report import write_comparison_report
    from .run.report import write_run_report
    from .studies.report import study_findings, write_study_report
    from .sweep.report import write_sweep_report

__all__ = [
    "run_findings",
    "study_findings",
    "sweep_findings",
    "write_comparison_report",
    "write_run_report",
    "write_study_report",
    "write_sweep_report",
]

_WRITERS = {
    "study_findings": ".studies.report",
    "write_comparison_report": ".comparison.report",
    "write_run_report": ".run.report",
    "write_study_report": ".studies.report",
    "write_sweep_report": ".sweep.report",
}


def __getattr__(name: str) -> object:
    """Import a writer on first use, so that the findings do not wait for matplotlib."""
    if name not in _WRITERS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_WRITERS[name], __name__), name)
