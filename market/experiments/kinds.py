"""The registry of experiments, by which `report`, `verify` and `open_experiment` read a folder."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """How one kind of experiment is stored and shown. Code goes by name, to load on first use."""

    noun: str
    """What a message calls it."""
    report: str
    """Its `Report`, in `stabmarket.reports`."""
    result: str = "experiments.result:ExperimentResult"
    """The class that opens it, in `stabmarket.market`."""
    summary_file: str = "summary.json"
    required: str = "tables"
    """The keys that its summary must have."""
    text: str = ""
    """Its own columns that hold text, even where that looks like a number."""
    is_a_search: bool = False
    """Its points are trials, so that some have no schedule is no news."""


_ACTIONS = "units bidder action"

KINDS = {
    "sweep": Kind("sweep", "sweep.report:REPORT", "sweeps:Sweep", required="keys text_keys tables"),
    "study": Kind(
        "study",
        "studies.report:REPORT",
        "studies:Study",
        required="studies name currency start intervals interval_minutes network_model price_cap "
        "criteria method solver versions command",
        text="study",
    ),
    "dynamics": Kind(
        "study of dynamics",
        "dynamics.report:REPORT",
        required="name intervals criteria enforced frequency shown tables versions credits",
        text="check verdict note converters version",
    ),
    "calibration": Kind(
        "calibration",
        "dynamics.calibration:REPORT",
        required="name intervals criteria margins obstacle total_cost tables versions credits",
        text="check verdict note converters version key for_checks outcome",
        is_a_search=True,
    ),
    "comparison": Kind(
        "comparison",
        "policy.report:COMPARISON",
        "policy:Appraisal",
        text="case rule practice action",
    ),
    "valuation": Kind("valuation", "policy.report:VALUATION", "policy:Appraisal", text="rule"),
    "investment": Kind(
        "study of investment",
        "investment.report:REPORT",
        text="design rule outcome detail move",
        is_a_search=True,
    ),
    "learning": Kind(
        "learning experiment",
        "learning.report:LEARNING",
        "learning:Learning",
        summary_file="learning.json",
        required="name",
        text=_ACTIONS,
    ),
    "deviations": Kind(
        "search for deviations",
        "learning.report:DEVIATIONS",
        "learning:Deviations",
        summary_file="deviations.json",
        required="name",
        text=_ACTIONS,
    ),
}
