"""PyPSA networks, against the cost that PyPSA itself finds."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stabmarket
from stabmarket.scenarios import ScenarioError, import_scenario

pypsa = pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore")


def network(seed=0, hours=1.0, snapshots=8):
    """Three buses in a ring and one beyond a link, with commitment, ramps and two stores."""
    rng, n = np.random.default_rng(seed), pypsa.Network(name="ring")
    n.set_snapshots(pd.date_range("2026-03-01", periods=snapshots, freq=f"{60 * hours:g}min"))
    n.snapshot_weightings[["objective", "stores", "generators"]] = hours
    n.add("Carrier", "gas", co2_emissions=0.2)
    n.add("Bus", ["north", "mid", "south", "isle"], v_nom=[380, 380, 380, 110])
    n.add("Line", "a", bus0="north", bus1="mid", x=20, r=1, s_nom=rng.uniform(60, 200))
    n.add("Line", "b", bus0="mid", bus1="south", x=30, r=1, s_nom=300, s_max_pu=0.7)
    n.add("Transformer", "c", bus0="north", bus1="south", x=0.04, s_nom=120, tap_ratio=1.05)
    n.add("Link", "cable", bus0="south", bus1="isle", p_nom=40, p_min_pu=-1)
    for place, size in ("mid", 120), ("south", 200), ("isle", 30):
        n.add("Load", place, bus=place, p_set=size * rng.uniform(0.5, 1.2, snapshots))
        n.add("Generator", f"{place} backstop", bus=place, p_nom=400, marginal_cost=400)
    wind = rng.uniform(0, 1, snapshots)
    n.add("Generator", "farm", bus="north", carrier="onwind", p_nom=250, p_max_pu=wind)
    n.add("Generator", "sun", bus="isle", carrier="solar", p_nom=90, p_max_pu=wind[::-1])
    for k, place in enumerate(["north", "mid", "south"]):
        ramp, ends = rng.choice([(np.nan, np.nan), (0.25, 0.5), (0.7, np.nan)])
        on = rng.integers(0, 3)
        n.add(
            "Generator",
            f"unit {k}",
            bus=place,
            carrier="gas",
            efficiency=0.5,
            committable=True,
            p_nom=rng.uniform(80, 160),
            p_min_pu=0.3,
            marginal_cost=rng.uniform(20, 90, snapshots) if k == 1 else rng.uniform(20, 90),
            stand_by_cost=rng.uniform(0, 300),
            start_up_cost=rng.uniform(0, 2000),
            min_up_time=rng.integers(0, 4),
            min_down_time=rng.integers(0, 3),
            up_time_before=on if np.isnan(ramp) else on + 1,
            down_time_before=0 if on or not np.isnan(ramp) else 1,
            ramp_limit_up=ramp,
            ramp_limit_down=ramp,
            ramp_limit_start_up=ends,
            ramp_limit_shut_down=ends,
        )
    n.add(
        "StorageUnit",
        "cells",
        bus="south",
        p_nom=50,
        max_hours=3,
        efficiency_store=0.95,
        efficiency_dispatch=0.8,
        marginal_cost=2,
        state_of_charge_initial=rng.uniform(0, 150),
    )
    n.add("Store", "sun", bus="isle", e_nom=40, e_initial=10)
    return n


def their_cost(n):
    status, _ = n.optimize(solver_options={"mip_rel_gap": 1e-7, "output_flag": False})
    assert status == "ok"
    return n.objective


def ours(source, folder):
    notes = import_scenario(source, folder)
    result = stabmarket.run(stabmarket.load(folder, {"solver.gap": 1e-6}))
    assert result.summary["faults"] == []
    return result, " ".join(notes)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(seed=st.integers(0, 999), hours=st.sampled_from([1.0, 0.5, 3.0]))
def test_the_cost_is_pypsa_s(tmp_path_factory, seed, hours):
    n = network(seed, hours)
    result, _ = ours(n, tmp_path_factory.mktemp("case"))
    assert result.summary["total_cost"] == pytest.approx(their_cost(n), rel=1e-5)
    burnt = n.generators_t.p.filter(like="unit").sum().sum() * hours / 0.5
    assert result.summary["measures"]["co2_t"] == pytest.approx(0.2 * burnt, rel=0.02)


@pytest.mark.parametrize("name", ["saved.nc", "saved"])
def test_a_saved_network_is_the_same_as_its_object(tmp_path, name):
    n = network()
    (n.export_to_netcdf if "." in name else n.export_to_csv_folder)(tmp_path / name)
    import_scenario(n, tmp_path / "object")
    import_scenario(tmp_path / name, tmp_path / "file")
    scenario = stabmarket.load(tmp_path / "file")
    assert scenario == stabmarket.load(tmp_path / "object")
    assert [bus.name for bus in scenario.network.buses] == ["north", "mid", "south", "isle"]
    assert scenario.wind_capacity_mw == 250


def test_a_solved_cyclic_store_opens_where_pypsa_chose(tmp_path):
    n = network(3)
    n.storage_units["cyclic_state_of_charge"] = True
    cost = their_cost(n)
    result, notes = ours(n, tmp_path)
    assert result.summary["total_cost"] == pytest.approx(cost, rel=1e-5)
    assert "as PyPSA's solution has it: cells" in notes


def test_a_sign_scales_or_turns_a_generator(tmp_path):
    # Gas gives its 100 MW at 50. The kiln is worth 60 and loses to shedding at 90, which is in kW.
    n = pypsa.Network()
    n.set_snapshots(range(2))
    n.add("Bus", "town")
    n.add("Load", "homes", bus="town", p_set=[120, 70])
    n.add("Generator", "gas", bus="town", p_nom=100, marginal_cost=50)
    n.add("Generator", "shed", bus="town", p_nom=np.inf, sign=1e-3, marginal_cost=0.09)
    n.add("Generator", "kiln", bus="town", p_nom=10, sign=-1, marginal_cost=-60)
    cost = 100 * 50 + 20 * 90 + 80 * 50 - 10 * 60
    assert ours(n, tmp_path)[0].summary["total_cost"] == pytest.approx(cost, abs=0.1)
    assert their_cost(n) == pytest.approx(cost)


def test_what_is_left_out_is_listed(tmp_path):
    n = network()
    n.add("Bus", "heat", carrier="heat")
    n.add("Link", "pump", bus0="mid", bus1="heat", p_nom=5)
    n.add("GlobalConstraint", "cap", constant=1)
    n.links.loc["cable", "efficiency"] = 0.97
    n.storage_units["standing_loss"] = 0.01
    n.generators.loc["farm", "p_nom_extendable"] = True
    n.generators.loc["unit 0", ["ramp_limit_up", "ramp_limit_start_up"]] = 0.2, 1.0
    notes = " ".join(import_scenario(n, tmp_path))
    for said in (
        "it may find a higher cost, for: unit 0.",
        "buses of other carriers: heat",
        "links, at buses of other carriers: pump",
        "global constraints: cap",
        "efficiency of these links: cable",
        "standing_loss of these storage_units: cells",
        "these generators have their p_nom: farm",
    ):
        assert said in notes


def test_bad_networks_are_refused_and_nothing_is_written(tmp_path):
    uneven, blank, adrift = network(), network(), network()
    uneven.snapshot_weightings.iloc[0] = 5
    blank.loads_t.p_set.iloc[2, 0] = np.nan
    adrift.generators.loc["farm", "bus"] = "nowhere"
    (tmp_path / "broken.nc").write_text("not a network")
    for source, message in (
        (uneven, "snapshot_weightings must all be the same, but run from 1 to 5"),
        (blank, "loads mid, p_set: is blank at 2026-03-01 02:00"),
        (adrift, "generators farm, bus: there is no bus nowhere"),
        (tmp_path / "broken.nc", "broken.nc: PyPSA could not read it"),
    ):
        with pytest.raises(ScenarioError, match=message):
            import_scenario(source, tmp_path / "out")
    assert not (tmp_path / "out").exists()
