"""Uncertain inputs: the draws, the bands, what moves the answer, and how the ranking changes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from random_systems import examples, seeds
from stabmarket.market import invest, sampled, sweep
from stabmarket.market.experiments.sampling import parse_sample
from stabmarket.reports.words import roughly
from stabmarket.scenarios import ScenarioError, load
from support import generator, inverter, scenario

CASE = scenario(
    profiles={"load": [100], "wind": [0.5]},
    demand={"mw": "load"},
    generator=[generator("G", 30, 200, no_load_cost=100)],
    inverter=[inverter("W", "gfl", 40, availability="wind")],
)
PRICE, NO_LOAD = "generator.G.marginal_cost", "generator.G.no_load_cost"

pytestmark = pytest.mark.usefixtures("solved_here")


@examples(20)
@given(seeds, st.integers(2, 30))
def test_each_part_of_a_range_is_drawn_once_whatever_else_is(seed, n):
    draws = sampled({"a": (10, 40), "b": ["x", "y"]}, n, seed)
    edges = np.linspace(10, 40, n + 1)
    assert (edges[:-1] - 1e-3 <= sorted(draws["a"])).all()
    assert (sorted(draws["a"]) <= edges[1:] + 1e-3).all()
    assert abs(draws["b"].count("x") - n / 2) <= 0.5
    assert (
        sampled({"a": (10, 40)}, n, seed)["a"]
        == draws["a"]
        != sampled({"a": (10, 40)}, n, seed + 1)["a"]
    )


def test_a_linear_answer_has_its_own_band_and_swings(tmp_path):
    """The cost is 80 MWh at the price, and the no-load cost."""
    draws = sampled(parse_sample([f"{PRICE}=20:40", f"{NO_LOAD}=*1:*3"], CASE), 6)
    found = sweep(CASE, draws, out=tmp_path, workers=1)
    prices, no_load = np.array(draws[PRICE]), np.array([100 * float(f[1:]) for f in draws[NO_LOAD]])
    band = found.bands.set_index("line").loc[
        "the total", ["least", "low", "median", "high", "most"]
    ]
    assert band.tolist() == pytest.approx(np.quantile(80 * prices + no_load, [0, 0.1, 0.5, 0.9, 1]))
    swings = found.sensitivity.query("line == 'the total'")
    assert swings.swing.tolist() == pytest.approx([80 * np.ptp(prices), np.ptp(no_load)], rel=1e-5)
    assert swings.explained.tolist() == pytest.approx([1, 1])
    assert any("marginal cost moves it most" in sentence for sentence in found.findings)
    assert "How sure it is" in (tmp_path / "report.html").read_text(encoding="utf-8")
    (tmp_path / "bands.csv").write_text("edited")
    assert found.verify() == ["bands.csv has changed since it was written"]


def test_the_ranking_changes_where_a_candidate_stops_paying():
    """K saves 900 an hour. Below that cost the spot market builds it. Energy only never does."""
    case = scenario(
        demand={"mw": 100},
        stability={"inertia_floor": {"limit_mws": 400}},
        inverter=[inverter("W", "gfl", 200)],
        condenser=[{"name": "S", "rating_mva": 100, "inertia_s": 4, "no_load_cost": 900}],
        investment={"stays": ["S"]},
        candidate=[
            {
                "name": "K",
                "kind": "condenser",
                "rating_mva": 100,
                "inertia_s": 4,
                "fixed_cost_per_year": 1,
            }
        ],
    )
    draws = sampled({"candidate.K.fixed_cost_per_year": (0, 1200 * 8760)}, 8)
    found = invest(case, ["energy_only", "spot"], vary=draws, workers=1)
    by_cost = found.rankings[found.rankings.measure == "cost"]
    assert dict(zip(by_cost.ranking, by_cost.samples, strict=True)) == {
        "Spot market < Energy only": 6,
        "Energy only = Spot market": 2,
    }
    assert any("differs from its commonest in 2 of 8 samples" in each for each in found.findings)
    assert found.points.fingerprint.nunique() == 4


def test_every_setting_has_the_same_samples():
    found = sweep(CASE, {"demand.mw": [50, 90]} | sampled({PRICE: (20, 40)}, 2), workers=1)
    assert found.points[PRICE].tolist() == 2 * sampled({PRICE: (20, 40)}, 2)[PRICE]
    assert found.bands["at"].unique().tolist() == ["demand.mw = 50", "demand.mw = 90"]


def test_a_factor_scales_a_number_a_default_or_a_profile(tmp_path):
    keys = PRICE, "demand.shedding_cost", "inverter.*.availability", "generator.*.droop"
    mixed = CASE.replace({"generator.H": generator("H", 99, droop=0.04)})
    scaled = mixed.replace(dict.fromkeys(keys, "*0.5")).replace({"inverter.W.availability": "*3"})
    scaled.save(tmp_path)
    for each in scaled, load(tmp_path):
        (machine, other, wind), cost = each.units, each.settings.demand.shedding_cost
        assert (machine.marginal_cost, cost, machine.droop, other.droop) == (15, 15_000, None, 0.02)
        assert each.available_mw(wind).tolist() == [40 * 0.5 * 1.5]
    with pytest.raises(ScenarioError, match=r"must be a share from 0 to 1, not 1\.5"):
        CASE.replace({"inverter.W.availability": "*3"})
    for key in "generator.G.must_run", "generator.*.droop", "wind.capacity_mw":
        with pytest.raises(ScenarioError, match="cannot be scaled"):
            CASE.replace({key: "*2"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed", "Write KEY=LOW:HIGH"),
        ("carbon_price=5", "is no range to sample"),
        ("carbon_price=1:2:3", "is no range to sample"),
        ("carbon_price=*1:2", "is no range to sample"),
        ("carbon_price=9:2", "a range must rise"),
    ],
)
def test_a_bad_range_is_refused(text, message):
    with pytest.raises(ScenarioError, match=message):
        sampled(parse_sample([text], CASE))


def test_a_warning_is_counted_among_the_samples_of_its_own_setting(tmp_path):
    """G serves 50 MW and not 300. Its price moves the cost at 50 MW by 50 times its range."""
    case = scenario(
        demand={"mw": 50}, generator=[generator("G", 30, 200)], investment={"stays": ["G"]}
    )
    draws = sampled({PRICE: (20, 40)}, 4)
    vary = {"demand.mw": [300, 50]} | draws
    found = invest(case, ["spot"], vary=vary, out=tmp_path, workers=1)
    (shed,) = (each for each in found.findings if "demand is shed, by" in each)
    assert "300" in shed.partition("demand is shed")[0]
    assert shed.endswith("That is so in all 4 samples.")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"by {roughly(50 * 8760 * np.ptp(draws[PRICE]))} " in page.partition("Findings")[0]
