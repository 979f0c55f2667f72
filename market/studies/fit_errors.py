"""How well cones fit each criterion, on their own samples and on unseen points."""

import pandas as pd

from ...scenarios import Scenario
from ..fits import fit
from .design import Design, criteria_in_use
from .points import Ended, Point, tabulate

_COLUMNS = "criterion method rows points count type_1 type_1_size type_2 type_2_size seconds"


def design(scenario: Scenario) -> Design:
    criteria_in_use(scenario)
    points = [Point("the fits", {}, scenario, {}, measure_the_fits, timed=True)]
    return Design(points, lambda ended: {"fit_errors": tabulate(ended, Ended.table, _COLUMNS)})


def measure_the_fits(scenario: Scenario, _solver: str) -> pd.DataFrame:
    return fit(scenario).errors
