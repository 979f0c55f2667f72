"""A user's own pricing rule and criterion."""

import pytest

from stabmarket.clearing.stability.custom import CUSTOM
from stabmarket.market import open_result, register_criterion, register_pricing_rule, run
from stabmarket.market.pricing import RULES
from stabmarket.scenarios import ScenarioError
from support import generator, inverter, scenario


@pytest.fixture(autouse=True)
def forgotten_afterwards():
    yield
    RULES.pop("mine", None)
    CUSTOM.pop("wind_share", None)


@pytest.fixture
def case():
    return scenario(
        demand={"mw": 100},
        generator=[
            generator("A", 30, inertia_s=5),
            generator("B", 40, no_load_cost=70, inertia_s=5),
        ],
        inverter=[inverter("W", "gfl", 120)],
    )


def test_a_rule_sees_the_interval_by_name_and_its_run_opens_without_it(case, tmp_path):
    @register_pricing_rule("mine")
    def half(cleared):
        return {
            u: cleared.marginal_value(u) / 2 + cleared.schedule.inertia_mws[u]
            for u in cleared.accepted
        }

    changes = {"market.pricing": "mine", "stability.min_machines.limit": 1}
    run(case.replace(changes)).save(tmp_path / "run", report=False)
    RULES.pop("mine")
    result = open_result(tmp_path / "run")
    assert result.settlement.stability_revenue.tolist() == pytest.approx([70 / 2 + 500, 0, 0])
    assert result.verify() == []


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda c: None, "must return a price for each name, not None"),
        (lambda c: {"AA": 1}, "'AA' sells no stability"),
        (lambda c: {"A": float("nan")}, "A's price must be from 0 to the cap"),
        (lambda c: {"B": 5}, "B has a price of 5, but was not accepted"),
        (lambda c: 1 / 0, r"test_own_rules.py, line \d+: ZeroDivisionError"),
    ],
)
def test_a_bad_price_is_refused_by_name(case, rule, message):
    register_pricing_rule("mine")(rule)
    with pytest.raises(ScenarioError, match=f"the pricing rule mine, in interval 0: .*{message}"):
        run(case.replace({"market.pricing": "mine", "stability.min_machines.limit": 1}))


def test_a_criterion_is_enforced_reported_and_verified(case):
    register_criterion("wind_share", at_most=True)(lambda s: s.p_mw["W"] / s.demand_mw)
    result = run(case.replace({"stability.custom.wind_share": {"limit": 0.75}}))
    assert result.summary["total_cost"] == pytest.approx(25 * 30, abs=0.01)
    assert result.stability.criterion.tolist() == ["wind_share"]
    assert result.stability.value.tolist() == pytest.approx([0.75])
    assert result.summary["faults"] == []


def test_a_criterion_on_who_is_counted_gives_them_a_price(case):
    register_criterion("wind_share")(lambda s: 2 * s.counted["A"] + 3 * s.counted["B"])
    result = run(case.replace({"stability.custom.wind_share": {"limit": 2}}))
    assert result.stability_prices.price.tolist() == pytest.approx([70, 0])


def test_a_criterion_must_be_known_and_linear(case):
    case = case.replace({"stability.custom.wind_share": {"limit": 2}})
    with pytest.raises(ScenarioError, match=r"custom\.wind_share: unknown criterion.*--plugin"):
        run(case)
    register_criterion("wind_share")(lambda s: s.counted["A"] * s.p_mw["W"])
    with pytest.raises(ScenarioError, match=r"the criterion wind_share: .*must be linear"):
        run(case)


def test_no_built_in_name_can_be_taken():
    with pytest.raises(ValueError, match="built-in"):
        register_pricing_rule("vcg")
    with pytest.raises(ValueError, match="not taken"):
        register_criterion("gscr")
