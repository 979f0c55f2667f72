"""Retirement, entry, the tender and the planner: by hand, and against enumeration."""

import math
import re
from itertools import product

import numpy as np
import pytest
from hypothesis import given

from random_systems import examples, seeds
from stabmarket.market import invest, run
from stabmarket.scenarios import ScenarioError, load
from support import ROOT, generator, inverter, scenario

YEAR = 8760
PAGE = (ROOT / "docs" / "investment.md").read_text(encoding="utf-8")

pytestmark = pytest.mark.usefixtures("solved_here")


@pytest.fixture(scope="module")
def by_hand(tmp_path_factory):
    path = tmp_path_factory.mktemp("investing") / "long_run.toml"
    path.write_text(re.search("```toml\n(# long_run.*?)```", PAGE, re.DOTALL)[1], encoding="utf-8")
    return load(path)


def standing(found, design):
    rows = found.fleet[(found.fleet.design == design) & (found.fleet.count_after > 0)]
    return dict(zip(rows.unit, rows.count_after, strict=True))


def moves(found, design):
    rows = found.rounds[(found.rounds.design == design) & found.rounds.gain.notna()]
    return [(row.move, row.unit, round(row.gain / YEAR)) for row in rows.itertuples()]


def hourly(found, column):
    return (found.designs.set_index("design")[column] / YEAR).round().to_dict()


def test_the_case_in_the_manual(by_hand, tmp_path):
    found = invest(by_hand, out=tmp_path, workers=1)
    assert moves(found, "energy_only") == [
        ("retire", "A", 100),
        ("retire", "B", 50),
        ("retire", "C", 30),
    ]
    assert moves(found, "spot") == [
        ("retire", "B", 50),
        ("build", "K", 1300),
        ("retire", "C", 30),
        ("build", "K", 100),
        ("retire", "A", 100),
    ]
    offers = found.offers.query("design == 'tender'").set_index("unit")
    assert (offers.price / YEAR).round().to_dict() == {"A": 100, "B": 50, "C": 30, "K": 500}
    assert standing(found, "tender") == {"B": 1, "C": 1, "Wind": 1}
    assert standing(found, "planner") == standing(found, "tender_and_spot") == {"Wind": 1, "K": 2}
    costs = {"energy_only": 0, "spot": 1200, "tender": 3280, "tender_and_spot": 1200}
    assert hourly(found, "true_cost") == costs | {"planner": 1200}
    assert list(hourly(found, "consumer_bill").values())[:3] == [0, 20_000, 3280]
    assert list(hourly(found, "insecure_hours").values()) == [1, 0, 0, 0, 0]
    assert found.findings[0].startswith(
        "Spot market and Tender with spot have the lowest true cost"
    )
    assert any(
        "security is lost for 8,760 hours a year under Energy only" in f for f in found.findings
    )
    assert found.verify() == []

    dearer = by_hand.replace({"candidate.K.fixed_cost_per_year": "*1.01"})
    again = invest(dearer, out=tmp_path, workers=1, report=False)
    assert again.reused == len(again.points)  # No run reads a fixed cost.


def test_a_tender_pays_as_bid_and_may_count_the_running_cost(by_hand):
    stated = {"investment.offers": {"C": 90 * YEAR, "A": 60 * YEAR}, "investment.offer_markup": 0.2}
    found = invest(by_hand.replace(stated), ["tender"], workers=1)
    assert standing(found, "tender") == {"A": 1, "B": 1, "Wind": 1}  # 60 + 60, against 60 + 90.
    assert (found.fleet.profit / YEAR).round().tolist() == [-40, 10, 0, 0, 0]
    assert any("A would lose money in spite of a contract" in each for each in found.findings)

    whole = invest(by_hand.replace({"investment.tender_counts_running_cost": True}), "tender")
    assert standing(whole, "tender") == {"Wind": 1, "K": 2}
    assert hourly(whole, "consumer_bill") == {"tender": 1200}


def test_an_owner_counts_what_its_move_does_to_its_other_plant(by_hand):
    """K's first copy would earn 1,300, but would take A's price from the cap to 1,200."""
    owned = {"generator.A.owner": "Firm", "candidate.K.owner": "Firm", "investment.stays": ["C"]}
    found = invest(by_hand.replace(owned | {"generator.B": None}), ["spot"], workers=1)
    assert (moves(found, "spot"), standing(found, "spot")) == ([], {"A": 1, "C": 1, "Wind": 1})


def test_a_clutch_saves_a_unit_that_would_retire():
    """Generating, G costs 1,000, and is worth 500 beside S. Condensing it costs 100, for 1,400."""
    case = scenario(
        demand={"mw": 100},
        stability={"inertia_floor": {"limit_mws": 400}},
        inverter=[inverter("W", "gfl", 200)],
        generator=[generator("G", 50, min_mw=20, inertia_s=4, fixed_cost_per_year=200 * YEAR)],
        condenser=[{"name": "S", "rating_mva": 100, "inertia_s": 4, "no_load_cost": 1500}],
        investment={"stays": ["condenser"]},
        candidate=[
            {"name": "Clutch", "retrofits": "G", "condensing_cost": 100}
            | {"fixed_cost_per_year": 900 * YEAR}
        ],
    )
    found = invest(case, ["spot", "planner"], workers=1)
    assert moves(found, "spot") == [("build", "Clutch", 900)]  # From -700 to 200.
    assert round(found.fleet.profit[0] / YEAR) == 200
    assert hourly(found, "true_cost") == {"spot": 1200, "planner": 1200}


def test_a_cycle_is_reported_as_one():
    """Y earns 600 alone, and 1,000 beside X, since together they replace S. X earns 4,500 alone,
    and 2,800 beside Y, which lowers the energy price. Their fixed costs are 800 and 3,500."""
    new = {"kind": "generator", "rating_mva": 100}
    case = scenario(
        demand={"mw": 100},
        stability={"inertia_floor": {"limit_mws": 700}},
        market={"make_whole": True},
        generator=[generator("P", 50, 200)],
        condenser=[{"name": "S", "rating_mva": 100, "inertia_s": 7, "no_load_cost": 1000}],
        candidate=[
            generator("X", 0, 90, inertia_s=4, fixed_cost_per_year=3500 * YEAR, **new),
            generator("Y", 20, 20, inertia_s=3, fixed_cost_per_year=800 * YEAR, **new),
        ],
    )
    found = invest(case, ["spot"], workers=1)
    assert moves(found, "spot") == [
        ("build", "X", 1000),
        ("build", "Y", 200),
        ("retire", "X", 700),
        ("retire", "Y", 200),
    ]
    assert found.designs.outcome.tolist() == ["cycle"]
    assert hourly(found, "true_cost") == {"spot": 400 + 4000 + 1000 + 800}  # The dearest: Y alone.
    assert any(
        "never settle: the same fleet comes back every 4 rounds" in f for f in found.findings
    )


def test_shedding_and_a_fleet_with_no_schedule_are_told_apart():
    """With both, neither earns a rent. Alone, one sheds 50 MW and earns 500 - 30 on 100 MW."""
    units = [
        generator(name, 30, fixed_cost_per_year=YEAR * cost) for name, cost in (("A", 2), ("B", 1))
    ]
    case = scenario(demand={"mw": 150, "shedding_cost": 500}, generator=units)
    found = invest(case, ["energy_only", "planner"], workers=1)
    assert hourly(found, "shed_mwh") == {"energy_only": 50, "planner": 0}
    assert any(
        "demand is shed, by 438,000 MWh a year under Energy only" in f for f in found.findings
    )

    alone = invest(scenario(demand={"mw": 50}, generator=units[:1]), ["spot", "tender"], workers=1)
    assert alone.designs.outcome.tolist() == ["no schedule", "settled"]


def test_a_run_that_fails_costs_only_its_own_design(by_hand, monkeypatch):
    def failing(case, solver):
        assert case.settings.market.pricing == "redispatch", "out of order"
        return run(case)

    monkeypatch.setattr("stabmarket.market.experiments.jobs.run", failing)
    found = invest(by_hand, ["energy_only", "spot"], workers=1)
    assert found.designs.outcome.tolist() == ["settled", "failed"]
    assert any("Spot market has no answer" in f and "out of order" in f for f in found.findings)


def test_every_fleet_has_the_same_days_and_forgets_the_outages_of_what_retires():
    days = {"demand": [60, 90, 140, 70, 100], "up": [1, 0.2, 1, 1, 0.1]}
    case = scenario(
        profiles=days,
        time={"interval_minutes": 1440, "representative_days": 2},
        demand={"mw": "demand"},
        generator=[
            generator("Old", 90, availability="up", fixed_cost_per_year=1e9),
            generator("G", 20, 200),
        ],
        outage=[{"unit": "Old"}],
    )
    found = invest(case, ["energy_only"], workers=1)
    before, after = (found.result(point).tables["blocks"] for point in found.rounds.point)
    assert standing(found, "energy_only") == {"G": 1}
    counts = [each.represented_by.value_counts().to_dict() for each in (before, after)]
    assert (
        counts[0] == counts[1] == run(case).tables["blocks"].represented_by.value_counts().to_dict()
    )


def random_market(seed):
    rng = np.random.default_rng(seed)

    def machine(name):
        keys = {"min_mw": 20, "no_load_cost": rng.uniform(50, 900), "inertia_s": rng.uniform(2, 6)}
        keys |= {
            "fixed_cost_per_year": YEAR * rng.uniform(20, 900),
            "must_run": rng.random() < 0.15,
        }
        return generator(name, rng.uniform(10, 90), **keys)

    condenser = {"name": "K", "kind": "condenser", "count": 2, "rating_mva": 100}
    condenser |= {"inertia_s": rng.uniform(2, 5), "no_load_cost": rng.uniform(10, 300)}
    return scenario(
        profiles={"demand": rng.uniform(70, 170, 2), "wind": rng.uniform(0.1, 1, 2)},
        demand={"mw": "demand", "shedding_cost": 300},
        market={"price_cap": rng.uniform(500, 4000), "make_whole": bool(rng.integers(2))},
        stability={"inertia_floor": {"limit_mws": rng.uniform(300, 800)}},
        investment={"tender_counts_running_cost": bool(rng.integers(2))},
        inverter=[inverter("W", "gfl", 150, availability="wind")],
        generator=[machine("A"), machine("B")],
        candidate=[
            machine("N") | {"kind": "generator"},
            condenser | {"fixed_cost_per_year": YEAR * rng.uniform(50, 900)},
        ],
    )


def plant_of(case):
    """Each copy of each plant, as a generator's keys."""
    own = {unit.name: [unit.model_dump(exclude_none=True)] for unit in case.generators}
    for each in case.settings.candidate:
        keys = {
            "capacity_mw": 0,
            "marginal_cost": 0,
            "fixed_cost_per_year": each.fixed_cost_per_year,
        }
        own[each.name] = [keys | each.unit_keys | {"name": name} for name in each.copies]
    return own


def by_enumeration(case, machines, floor):
    """The yearly running cost and shedding of a secure schedule, from every commitment."""
    cost = shed = 0
    for demand, wind in zip(case.series("demand"), 150 * case.series("wind"), strict=True):
        best = math.inf, math.inf
        for flags in product(*([1] if m.get("must_run") else [0, 1] for m in machines)):
            on = [machine for machine, flag in zip(machines, flags, strict=True) if flag]
            left = demand - sum(m.get("min_mw", 0) for m in on)
            if left < 0 or sum(100 * m["inertia_s"] for m in on) < floor:
                continue
            spent = sum(m["no_load_cost"] + m["marginal_cost"] * m.get("min_mw", 0) for m in on)
            steps = [(m["marginal_cost"], m["capacity_mw"] - m.get("min_mw", 0)) for m in on]
            for price, mw in sorted([(0, wind), *steps]):
                spent, left = spent + price * min(mw, left), max(0, left - mw)
            best = min(best, (spent + 300 * left, left))
        cost, shed = cost + best[0] * YEAR / 2, shed + best[1] * YEAR / 2
    return cost, shed


@examples(2)
@given(seeds)
def test_the_planner_and_the_tender_equal_enumeration_and_no_move_pays_at_the_end(seed):
    case = random_market(seed)
    found, plant = invest(case, workers=1), plant_of(case)
    floor, designs = (
        case.settings.stability.inertia_floor.limit_mws,
        found.designs.set_index("design"),
    )

    def machines(counts):
        return [copy for name, copies in plant.items() for copy in copies[: counts.get(name, 0)]]

    def fixed(counts):
        return sum(machine["fixed_cost_per_year"] for machine in machines(counts))

    fleets = [
        dict(zip(plant, n, strict=True))
        for n in product(*(range(len(c) + 1) for c in plant.values()))
    ]
    years = [(fleet, *by_enumeration(case, machines(fleet), floor)) for fleet in fleets]
    least = min(cost + fixed(fleet) for fleet, cost, _ in years)
    assert designs.outcome["planner"] == "least cost"
    assert designs.true_cost["planner"] == pytest.approx(least, rel=1e-5)

    for market, design in ("energy_only", "tender"), ("spot", "tender_and_spot"):
        base, offers = (
            standing(found, market),
            found.offers[(found.offers.design == design) & (found.offers.tender == 1)],
        )
        prices, allowed = (
            dict(zip(offers.unit, offers.price, strict=True)),
            by_enumeration(case, machines(base), 0)[1],
        )
        weight = case.settings.investment.tender_counts_running_cost
        totals = {
            tuple(fleet.values()): sum(prices[n] * (fleet[n] - base.get(n, 0)) for n in prices)
            + weight * cost
            for fleet, cost, shed in years
            if all(fleet[n] >= base.get(n, 0) for n in plant) and shed <= allowed + 1
        }
        won = dict(zip(offers.unit, offers.accepted, strict=True))
        awarded = tuple(base.get(name, 0) + won.get(name, 0) for name in plant)
        assert totals[awarded] == pytest.approx(min(totals.values()), rel=1e-5, abs=1)

    markets = designs.dropna(subset="consumer_bill")
    spent = markets[["running_cost", "fixed_cost", "profit", "network_surplus"]].sum(axis=1)
    assert markets.consumer_bill.tolist() == pytest.approx(spent.tolist(), rel=1e-6, abs=5)

    def profits(counts, rule):
        changes = {"candidate": None, "generator": machines(counts), "market.pricing": rule}
        result = run(case.replace(changes | {"stability.allow_shortfall": True}))
        return (
            result.settlement.set_index("unit").profit
            - result.measures.set_index("unit").fixed_cost
        )

    for design in designs.index[
        (designs.outcome == "settled") & ~designs.index.str.contains("tender")
    ]:
        counts, rule = standing(found, design), designs.rule[design]
        assert profits(counts, rule).min() > -0.1
        for name, copies in plant.items():
            if (count := counts.get(name, 0)) < len(copies):
                own = [copy["name"] for copy in copies[: count + 1]]
                assert profits(counts | {name: count + 1}, rule)[own].min() < 0.1


def test_a_search_that_is_cut_short_says_so_and_is_no_worse_than_any_design(by_hand):
    found = invest(by_hand.replace({"investment.search_runs": 1}), ["spot", "planner"], workers=1)
    assert found.designs.outcome.tolist() == ["settled", "best found"]
    assert hourly(found, "true_cost") == {"spot": 1200, "planner": 1200}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"candidate.K.inertia": 3}, "candidate.K.inertia: unknown key. Did you mean inertia_s"),
        ({"candidate.K.rating_mva": None}, "candidate.K.rating_mva: is required"),
        ({"candidate.K.capacity_mw": 9}, "candidate.K.capacity_mw: has no meaning for a condenser"),
        ({"candidate.K.kind": None}, "needs either `kind"),
        ({"candidate.K.name": "A"}, "A is already a unit"),
        ({"candidate.R": {"retrofits": "Z", "fixed_cost_per_year": 1}}, "there is no unit Z"),
        ({"candidate.R": {"retrofits": "A", "fixed_cost_per_year": 1}}, "changes nothing in A"),
        (
            {
                f"candidate.{n}": {"retrofits": "A", "fixed_cost_per_year": 1, "min_mw": 5}
                for n in "RS"
            },
            "candidate.S.min_mw: is set in A by R too",
        ),
        (
            {"wind.capacity_mw": 200}
            | {"candidate.R": {"retrofits": "Wind", "fixed_cost_per_year": 1, "capacity_mw": 5}},
            "since wind.capacity_mw sets the total",
        ),
        ({"investment.stays": ["Z"]}, "investment.stays: there is no unit or technology Z"),
        ({"investment.offers.Z": 1}, "investment.offers.Z: there is no unit or candidate Z"),
        ({"time.chosen_days": [{"day": 3, "weight": 2}]}, "time.chosen_days: lists 1"),
    ],
)
def test_bad_input_is_refused_at_its_key(by_hand, changes, message):
    with pytest.raises(ScenarioError, match=message):
        by_hand.replace(changes)


def test_candidates_are_saved_and_change_no_run(tmp_path):
    new = {"name": "Sun", "kind": "inverter", "control": "gfl", "source": "solar", "capacity_mw": 9}
    new |= {"availability": "sun", "fixed_cost_per_year": 1}
    case = scenario(
        profiles={"sun": [0.3]},
        demand={"mw": 50},
        generator=[generator("G", 10)],
        candidate=[new],
        investment={"offers": {"G": 4}},
    )
    case.save(tmp_path)
    saved = load(tmp_path)
    assert saved.settings.candidate == case.settings.candidate
    assert saved.settings.investment == case.settings.investment
    assert saved.series("sun").tolist() == [0.3]
    assert run(saved).settlement.unit.tolist() == ["G"]
    with pytest.raises(ScenarioError, match=r"there is no design spt\. Did you mean spot"):
        invest(case, ["spt"])


def test_a_unit_that_retires_takes_its_forecast_with_it():
    case = scenario(
        demand={"mw": 50},
        profiles={"up": [1], "hoped": [1]},
        generator=[
            generator("A", 10),
            generator("B", 90, availability="up", fixed_cost_per_year=YEAR),
        ],
        uncertainty={"forecasts": {"up": "hoped"}},
    )
    found = invest(case, ["spot"], report=False)
    assert found.fleet.count_after.tolist() == [1, 0]
