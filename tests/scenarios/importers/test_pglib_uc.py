import pytest

from stabmarket.market import run
from stabmarket.scenarios import ScenarioError

ON = {"unit_on_t0": 1, "time_up_t0": 99, "time_down_t0": 0, "power_output_t0": 50}
STARTS = {"startup": [{"lag": 1, "cost": 100}, {"lag": 3, "cost": 700}]}
CURVE = [{"mw": 10, "cost": 300}, {"mw": 40, "cost": 600}, {"mw": 100, "cost": 1800}]


def cost(scenario):
    result = run(scenario.replace({"solver.gap": 1e-7}))
    assert not result.summary["faults"] and not result.intervals.shed_mw.any()
    return result.summary["total_cost"]


# The unit under test costs 10 a MWh, and its backup 50.
@pytest.mark.parametrize(
    ("keys", "demand", "total"),
    [
        ({"piecewise_production": CURVE}, [10, 70], 300 + 1200),
        (STARTS | {"time_down_t0": 2}, [50], 500 + 100),
        (STARTS | {"time_down_t0": 2}, [0, 50], 500 + 700),
        (STARTS | ON, [50, 0, 0, 50, 0, 0, 0, 50], 1500 + 100 + 700),
        ({"ramp_startup_limit": 20}, [50, 50], 200 + 30 * 50 + 500),
        (ON | {"ramp_shutdown_limit": 20}, [50, 0], 200 + 30 * 50),
        (ON | {"ramp_up_limit": 15}, [100, 100], 650 + 35 * 50 + 800 + 20 * 50),
        (ON | {"ramp_down_limit": 30}, [90, 20], 500 + 40 * 50 + 200),
        ({"time_down_minimum": 3, "time_down_t0": 1}, [20, 20, 20], 2 * 1000 + 200),
        ({"time_up_minimum": 3}, [20, 20, 0], 2 * 1000),
    ],
)
def test_the_benchmarks_rules(instance, thermal, imported, keys, demand, total):
    scenario, _ = imported(instance(demand, {"A": thermal(10, **keys), "B": thermal(50)}))
    assert cost(scenario) == pytest.approx(total)


def test_reserve_and_must_run_keep_dear_units_on(instance, thermal, imported):
    units = {"A": thermal(10), "B": thermal(50), "C": thermal(90, must_run=1)}
    scenario, _ = imported(instance([90, 90], units, reserves=[110, 111]))
    assert cost(scenario) == pytest.approx((800 + 900) + (700 + 500 + 900))


def test_a_renewable_minimum_pushes_a_paid_unit_down(instance, thermal, imported):
    wind = {"Big_WIND": {"power_output_minimum": [0, 15], "power_output_maximum": [30, 20]}}
    scenario, _ = imported(instance([50, 50], {"A": thermal(-2)}, renewables=wind))
    assert scenario.inverters[0].is_wind
    assert cost(scenario) == pytest.approx(-2 * 50 - 2 * 35)


def test_it_is_one_window_at_the_benchmarks_gap(instance, thermal, imported):
    text = instance([50] * 48, {"A": thermal(10, fuel="gas")})
    scenario, notes = imported(text, name="2020-06-09.json")
    assert (scenario.intervals, scenario.window, scenario.settings.solver.gap) == (48, 48, 0.01)
    assert str(scenario.times[0]) == "2020-06-09 00:00:00"
    assert "cannot shed" in notes and "does not define: fuel" in notes


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"time_periods": 2', '"time_periods": 3', "demand: has 2 values, but time_periods is 3"),
        ("[50, 60]", '[50, "60"]', r"demand\.2: must be a finite number"),
        ("[50, 60]", "[NaN, 60]", r"demand\.1: must be a finite number"),
        ('"B"', '"A"', "'A' is given twice"),
        ('"B"', r'"\ud800"', "must be one line of plain text"),
        ('"time_up_minimum"', '"up"', r"thermal_generators\.A: time_up_minimum is missing"),
        ('"mw": 100', '"mw": 90', "ends at 90 MW, but power_output_maximum is 100"),
        ('startup_limit": 100', 'startup_limit": 5', r"generator\.A\.startup_mw: 5 is below"),
        ("thermal_generators", "Generators", "no pglib-uc instance"),
        ("]", "", "not valid JSON"),
    ],
)
def test_refusals(instance, thermal, imported, old, new, cause):
    text = instance([50, 60], {"A": thermal(10), "B": thermal(50)})
    with pytest.raises(ScenarioError, match=rf"uc\.json.*{cause}"):
        imported(text.replace(old, new))


def test_the_source_is_credited(instance, thermal, imported):
    (credit,) = imported(instance([50], {"A": thermal(10)}))[0].settings.credits
    assert "pglib-uc" in credit and "CC BY 4.0" in credit
