"""One page for all the studies in a folder."""

from dataclasses import replace
from pathlib import Path

from ..drawing.sheet import Chart
from ..opening import KeyFigure, Opening, leading, main_caveats, scope
from ..page import Section, write_page
from ..report import Report
from ..results import NETWORK_CAVEATS, Summary, Tables
from ..trends import Trend
from ..words import WARNING, listed
from . import (
    boundaries,
    commitment,
    exact_vs_fitted,
    fit_errors,
    interactions,
    prices,
    services,
    timing,
    violations,
)
from .view import Blocks, StudyView, Topic, done, unfinished, warnings

TOPICS: dict[str, Topic] = {
    "fit-errors": fit_errors.TOPIC,
    "boundaries": boundaries.TOPIC,
    "violations": violations.TOPIC,
    "interactions": interactions.TOPIC,
    "timing": timing.TOPIC,
    "commitment": commitment.TOPIC,
    "services": services.TOPIC,
    "prices": prices.TOPIC,
    "exact-vs-fitted": exact_vs_fitted.TOPIC,
}


def study_findings(tables: Tables, summary: Summary) -> dict[str, list[str]]:
    """What each study found, by its name: the headline, the rest, any warnings and its notes.

    Parameters
    ----------
    tables, summary
        Those of a `Study`, or of one of its settings.

    Examples
    --------
    >>> from stabmarket import load
    >>> from stabmarket.market.studies import study
    >>> found = study(load("three_bus", {"time.intervals": 1}), "commitment")
    >>> list(study_findings(found.tables, found.summary))
    ['commitment']
    """
    return {name: _findings(StudyView(tables, summary, name)) for name in summary["studies"]}


def write_study_report(tables: Tables, summary: Summary, folder: Path) -> Path:
    """Write `report.html` and `figures/` in a folder, and return the page's path.

    Parameters
    ----------
    tables, summary
        Those of a `Study`, or of one of its settings.
    folder
        Where the page goes.

    Examples
    --------
    >>> from stabmarket import load
    >>> from stabmarket.market.studies import study
    >>> found = study(load("three_bus", {"time.intervals": 1}), "commitment")
    >>> write_study_report(found.tables, found.summary, Path("page")).name
    'report.html'
    """
    found = study_findings(tables, summary)
    blocks = {name: _blocks(StudyView(tables, summary, name)) for name in found}
    charts = (
        block for name in _by_interest(found) for block in blocks[name] if isinstance(block, Chart)
    )
    gaps = tables["points"].gap.dropna()
    return write_page(
        "study.html",
        folder,
        summary=summary,
        credits=summary.get("credits", ()),
        opening=replace(_opening(tables, summary), chart=next(charts, None)),
        findings=_overview(found, summary),
        sections=[],
        studies=[(name, TOPICS[name], found[name], blocks[name]) for name in found],
        criteria=summary["criteria"],
        points=tables["points"].fingerprint.nunique(),
        gap=gaps.max() if len(gaps) else None,
    )


def _opening(tables: Tables, summary: Summary) -> Opening:
    found = study_findings(tables, summary)
    told = _overview({name: found[name] for name in _by_interest(found)}, summary)
    headline = found[_by_interest(found)[0]][0].removeprefix(WARNING).partition(". ")[0].rstrip(".")
    points = tables["points"].drop_duplicates("fingerprint")
    figures = [
        KeyFigure("Studies", str(len(found))),
        KeyFigure("Points that finished", f"{len(done(points)):,} of {len(points):,}"),
    ]
    standing = "The criteria are reconstructed, so results can differ from the paper's."
    covered = scope(summary, ["marginal_unit"])
    return Opening(headline, covered, figures, leading(told), main_caveats(told, standing))


def _by_interest(found: dict[str, list[str]]) -> list[str]:
    """Those on the market come before those on the method, and any that were left out last."""
    first = ["violations", "interactions", "prices", "commitment", "services"]
    order = [name for name in dict.fromkeys([*first, *TOPICS]) if name in found]
    return sorted(order, key=lambda name: found[name][0].startswith("Left out"))


def _findings(study: StudyView) -> list[str]:
    if reason := study.facts["left_out"]:
        return [f"Left out. {reason}"]
    own = [] if done(study.points).empty else TOPICS[study.name].findings(study)
    return [*own, *warnings(study), *study.facts["notes"]]


def _blocks(study: StudyView) -> Blocks:
    own = [] if done(study.points).empty else TOPICS[study.name].blocks(study)
    return [*own, unfinished(study)]


def _overview(found: dict[str, list[str]], summary: Summary) -> list[str]:
    """Each study's headline, behind what limits them."""
    lines = [
        f"{TOPICS[name].title}. {sentences[0].removeprefix(WARNING)}"
        for name, sentences in found.items()
    ]
    warned = [
        f"“{TOPICS[name].title}”"
        for name, sentences in found.items()
        if any(sentence.startswith(WARNING) for sentence in sentences)
    ]
    caveats = [f"{WARNING}Read the warnings under {listed(warned)}."] if warned else []
    if summary["method"] == "fitted":
        caveats.append("The scenario enforces fitted cones in place of the criteria themselves.")
    if caveat := NETWORK_CAVEATS.get(summary["network_model"]):
        caveats.append(caveat)
    return [*lines, *caveats]


def _sentences(tables: Tables, summary: Summary) -> list[str]:
    return [
        f"{WARNING * sentence.startswith(WARNING)}{name}: {sentence.removeprefix(WARNING)}"
        for name, sentences in study_findings(tables, summary).items()
        for sentence in sentences
    ]


def _sections(tables: Tables, summary: Summary) -> list[Section]:
    studies = (StudyView(tables, summary, name) for name in summary["studies"])
    return [Section(TOPICS[s.name].title, [TOPICS[s.name].method, *_blocks(s)]) for s in studies]


def _trends(tables: Tables, summary: Summary) -> list[Trend]:
    runs, unit = tables["points"].dropna(subset="cost_per_hour"), f"{summary['currency']} an hour"
    costs = runs.cost_per_hour.groupby(runs.study + ", " + runs.label, sort=False).first()
    return [Trend("cost", "The cost of each run", unit, "Run", costs)] if len(costs) else []


REPORT = Report(
    "Stability market studies", write_study_report, _sentences, _opening, _sections, trends=_trends
)
