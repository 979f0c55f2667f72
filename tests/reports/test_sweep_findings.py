"""A sweep's findings claim what its points show, and no more."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket.market import sweep
from stabmarket.reports import sweep_findings
from support import generator, inverter, scenario

WIND = "wind.capacity_mw"

FORTUNES = {
    "+": {"energy_revenue": 120, "true_cost": 100},
    "s": {"energy_revenue": 60, "stability_revenue": 50, "true_cost": 100},
    "-": {"energy_revenue": 60, "stability_revenue": 10, "true_cost": 100},
    "0": {"p_mw": 0},
}


@pytest.fixture(scope="module")
def tell(make_run, make_sweep):
    """The findings for 1, 2, 3... GW of wind, from a string of fortunes for each replication.

    `?` is a point that timed out.
    """

    def findings(*courses, names="A"):
        def solve(wind, replication):
            fortune = courses[replication][wind // 1000 - 1]
            if fortune == "?":
                return "timeout"
            farm = {"kind": "gfl", "source": "wind", "p_mw": wind / 100}
            return make_run(dict.fromkeys(names, FORTUNES[fortune]) | {"W": farm}, n=1)

        winds = [1000 * (i + 1) for i in range(len(courses[0]))]
        return sweep_findings(*make_sweep({WIND: winds}, solve, replications=len(courses)))

    return findings


@pytest.mark.parametrize(
    ("courses", "story"),
    [
        (["++s--"], "stops recovering its costs between 3 and 4 GW of wind"),
        (["--+"], "starts recovering its costs between 2 and 3 GW of wind"),
        (["+?-"], "stops recovering its costs between 1 and 3 GW of wind"),
        (
            ["+-0"],
            "stops recovering its costs between 1 and 2 GW of wind, and does not run at 3 GW",
        ),
        (["+s"], "recovers its costs at 1 and 2 GW"),
        (["--"], "falls short of its costs at 1 and 2 GW"),
        (["00"], "does not run at 1 and 2 GW"),
        (["+++0"], "recovers its costs at 1 to 3 GW, and does not run at 4 GW"),
        (["+-+-"], "recovers its costs at 1 and 3 GW, and falls short of its costs at 2 and 4 GW"),
        (["+?++0"], "recovers its costs at 1, 3 and 4 GW, and does not run at 5 GW"),
        (["-"], "falls short of its costs at 1,000 MW"),
        (
            ["++-", "+--"],
            "stops recovering its costs between 1 and 3 GW of wind, and has mixed results across "
            "replications at 2 GW",
        ),
        (
            ["++", "+-"],
            "recovers its costs at 1 GW, and has mixed results across replications at 2 GW",
        ),
    ],
)
def test_thresholds(tell, courses, story):
    assert f"A {story}." in tell(*courses)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.text("+-0?", min_size=2, max_size=5))
def test_a_bracket_is_given_exactly_when_there_is_one_crossing(tell, course):
    known = re.sub("[0?]", "", course)
    found = re.search(r"stops recovering its costs between (\d) and (\d)", " ".join(tell(course)))
    assert bool(found) == bool(re.fullmatch(r"\++-+", known))
    if found:
        assert tuple(map(int, found.groups())) == (course.rindex("+") + 1, course.index("-") + 1)


def test_the_sums(tell):
    findings = tell("+ss-", names="AB")
    assert findings[:4] == [
        "With a capacity of 1 to 4 GW, wind output is 10% to 40% of the energy served.",
        "Stability payments turn a loss on energy alone into full cost recovery for A and B at "
        "2 and 3 GW.",
        "A and B stop recovering their costs between 3 and 4 GW of wind.",
        "The cost that units fail to recover (missing money) rises from 0 GBP at 1 GW to "
        "60 GBP at 4 GW.",
    ]
    assert "Consumers' bill falls from 240 GBP at 1 GW to 140 GBP at 4 GW." in findings


def test_replications_are_averaged_and_said_to_be(tell):
    findings = tell("+s", "+-")
    assert (
        "Consumers' bill, as a mean of replications, falls from 120 GBP at 1 GW to 90 GBP at 2 GW."
    ) in findings
    assert findings[1].endswith("for A at 1 of 4 points.")


def test_unfinished_points_are_named_first(tell):
    assert tell("+?-")[0] == (
        "Warning: there is no result for 1 of 3 points: out of time at 2 GW. "
        "The findings leave those out."
    )
    assert tell("??") == ["Warning: there is no result for both points: out of time at 1 and 2 GW."]


def test_other_keys_are_never_averaged(make_run, make_sweep):
    def solve(limit, wind, replication):
        return make_run({"A": FORTUNES["-" if limit == 4 and wind else "+"]}, n=1)

    vary = {"stability.gscr.limit": [2, 3, 4], WIND: [500, 0]}
    findings = sweep_findings(*make_sweep(vary, solve))
    assert {
        "With grid strength limit 4, A stops recovering its costs between 0 and 500 MW of wind.",
        "With grid strength limit 2 or 3, A recovers its costs at 0 and 500 MW.",
    } <= set(findings)
    assert any(
        "highest at 30 GBP (at 500 MW with grid strength limit 4)" in sentence
        for sentence in findings
    )


@pytest.mark.parametrize(("values", "spelt"), [([True, False], "on off"), (["b", "a"], "b a")])
def test_nothing_lies_between_flags_or_words(make_run, make_sweep, values, spelt):
    def solve(value, replication):
        return make_run({"A": FORTUNES["+" if value == values[0] else "-"]}, n=1)

    first, second = spelt.split()
    assert (
        f"A recovers its costs at rule {first}, and falls short of its costs at rule {second}."
    ) in sweep_findings(*make_sweep({"rule": values}, solve))


def test_shedding_insecurity_and_the_cap(make_run, make_sweep):
    def solve(minutes, replication):
        late = minutes == 30
        return make_run(
            {"A": {"stability_revenue": 400, "capped_revenue": 100 * late}},
            interval_minutes=minutes,
            intervals={"shed_mw": 10 * late, "shortfall": int(late)},
            prices={"A": {"price": 1, "pivotal": int(late), "needed_for": "fault_current"}},
            criteria={"frequency": {"margin": 0}, "fault_current": {}},
            cost_of_stability=None if late else 7,
        )

    at = "at interval length 30 minutes"
    assert {
        f"Warning: demand is shed {at}, 20 MWh. Costs include the penalty for shedding it.",
        f"Warning: at least one interval has no secure schedule {at}.",
        "The cost of stability is 7 GBP at interval length 15 minutes.",
        f"The cost of stability is unknown {at}, because the comparison without the criteria "
        "found no schedule.",
        f"Pivotal in at least one interval, and so paid the price cap: A {at}. Money paid at the "
        f"cap reaches 100 GBP {at}, which is 25% of the stability payments there.",
        "Binding in at least one interval: frequency (at every point). Never binding, but "
        "at times relying on a particular paid provider: fault current (at every point).",
    } <= set(sweep_findings(*make_sweep({"time.interval_minutes": [15, 30]}, solve)))


@pytest.mark.parametrize(
    ("gain", "what"), [(0, "any cost or payment"), (1, "which units recover their costs")]
)
def test_a_key_that_changes_nothing_is_named_once(make_run, make_sweep, gain, what):
    def solve(wind, limit, replication):
        return make_run({"A": {"energy_revenue": 120 - wind + gain * limit, "true_cost": 100}})

    findings = sweep_findings(*make_sweep({WIND: [0, 50], "stability.gscr.limit": [2, 3]}, solve))
    assert findings.count(f"Varying grid strength limit makes no difference to {what}.") == 1
    assert "A stops recovering its costs between 0 and 50 MW of wind." in findings


def test_only_the_keys_that_matter_to_a_unit_are_named(make_run, make_sweep):
    def solve(wind, b, c, replication):
        return make_run({"A": FORTUNES["+"], "B": FORTUNES["+-"[b]]}, n=1)

    assert {
        "Varying c makes no difference to any cost or payment.",
        "A recovers its costs at 0 and 50 MW.",
        "With b 1, B falls short of its costs at 0 and 50 MW.",
        "Varying b makes no difference to whether A recovers its costs.",
    } <= set(sweep_findings(*make_sweep({WIND: [0, 50], "b": [0, 1], "c": [2, 3]}, solve)))


def test_a_gap_is_no_evidence_that_a_key_changes_nothing(make_run, make_sweep):
    def solve(wind, b, replication):
        return "timeout" if wind and b else make_run({"A": FORTUNES["+"]}, n=1)

    findings = sweep_findings(*make_sweep({WIND: [0, 50], "b": [0, 1]}, solve))
    assert "no difference" not in " ".join(findings)


def test_a_relaxation_a_surplus_and_a_broken_criterion(make_run, make_sweep):
    def solve(wind, replication):
        return make_run(
            {"A": FORTUNES["+"]}, criteria={"gscr": {"margin": -1}}, network_surplus=wind
        )

    findings = sweep_findings(*make_sweep({WIND: [0, 50]}, solve, network_model="soc"))
    assert findings[0].startswith("Warning: some schedules fail an enforced criterion")
    assert "costs are optimistic" in findings[2]
    assert "surplus, which goes to no unit and reaches 50 GBP at 50 MW." in " ".join(findings)
    assert findings[-1] == "Falling short in at least one interval: grid strength (at every point)."


def test_a_time_limit_is_a_warning_that_names_its_points(make_run, make_sweep):
    def solve(wind, replication):
        tables, summary = make_run({"A": FORTUNES["+"]}, n=1)
        tables["intervals"] = tables["intervals"].assign(time_limited=int(wind > 1000), gap=0.25)
        return tables, summary

    first, *_ = sweep_findings(*make_sweep({WIND: [1000, 2000]}, solve))
    assert re.match(r"Warning: a time limit stopped a search at 2(,000 M| G)W.*up to 25%", first)


def test_a_large_fleet_is_told_by_technology(tmp_path):
    # 135 MW needs a peaker, whose price leaves its no-load cost unpaid, until there is wind.
    base = [generator(f"B{k}", 10, 10, technology="Base") for k in range(13)]
    peak = [generator(f"P{k}", 50 + k, 10, technology="Peak", no_load_cost=9) for k in range(13)]
    farm = inverter("W", "gfl", 1, source="wind", technology="Wind")
    tables = {"generator": base + peak, "inverter": [farm], "demand": {"mw": 135}}
    unpriced = scenario(**tables, market={"pricing": "none"}, solver={"commitment": "rounded"})
    found = sweep(unpriced, {WIND: [1, 20]}, out=tmp_path, workers=1, report=False)
    said = " ".join(sweep_findings(found.tables, found.summary)).partition("as one unit.")[2]
    assert "Peak" in said
    assert "P0" not in said
