"""The cuts that the published gaps of pglib-opf's small-angle cases rest on."""

import math

import pytest

from stabmarket.market import run
from support import branch, bus, generator, scenario


@pytest.mark.parametrize(("least", "most"), [(-10, 10), (-4, 12)])
def test_the_relaxation_loses_no_more_than_the_widest_angle_can(least, most):
    """Units paid to run burn all that AC flow can, which is `g |V_1 - V_2|^2` at a corner."""
    paid = {"marginal_cost": -1, "capacity_mw": 900, "min_mw": -900, "must_run": True}
    grid = scenario(
        buses=[bus(n, min_voltage_pu=0.95, max_voltage_pu=1.0) for n in (1, 2)],
        branches=[branch(2, 1, 0.1, 0.1, min_angle_deg=least, max_angle_deg=most)],
        generator=[generator(f"G{n}", bus=n, min_mvar=-900, max_mvar=900, **paid) for n in (1, 2)],
    )
    cosine = math.cos(math.radians(most))
    corners = [5 * (a**2 + b**2 - 2 * a * b * cosine) for a in (0.95, 1) for b in (0.95, 1)]
    assert run(grid).intervals.losses_mw[0] == pytest.approx(100 * max(corners), rel=1e-5)
