import pytest

from stabmarket.clearing import NoSecureSchedule
from stabmarket.market.learning import deviate
from stabmarket.scenarios import ScenarioError

MARKUPS = {"energy_markup": [0.25, 0.5, 1]}


def best(found, *columns):
    return found.gains[list(columns)].iloc[0].tolist()


def test_under_pay_as_bid_a_lone_misreport_raises_profit(duopoly):
    found = deviate(duopoly, grid=MARKUPS)
    assert found.gains.action.tolist() == ["energy +50%", ""]
    assert found.gains.gain.tolist() == pytest.approx([250, 0])
    assert best(found, "bill_change", "cost_change", "at_edge") == pytest.approx([250, 0, 0])
    priced_out = found.trials.iloc[2]
    assert [priced_out.gain, priced_out.cost_change] == pytest.approx([0, 50 * (18 - 10)])
    assert "lower bound" in found.findings[0]


def test_a_gain_at_the_edge_of_the_grid_is_flagged(duopoly):
    found = deviate(duopoly, "A", grid={"energy_adder": [1, 2]})
    assert best(found, "gain", "at_edge") == pytest.approx([100, 1])


def test_an_owner_gains_by_withholding_where_a_unit_alone_would_not(portfolio):
    grid = {"withheld_share": [1]}
    found = deviate(portfolio, "Firm", grid=grid)
    assert found.trials.units.tolist() == ["A", "B", "A, B"]
    assert best(found, "units", "action") == ["B", "withhold 100% of MW"]
    money = best(found, "profit", "gain", "bill_change", "cost_change")
    assert money == pytest.approx([1000, 2000, 130 * 20, 30 * 20], abs=0.01)
    alone = deviate(portfolio.replace({"generator.B.owner": None}), "B", grid=grid)
    assert best(alone, "gain") == [0]


def test_gains_are_measured_from_the_bids_that_a_unit_makes_now(duopoly):
    """A sells at a loss of 5 a MWh, so even the truth is a gain."""
    cheap = {"generator.A.strategy": "fixed", "generator.A.strategy_options.energy_price": 5}
    found = deviate(duopoly.replace(cheap), "A", grid={"energy_markup": [0.5]})
    assert found.trials.action.tolist() == ["truthful", "energy +50%"]
    assert found.trials.gain.tolist() == pytest.approx([250, 500])


def test_a_deviation_leaves_the_others_random_draws_alone(duopoly):
    """Both sell, and each is paid its own bid. So the bill moves only by what A gains."""
    noisy = duopoly.replace({"demand.mw": 150, "generator.*.strategy": "noisy"})
    trials = deviate(noisy, "A", grid={"energy_adder": [2]}).trials
    assert trials.bill_change.tolist() == pytest.approx(trials.gain.tolist(), abs=0.01)


def test_a_deviation_with_no_secure_schedule_is_reported_as_such(lone_machine):
    found = deviate(lone_machine, grid={"stability_adder": [300], "withholds_stability": [True]})
    assert found.trials.status.tolist() == ["cleared", "insecure"]
    assert found.trials.gain.isna().tolist() == [False, True]
    assert "frequency" in found.trials.reason[1]
    assert best(found, "gain", "insecure") == pytest.approx([300, 1])
    assert "left no secure schedule" in found.findings[-1]
    with pytest.raises(NoSecureSchedule):
        deviate(lone_machine.replace({"generator.G.inertia_s": 0}))


def test_an_action_above_a_bid_cap_is_left_out_and_not_clipped(duopoly):
    found = deviate(duopoly.replace({"market.bid_caps.energy_price": 19}), grid=MARKUPS)
    assert found.trials.action.tolist() == ["energy +25%", "energy +50%"]
    assert found.findings[0].startswith("Warning: Nothing was tried for B")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": "Frim"}, "Frim is no unit or owner. Did you mean Firm"),
        ({"grid": {"energy_markups": [1]}}, "grid.energy_markups: .*Did you mean energy_markup"),
        ({"grid": {"withheld_share": [2]}}, "grid.withheld_share: must be at most 1"),
        ({"grid": {"energy_adder": range(2000)}}, "grid: makes 2,000 actions"),
    ],
)
def test_bad_options_are_refused(portfolio, options, message):
    with pytest.raises(ScenarioError, match=message):
        deviate(portfolio, **options)
