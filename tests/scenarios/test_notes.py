import pytest

from stabmarket.scenarios import load
from support import branch, bus, generator, scenario


@pytest.fixture(scope="module")
def ieee39():
    return load("ieee39")


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"time.lookahead_hours": 4}, "SG1, SG8 can never be started after the first schedule"),
        ({"time.lookahead_hours": 5.5}, "time.lookahead_hours is rounded up"),
        ({"generator.SG2.min_up_hours": 1.5}, "60 minutes for SG2 (1.5 h to 2 h)"),
        ({"inverter.GFL26.stability_cost": 5}, "stability_cost has no effect for GFL26"),
        ({"generator.SG2.capacity_mw": 0, "generator.SG2.min_mw": 0}, "SG2 can give no inertia"),
        (
            {"inverter.GFL26.fixed_cost_per_year": 5, "wind.capacity_mw": 900},
            "does not scale the fixed_cost_per_year of GFL26",
        ),
        ({"stability.voltage_dip.limit_pu": 15}, "can never bind"),
        ({"stability.voltage_dip.faults": [26]}, "both faulted and watched"),
        ({"network": {"model": "dc"}, "stability": None}, "network.model = dc has no effect"),
    ],
)
def test_a_likely_mistake_gets_one_note(ieee39, changes, note):
    (found,) = ieee39.replace(changes).notes
    assert note in found


def test_a_look_ahead_just_longer_than_the_notice_needs_no_note(ieee39):
    assert ieee39.replace({"time.lookahead_hours": 5}).notes == ()


def test_load_outside_the_listed_areas_is_noted():
    loaded = scenario(
        buses=[bus(1, 5, area="N"), bus(2, 5, area="S")],
        branches=[branch(1, 2, 0.1)],
        generator=[generator("A", 1, bus=1)],
        demand={"area_mw": {"N": 9}},
    )
    assert loaded.notes == ("These buses are in no area of demand.area_mw and keep their load: 2.",)
