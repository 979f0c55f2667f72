"""A run's findings, against sums done on paper."""

import re
import subprocess
import sys

import pytest

from stabmarket.reports import run_findings

EVEN = {"A": {"energy_revenue": 1000, "true_cost": 1000}}
SLACK = {"frequency": {}}


def test_a_whole_run(make_run):
    units = {
        "A": {
            "energy_revenue": 600,
            "stability_revenue": 1200,
            "capped_revenue": 1000,
            "true_cost": 1500,
        },
        "B": {"energy_revenue": 1000, "stability_revenue": 400, "true_cost": 2500},
        "W": {"kind": "gfl", "source": "wind", "p_mw": 30, "energy_revenue": 400},
    }
    run = make_run(
        units,
        intervals={"curtailed_mw": [0, 0, 10, 30]},
        prices={
            "A": {
                "price": [500, 500, 200, 0],
                "pivotal": [1, 1, 0, 0],
                "needed_for": "fault_current",
            },
            "B": {"price": [400, 0, 0, 0], "needed_for": "gscr"},
        },
        criteria={"gscr": {"margin": [0, 0.00009, 0.0001, 1]}, "fault_current": {}},
        cost_of_stability=500,
    )
    assert run_findings(*run) == [
        "Enforcing the stability criteria cost 500 GBP, which is 12.5% of the total cost of "
        "4,000 GBP over 4 hours.",
        "Stability payments came to 1,600 GBP, shared by 2 units: A (1,200 GBP) and B (400 GBP).",
        "Of that, 1,000 GBP (62.5%) went to A at the price cap of 500 GBP an hour, because it was "
        "pivotal in 2 of 4 intervals: the cap, not competition, set that sum.",
        "Only B lost money after stability payments: 1,100 GBP. Stability payments covered what A "
        "would have lost on energy alone.",
        "The binding criterion was grid strength (in 2 of 4 intervals). The chosen dispatch "
        "relied on a particular paid provider for fault current (in 3 of 4 intervals) and "
        "grid strength (in 1 of 4 intervals).",
        "Checked: the stability indices, met in all 4 intervals. Not yet checked: the time domain.",
        "Consumers' bill was 3,600 GBP, or 9 GBP per MWh served: 2,000 GBP for energy and "
        "1,600 GBP for stability.",
        "Curtailment took 40 MWh of wind energy, 25% of what was available.",
    ]


def test_a_run_in_which_nothing_happens(make_run):
    run = make_run({"A": {"p_mw": 0}}, n=1, intervals={"demand_mw": 0}, currency="€")
    assert run_findings(*run) == [
        "No stability criterion was enforced, so stability added nothing to the total cost of 0 € "
        "over 1 hour.",
        "No unit was paid for stability.",
        "No unit lost money.",
        "No stability criterion was measured, so the run says nothing about security.",
        "Not yet checked: the time domain.",
        "Consumers' bill was 0 €.",
    ]


@pytest.mark.parametrize(
    ("total", "extra", "words"),
    [
        (1000, None, "is unknown, because"),
        (1000, 0, "added nothing measurable"),
        (0, 0, "added nothing measurable"),
        (1e6, -0.5, "added nothing measurable"),
        (1000, -50, "was 50 GBP lower than without them"),
        (-200, 300, "added 300 GBP, to give the total cost of -200 GBP"),
        (0, 300, "added 300 GBP, to give the total cost of 0 GBP"),
        (1e6, 20, "which is under 0.1% of"),
        (1e6, 999_900, "which is over 99.9% of"),
    ],
)
def test_the_cost_of_stability(make_run, total, extra, words):
    run = make_run(EVEN, criteria=SLACK, total_cost=total, cost_of_stability=extra)
    assert words in run_findings(*run)[0]


def test_warnings_come_first(make_run):
    run = make_run(
        EVEN,
        interval_minutes=30,
        intervals={"shed_mw": [0, 10, 30, 1e-6], "shortfall": [0, 0, 1, 0]},
        criteria={
            "frequency": {"margin": [1, 1, -0.2, 1]},
            "gscr": {"margin": -1, "enforced": 0},
        },
        faults=["one", "two"],
    )
    findings = run_findings(*run)
    assert findings[:4] == [
        "Warning: the verifier found 2 faults in this run, so its figures should not be relied on.",
        "Warning: 20 MWh of demand (10%) was not served, in 2 of 4 intervals. The total cost "
        "includes the penalty for shedding it.",
        "Warning: 1 of 4 intervals had no secure schedule. The run fell short on "
        "frequency (in 1 of 4 intervals).",
        "Warning: the system was insecure on criteria that were measured but not enforced: grid "
        "strength (in all 4 intervals).",
    ]
    assert "over 2 hours" in findings[4]
    assert "or 5.56 GBP per MWh served, all of it for energy" in findings[-1]  # 1,000 / 180


@pytest.mark.parametrize(
    ("gaps", "words"), [([0.02, 0, 0, 0], "leaves 20,000 GBP open"), ([0, 0.02, 0, 0], "")]
)
def test_shedding_is_blamed_only_for_the_gap_where_it_happens(make_run, gaps, words):
    intervals = {"shed_mw": [10, 0, 0, 0], "cost": [1e6, 250, 250, 250], "gap": gaps}
    run = make_run(EVEN, intervals=intervals, total_cost=1_000_750, gap=0.02)
    said = [each for each in run_findings(*run) if "swamps the gap" in each]
    assert [words in each for each in said] == [True] * bool(words)


@pytest.mark.parametrize(("commitment", "binds"), [("exact", False), ("rounded", True)])
def test_a_rounded_plan_binds_from_further_off(make_run, commitment, binds):
    run = make_run(EVEN, criteria={"gscr": {"margin": 5e-4}}, commitment=commitment, lower_bound=0)
    assert ("The binding criterion was" in " ".join(run_findings(*run))) == binds


def test_a_criterion_that_is_only_measured_never_binds(make_run):
    findings = run_findings(*make_run(EVEN, criteria={"gscr": {"margin": 0, "enforced": 0}}))
    assert "Every measured criterion was met throughout." in findings
    assert "binding" not in " ".join(findings)


def test_an_infinite_margin_is_slack(make_run):
    criteria = {"gscr": {"value": float("inf"), "margin": float("inf")}}
    findings = run_findings(*make_run(EVEN, criteria=criteria))
    assert "No enforced criterion reached its limit." in findings


def test_a_long_list_names_the_largest_and_sums_the_rest(make_run):
    units = {f"U{i}": {"true_cost": i} for i in range(1, 151)}
    assert (
        "Losses came to 11,300 GBP, borne by 150 units: U150 (150 GBP), U149 (149 GBP), "
        "U148 (148 GBP) and 147 others (10,900 GBP)."
    ) in run_findings(*make_run(units))


def test_make_whole_is_told_apart_from_stability_payments(make_run):
    units = {"A": {"energy_revenue": 700, "make_whole": 300, "true_cost": 1000}}
    assert (
        "No unit lost money after make-whole payments. Make-whole payments kept A from a loss."
    ) in run_findings(*make_run(units))


def test_a_rounded_price_does_not_make_a_loss(make_run):
    units = {"A": {"energy_revenue": 99_999.9, "true_cost": 100_000}}
    assert "No unit lost money." in run_findings(*make_run(units))


def test_a_name_cannot_drive_the_terminal(make_run):
    findings = run_findings(*make_run({"a\x1b[2J\nb": {"true_cost": 5}}))
    assert "Only a [2J b lost money: 5 GBP." in findings


def test_findings_need_no_plotting_library():
    code = (
        "import sys; from stabmarket.reports import run_findings, sweep_findings; "
        "print({'matplotlib', 'seaborn'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("model", ["soc", "dc"])
def test_a_relaxed_network_is_owned_up_to_near_the_top(make_run, model):
    findings = run_findings(*make_run(EVEN, network_model=model))
    assert ("costs are optimistic" in findings[1]) == (model == "soc")


def test_a_broken_criterion_falls_short_and_does_not_bind(make_run):
    findings = run_findings(*make_run(EVEN, criteria={"frequency": {"margin": -1}}))
    assert "The dispatch fell short on frequency (in all 4 intervals)." in findings
    assert not any("binding" in text or "reached its limit" in text for text in findings)


def test_criteria_that_bind_as_often_share_one_count(make_run):
    run = make_run(EVEN, n=2, criteria={"gscr": {"margin": 0}, "frequency": {"margin": 0}})
    assert (
        "The binding criteria were grid strength and frequency (each in both intervals)."
    ) in run_findings(*run)


@pytest.mark.parametrize(
    ("surplus", "words"),
    [
        (9, "all of it for energy.$"),
        (10, "10 GBP was the network's surplus"),
        (-50, "deficit.* 50"),
    ],
)
def test_a_material_surplus_is_named_with_the_bill(make_run, surplus, words):
    assert re.search(words, run_findings(*make_run(EVEN, network_surplus=surplus))[-1])


@pytest.mark.parametrize(("second", "who"), [([1, 1], "each"), ([0, 1], "at least one of them")])
def test_units_that_are_pivotal_together_are_said_to_be(make_run, second, who):
    units = {name: {"stability_revenue": 500, "capped_revenue": 500} for name in "AB"}
    run = make_run(units, n=2, prices={"A": {"pivotal": 1}, "B": {"pivotal": second}})
    assert f"because {who} was pivotal in both intervals" in run_findings(*run)[2]


def test_a_time_limit_is_a_warning(make_run):
    tables, summary = make_run({"A": {}}, n=2)
    first, *_ = run_findings(tables, summary | {"time_limited": 1})
    assert first.startswith("Warning: a time limit stopped a search in 1 of 2 ")


def test_an_uncertain_plan_is_described(make_run):
    tables, summary = make_run({"A": {}})
    table = {"quantiles": [0.1, 0.9], "wind_error": 0.1, "demand_error": 0, "forecasts": {"a": "b"}}
    said = " ".join(run_findings(tables, summary | {"uncertainty": table}))
    assert "planned on forecasts, with 2 quantiles of errors of 10% of wind capacity." in said


def test_figures_that_a_loose_gap_leaves_open_are_given_with_their_bounds(make_run):
    tables, summary = make_run({"A": {}}, n=2)
    tables["stability_prices"] = tables["stability_prices"].assign(lower=0, price=300, upper=500)
    assert "anything from 0 GBP to 1,000 GBP" in run_findings(tables, summary)[0]


def test_a_comparison_that_sheds_is_a_warning(make_run):
    tables, summary = make_run({"A": {}}, n=2)
    tables["intervals"] = tables["intervals"].assign(shed_without_stability_mw=[0, 5])
    assert "shed more demand in 1 of 2" in run_findings(tables, summary)[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"pricing": "none"}, "not priced"), ({"price_scope": "horizon"}, "hindsight")],
)
def test_other_pricing_is_named(make_run, keys, words):
    tables, summary = make_run({"A": {}}, criteria={"gscr": {"margin": 1}})
    assert words in " ".join(run_findings(tables, summary | keys))
