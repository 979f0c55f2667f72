"""The studies' findings, from tables small enough to read."""

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket.reports import study_findings


def findings(name, tables, **facts):
    """The findings of one study, all of whose points are done unless their rows say otherwise."""
    tables = {key: pd.DataFrame({"status": "done"} | table) for key, table in tables.items()}
    point = {"study": name, "label": "it", "status": "done", "cost_per_hour": 1000.0, "gap": 1e-4}
    tables["points"] = pd.DataFrame([point | {"shed_mwh": 0, "insecure_intervals": 0}])
    summary = {"currency": "GBP", "intervals": 4, "price_cap": 900}
    summary["studies"] = {name: {"left_out": "", "notes": [], **facts}}
    return study_findings(tables, summary)[name]


def violations(rates):
    winds = [100.0 * n for n in range(len(rates))]
    table = {"wind_mw": winds * 2, "rate": [*rates, *[0.0] * len(rates)]}
    table["criterion"] = ["gscr"] * len(rates) + ["voltage_dip"] * len(rates)
    return findings("violations", {"violations": table})


def interactions(added):
    """Added costs for none, gscr, voltage and both."""
    table = {"gscr": [0, 1, 0, 1], "voltage": [0, 0, 1, 1], "synthetic_inertia": 0}
    table |= {"added_per_hour": added, "cost_per_hour": [1000 + money for money in added]}
    return findings("interactions", {"interactions": table}, criteria=["voltage", "gscr"])


def test_violations_give_the_onset_the_peak_and_any_fall():
    assert violations([0, 0.75, 0.25, 0.5]) == [
        "With nothing enforced and 300 MW of wind, the shares of intervals that fail are: "
        "grid strength 50%.",
        "Grid strength first fails at 100 MW of wind. Its rate is highest, 75%, at 100 MW. "
        "Its steepest fall is from 75% to 25%, on reaching 200 MW.",
        "Voltage dip never fails.",
    ]


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.lists(st.sampled_from([0.0, 0.25, 1.0]), min_size=2, max_size=4))
def test_a_fall_or_a_failure_is_claimed_only_where_there_is_one(rates):
    text = " ".join(violations(rates))
    assert ("steepest fall" in text) == (rates != sorted(rates))
    assert ("at any wind capacity" in text) == (not any(rates))


def test_interactions_rank_the_criteria_and_measure_their_overlap():
    assert interactions([0, 200, 50, 220]) == [
        "Enforcing voltage stability and grid strength adds 220 GBP an hour, or 22%, to a cost of "
        "1,000 GBP an hour.",
        "Enforced alone, grid strength adds 200 GBP an hour and voltage stability adds 50 GBP an "
        "hour.",
        "Voltage stability and grid strength overlap most: together they add 30 GBP an hour less "
        "than the sum of what each adds alone.",
    ]
    assert "hinder each other most: together they add 50 GBP" in interactions([0, 200, 50, 300])[2]


def test_a_difference_within_the_gaps_is_nothing_and_a_real_fall_is_a_warning():
    assert "adds nothing to a cost" in interactions([0, 0.1, -0.1, 0.05])[0]
    assert not any("Warning" in line for line in interactions([0, 0.1, -0.1, 0.05]))
    assert "one more criterion lowers the cost" in interactions([0, 200, 50, 190])[-1]


def test_boundaries_tell_a_criterion_that_bounds_from_one_that_is_dominated():
    plane = {"sg_mw": [0, 0, 9, 9] * 3, "gfl_mw": [0, 5, 0, 5] * 3}
    plane["criterion"] = ["gscr"] * 4 + ["equilibrium"] * 4 + ["voltage_dip"] * 4
    plane["secure"] = [0, 0, 1, 0, *[1, 0, 1, 1], *[1, 1, 1, 1]]
    first, *others = findings("boundaries", {"boundaries": plane}, gfl_mw=4)
    assert "is 9 MW. With 9 MW running, the grid holds 0 MW of grid-following output, but" in first
    assert others == [
        "Grid strength bounds the secure region.",
        "Inverter equilibrium fails only where another does.",
        "Voltage dip holds throughout the plane.",
    ]


def test_timings_say_when_the_machine_was_shared():
    table = {"network_model": "soc", "enforced": [0, 1], "branches": 1, "seconds": [2.0, 3.0]}
    table["stopped"] = 0
    alone = findings("timing", {"timing": table | {"cpu_seconds": [2.0, 3.0]}})
    assert alone[-1] == "SOC AC with the criteria takes 1.5 times as long as SOC AC."
    shared = findings("timing", {"timing": table | {"cpu_seconds": [0.5, 1.5]}})
    assert "had a processor for 40% of their time" in shared[-1]
    assert "takes 3 times as long" in shared[-2]


def test_a_step_that_was_stopped_gives_a_bound_and_no_ratio():
    table = {"network_model": ["linear_ac", "soc"], "enforced": 0, "branches": 1, "stopped": [1, 0]}
    lines = findings("timing", {"timing": table | {"seconds": [120, 3], "cpu_seconds": [120, 3]}})
    assert lines[1] == "A step takes over 120 s with 1 branch, under linearised AC."
    assert lines[2].startswith("Warning: The time limit stopped 1 of 2 steps")


def test_commitment_sets_the_extra_capacity_against_net_demand():
    table = {"enforced": [0] * 4 + [1] * 4, "interval": [0, 1, 2, 3] * 2, "gscr_limit": 2.5}
    table["net_demand_mw"] = [10, 20, 30, 40] * 2
    table["online_mw"] = [50, 50, 50, 50, 350, 150, 50, 50]
    table["gscr"] = [1, 2, 9, 9, 2.5, 2.6, 9, 9]
    extra, split, enforced, free = findings("commitment", {"commitment": table})
    assert "in 2 of 4 intervals: 200 MW more on average, and 300 MW at most" in extra
    assert "200 MW where net demand is below its median of 25 MW, and 0 MW elsewhere" in split
    assert enforced.endswith("It is within 5% above the limit in 2 of 4 intervals.")
    assert free.endswith("It is below the limit in 2 of 4 intervals.")


def test_services_value_reactive_power_alone_and_beside_inertia():
    table = {"wind_mw": 100, "synthetic_inertia": [0, 0, 1, 1], "reactive_power": [0, 1, 0, 1]}
    assert findings("services", {"services": table | {"cost_per_hour": [900, 900, 700, 650]}}) == [
        "Synthetic inertia alone saves 200 GBP an hour at 100 MW of wind.",
        "Reactive power alone saves nothing.",
        "Beside synthetic inertia, reactive power saves 50 GBP an hour at 100 MW of wind.",
        "Together, the two save 250 GBP an hour at 100 MW of wind.",
    ]


def test_an_insecure_fit_that_is_cheaper_is_told_as_both():
    costs = {"method": ["exact", "least_squares"], "rows": [None, 0], "priced": 1}
    costs |= {"cost_per_hour": [1000, 900], "added_per_hour": [0, -100]}
    prices = {"interval": [0, 1], "unit": "A", "price_exact": [10, 30], "price_fitted": [20, 0]}
    tables = {"exact_vs_fitted": costs | {"insecure_intervals": [0, 3]}}
    cost, total, move = findings(
        "exact-vs-fitted", tables | {"fitted_prices": prices | {"move": [10, -30]}}
    )
    assert (
        "100 GBP an hour (10%) less than exact enforcement. Its schedule is insecure in 3" in cost
    )
    assert "20 GBP an hour when exact, and to 10 GBP" in total
    assert "20 GBP an hour on average. The largest move is A's in interval 1, from 30 to 0" in move
