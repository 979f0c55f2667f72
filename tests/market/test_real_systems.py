"""What a real system needs. Each expected figure is worked by hand beside its case."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import stabmarket
from stabmarket.clearing import NoSecureSchedule
from stabmarket.reports import run_findings
from stabmarket.scenarios import ScenarioError
from support import branch, bus, generator, inverter, scenario

BOTH = pytest.mark.parametrize("commitment", ["exact", "rounded"])


def run(commitment="exact", **tables):
    result = stabmarket.run(scenario(solver={"commitment": commitment}, **tables))
    assert result.summary["faults"] == []
    return result


def of(result, unit, column="p_mw", table="schedule"):
    rows = result.tables[table]
    return rows[column][rows.unit == unit].tolist()


def near(*values):
    return pytest.approx(list(values), abs=2e-3)


def faults_with(result, table, rows, **cells):
    """What the verifier says once some cells have been changed."""
    changed = result.tables[table].copy()
    for column, value in cells.items():
        changed.loc[changed.eval(rows), column] = value
    return " ".join(map(str, replace(result, tables=result.tables | {table: changed}).verify()))


def faults_under(result, changes):
    """What the verifier says of the same tables under another scenario."""
    return " ".join(map(str, replace(result, scenario=result.scenario.replace(changes)).verify()))


FUELLED = {
    "profiles": {"gas": [20, 40], "carbon": [50, 25]},
    "carbon_price": "carbon",
    "demand": {"mw": 50},
    "fuel": [{"name": "gas", "price": "gas", "co2_t_per_mwh": 0.2}],
    "generator": [generator("Gas", 2, fuel="gas", efficiency=0.5), generator("Other", 80)],
}


@BOTH
def test_fuel_and_carbon_prices_change_the_merit_order(commitment):
    # Gas costs 2 + (20 + 0.2 * 50) / 0.5 = 62, and then 2 + (40 + 0.2 * 25) / 0.5 = 92.
    result = run(commitment, **FUELLED)
    assert of(result, "Gas", "energy_price", "bids") == near(62, 92)
    assert result.intervals.cost.tolist() == near(50 * 62, 50 * 80)
    assert result.intervals.co2_t.tolist() == near(50 / 0.5 * 0.2, 0)
    assert result.summary["measures"]["co2_t"] == pytest.approx(20, abs=1e-3)
    assert "20 tonnes of CO2, or 200 kg" in " ".join(run_findings(result.tables, result.summary))


def test_fuel_is_paid_on_every_step_and_at_its_outturn_price():
    steps = [{"above_mw": 30, "marginal_cost": 12}]
    gas = {"name": "Gas", "capacity_mw": 100, "fuel": "gas", "efficiency": 0.5, "cost_steps": steps}
    tables = {"generator": [gas | {"startup_cost": 1, "initially_on": True}]}
    tables["profiles"] = FUELLED["profiles"] | {"guess": [5, 5]}
    result = run(**FUELLED | tables, uncertainty={"forecasts": {"gas": "guess"}})
    assert of(result, "Gas", "true_cost", "payments") == near(50 * 60 + 240, 50 * 90 + 240)


def test_the_verifier_checks_fuel_and_emissions():
    result = run(**FUELLED)
    assert "has co2_t 19," in faults_with(result, "intervals", "interval == 0", co2_t=19)
    assert "true_cost 3,100, but the scenario gives 2,100" in faults_under(
        result, {"carbon_price": 0}
    )


def test_emissions_are_blank_without_a_fuel():
    result = run(demand={"mw": 5}, generator=[generator("G", 1)])
    assert result.intervals.co2_t.isna().all()
    assert result.summary["measures"]["co2_t"] is None


TRADING = {
    "profiles": {"abroad": [10, 90], "flow": [25, -25]},
    "demand": {"mw": 60},
    "generator": [generator("G", 50)],
    "interconnector": [{"name": "L", "capacity_mw": 40, "export_mw": 30, "price": "abroad"}],
}


@BOTH
def test_an_interconnector_imports_when_cheap_and_exports_when_dear(commitment):
    result = run(commitment, **TRADING)
    assert of(result, "L") == near(40, -30)
    assert result.intervals.cost.tolist() == near(40 * 10 + 20 * 50, 90 * 50 - 30 * 90)
    assert of(result, "L", "profit", "settlement") == pytest.approx([70 * 40], abs=0.1)
    assert of(result, "L", "lost_opportunity_cost", "measures") == [0]
    assert result.intervals.curtailed_mw.tolist() == [0, 0]
    assert "below its minimum of -20" in faults_under(result, {"interconnector.L.export_mw": 20})


def test_a_fixed_flow_is_followed_and_its_loss_is_nobody_s_missing_money():
    link = {"name": "L", "flow_mw": "flow", "price": 70}
    tables = {"profiles": {"flow": [40, -10]}, "interconnector": [link]}
    result = run(**TRADING | tables, market={"make_whole": True})
    assert of(result, "L") == near(40, -10)
    assert of(result, "L", "profit", "settlement") == pytest.approx([30 * -20], abs=0.1)
    assert result.summary["make_whole_payment"] == result.summary["measures"]["loss"] == 0
    assert of(result, "L", "lost_opportunity_cost", "measures") == [0]
    assert "its flow_mw gives -10" in faults_with(
        result, "schedule", "unit == 'L' and interval == 1", p_mw=-5
    )


def test_an_export_that_cannot_be_met_names_its_key():
    with pytest.raises(NoSecureSchedule, match="without L's flow_mw"):
        run(**TRADING | {"interconnector": [{"name": "L", "flow_mw": -150}]})


def triangle(model, **tables):
    buses = [bus(1, name="North"), bus(2, name="Middle"), bus(3, 100, name="South")]
    machines = [generator("Cheap", 10, bus="North"), generator("Dear", 50, bus="South")]
    return {
        "buses": buses,
        "branches": [branch("North", 2, 0.01), branch(3, 1, 0.01), branch(2, 3, 0.01)],
        "network": {"model": model},
        "generator": [unit | {"min_mvar": -99, "max_mvar": 99} for unit in machines],
        "profiles": {"limit": [60, 200]},
        "boundary": [{"name": "B", "branches": [[1, "Middle"], [1, 3]], "limit_mw": "limit"}],
    } | tables


@BOTH
@pytest.mark.parametrize("model", ["dc", "linear_ac", "soc"])
def test_a_boundary_limits_what_crosses_it_and_parts_the_prices(model, commitment):
    result = run(commitment, **triangle(model))
    assert of(result, "Cheap") == near(60, 100)
    assert result.boundaries.flow_mw.tolist() == near(60, 100)
    assert result.energy_prices.price.tolist()[:3] == pytest.approx([10, 50, 50], abs=0.02)
    assert "above its limit of 55" in faults_under(result, {"boundary.B.limit_mw": 55})


def test_a_boundary_counts_dc_lines_and_holds_both_ways():
    line = {"from_bus": "South", "to_bus": "North", "min_mw": -50, "max_mw": -50}
    turned = [{"name": "B", "branches": [[2, 1], [3, 1]], "limit_mw": "limit"}]
    result = run(**triangle("dc", dc_line=[line], boundary=turned))
    assert result.boundaries.flow_mw.tolist() == near(-60, -100)


def test_a_copper_plate_has_no_boundaries_and_says_so():
    result = run(**triangle("copper"))
    assert of(result, "Cheap") == near(100, 100)
    assert result.boundaries.empty
    assert any("boundaries have no effect" in note for note in result.summary["notes"])


def test_bus_names_stand_for_numbers_and_survive_saving(tmp_path):
    named = scenario(**triangle("dc"))
    assert [unit.bus for unit in named.units] == [1, 3]
    assert named.replace({"bus.South.load_mw": 7}).network.buses[2].load_mw == 7
    named.save(tmp_path)
    assert stabmarket.load(tmp_path) == named
    watched = {"limit_pu": 1, "buses": ["Middle"]}
    changes = {"stability.fault_current": watched, "generator.*.reactance_pu": 0.2}
    assert set(stabmarket.run(named.replace(changes)).stability["where"]) == {"bus 2 (Middle)"}


PUMP = {"name": "P", "capacity_mw": 50, "min_mw": 20, "energy_mwh": 100, "efficiency": 0.64}
PUMPED = {
    "profiles": {"demand": [40, 150]},
    "demand": {"mw": "demand"},
    "generator": [generator("Cheap", 10), generator("Dear", 100)],
    "pumped_storage": [PUMP | {"inertia_s": 4, "initial_charge": 0}],
}


@BOTH
def test_pumped_storage_shifts_energy_and_gives_inertia_both_ways(commitment):
    # 50 MWh pumped give 32 back, each of which saves 100.
    result = run(commitment, **PUMPED)
    assert of(result, "P") == near(-50, 32)
    assert of(result, "P", "stored_mwh") == near(40, 0)
    assert result.intervals.inertia_mws.tolist() == [200, 200]
    assert result.summary["total_cost"] == pytest.approx(1900 + 1800, abs=0.1)
    assert of(result, "P", "lost_opportunity_cost", "measures") == [0]
    assert result.units.technology.tolist() == ["generator", "generator", "pumped storage"]


@BOTH
def test_pumped_storage_cannot_spin_for_nothing(commitment):
    # At one price it only loses. For inertia it generates its least, 20, and pumps 20 / 0.64.
    tables = {"profiles": {"demand": [40, 40]}, "stability": {"inertia_floor": {"limit_mws": 200}}}
    result = run(commitment, **PUMPED | tables)
    assert of(result, "P") == near(-31.25, 20)
    assert result.summary["cost_of_stability"] == pytest.approx(112.5, abs=0.1)
    changes = {"pumped_storage.P.min_pump_mw": 40}
    assert "pumps with 31.25 MW, below its minimum of 40" in faults_under(result, changes)


def test_pumped_storage_holds_response_only_while_it_generates():
    unit = PUMP | {"response_mw": 30, "initial_charge": 0.1}
    frequency = {"loss_mw": 1, "enforce": False}
    result = run(**PUMPED | {"pumped_storage": [unit], "stability": {"frequency": frequency}})
    assert of(result, "P", "response_mw") == near(0, 50 - 32)
    assert "above the 0 MW it has on line" in faults_with(
        result, "schedule", "unit == 'P' and interval == 0", response_mw=5
    )


def cheapest_by_enumeration(demand, costs, floor):
    """Each interval's mode in turn, and a linear program for the outputs."""
    n, best = len(demand), np.inf
    running = np.tril(np.ones((n, n)))
    for modes in itertools.product([-1, 0, 1], repeat=n):
        if any(needed and not mode for needed, mode in zip(floor, modes, strict=True)):
            continue
        drawn = running * [0.8 if mode < 0 else 1.25 for mode in modes]
        least = np.append(np.zeros(n - 1), 50)
        solved = linprog(
            -np.array(costs, float),
            A_ub=np.vstack([drawn, -drawn, np.eye(n)]),
            b_ub=[*(50 - least), *[50] * n, *demand],
            bounds=[sorted((20 * mode, 50 * mode)) for mode in modes],
        )
        best = min(best, np.dot(costs, demand) + solved.fun) if solved.success else best
    return best


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.integers(20, 90), st.integers(-20, 99), st.booleans()), min_size=3, max_size=4
    )
)
def test_pumped_storage_agrees_with_enumeration(hours):
    demand, costs, floor = map(list, zip(*hours, strict=True))
    result = run(
        profiles={"demand": demand, "price": costs, "floor": [200 * each for each in floor]},
        demand={"mw": "demand"},
        fuel=[{"name": "f", "price": "price"}],
        generator=[generator("G", 0, 500, fuel="f", efficiency=1)],
        pumped_storage=[PUMP | {"inertia_s": 4}],
        stability={"inertia_floor": {"limit_mws": "floor"}},
        market={"pricing": "none"},
    )
    expected = cheapest_by_enumeration(demand, costs, floor)
    assert result.summary["total_cost"] == pytest.approx(expected, abs=0.05)


def weak_grid(control, **tables):
    """A machine behind 0.5 p.u. at the load, so wind may give 100 / (0.5 * 4) = 50 MW."""
    battery = {"name": "B", "control": control, "capacity_mw": 20, "energy_mwh": 99}
    return {
        "demand": {"mw": 90},
        "generator": [generator("G", 50, reactance_pu=0.5, must_run=True)],
        "inverter": [inverter("W", "gfl", 100)],
        "battery": [battery | {"reactance_pu": 0.2, "efficiency": 1, "marginal_cost": 1}],
        "stability": {"gscr": {"limit": 4}},
    } | tables


@BOTH
def test_only_a_grid_forming_battery_gives_strength(commitment):
    # The forming battery adds 20 / 0.2 = 100 MVA to the machine's 200.
    assert of(run(commitment, **weak_grid("gfm")), "W") == pytest.approx([75], abs=0.02)
    result = run(commitment, **weak_grid("gfl"))
    assert of(result, "W")[0] + of(result, "B")[0] == pytest.approx(50, abs=0.02)


@BOTH
def test_an_export_eases_the_gscr_at_its_bus(commitment):
    link = {"name": "L", "flow_mw": -30}
    result = run(commitment, **weak_grid("gfl", battery=[], interconnector=[link]))
    assert of(result, "W") == pytest.approx([80], abs=0.02)


@pytest.mark.parametrize(("name", "most"), [("equilibrium", 200), ("voltage", 100)])
def test_a_weak_grid_limits_what_a_converter_draws(name, most):
    # Z is 0.5, and |Z P| is at most 1 for an equilibrium, or 0.5 for the voltage.
    result = run(
        demand={"mw": 10},
        generator=[generator("G", 5, 900, reactance_pu=0.5, rating_mva=100)],
        interconnector=[{"name": "L", "capacity_mw": 500, "price": 80}],
        stability={name: {}},
    )
    assert of(result, "L") == pytest.approx([-most], abs=0.01)


def test_a_grid_following_battery_is_paid_for_response():
    # Only the steady state binds: 20 MW of response, which the machine would sell at 7.
    machine = generator("G", 50, inertia_s=900, response_mw=50, response_cost=7, must_run=True)
    battery = {"name": "B", "control": "gfl", "capacity_mw": 30, "energy_mwh": 60}
    result = run(
        demand={"mw": 40},
        generator=[machine],
        battery=[battery | {"response_mw": 30}],
        stability={"frequency": {"loss_mw": 20}},
    )
    assert of(result, "B", "price", "stability_prices") == pytest.approx([140], abs=0.02)
    assert result.units.kind.tolist() == ["sg", "gfl"]


def three_machines(**tables):
    machines = [generator(f"G{k}", 50 + k, min_mw=10, inertia_s=5) for k in range(3)]
    return {"generator": machines, "inverter": [inverter("W", "gfl", 200)]} | tables


@BOTH
def test_demand_gives_inertia_to_a_floor_that_varies(commitment):
    # Demand gives 200 MWs, and each machine 500.
    result = run(
        commitment,
        **three_machines(
            profiles={"floor": [0, 200, 700, 701]},
            demand={"mw": 100, "inertia_s": 2},
            stability={"inertia_floor": {"limit_mws": "floor"}},
        ),
    )
    assert result.intervals.inertia_mws.tolist() == [200, 200, 700, 1200]
    assert result.stability.limit.tolist() == [0, 200, 700, 701]
    assert "beyond its limit of 700" in faults_under(result, {"demand.inertia_s": 1})
    assert "inertia_mws 1," in faults_with(result, "intervals", "interval == 0", inertia_mws=1)


@BOTH
def test_demand_gives_inertia_against_a_loss_that_varies(commitment):
    # RoCoF needs 50 * loss / (2 * 0.5) MWs: 650, and then 750. Damping covers the rest.
    frequency = {"loss_mw": "loss", "damping_per_hz": 1}
    result = run(
        commitment,
        **three_machines(
            profiles={"loss": [13, 15]},
            demand={"mw": 100, "inertia_s": 2},
            stability={"frequency": frequency},
        ),
    )
    assert result.intervals.inertia_mws.tolist() == [700, 1200]
    assert result.stability.value.tolist() == near(650 / 700, 750 / 1200)


@BOTH
def test_the_gscr_limit_may_vary(commitment):
    tables = {"profiles": {"limit": [4, 2.5, 4]}, "stability": {"gscr": {"limit": "limit"}}}
    result = run(commitment, **weak_grid("gfl", battery=[], **tables))
    assert of(result, "W") == pytest.approx([50, 80, 50], abs=0.02)


@BOTH
def test_the_non_synchronous_share_counts_net_imports_and_exports(commitment):
    # Importing, 75% of 100 leaves 55 for wind. Exporting, wind has 75% of 120.
    result = run(
        commitment,
        **three_machines(
            profiles={"flow": [30, -10]},
            demand={"mw": 100},
            interconnector=[{"name": "A", "flow_mw": "flow"}, {"name": "B", "flow_mw": -10}],
            stability={"snsp": {"limit": 0.75}},
        ),
    )
    assert of(result, "W") == near(55, 90)
    assert result.stability.value.tolist() == near(0.75, 0.75)
    assert result.energy_prices.price.tolist() == near(0.25 * 50, 0.25 * 50)
    assert "beyond its limit of 0.7" in faults_under(result, {"stability.snsp.limit": 0.7})


@BOTH
@pytest.mark.parametrize(
    ("at_ends", "outputs"), [(True, (30, 40, 30, 0)), (False, (70, 80, 90, 0))]
)
def test_ramps_may_leave_starts_and_stops_alone(commitment, at_ends, outputs):
    keys = {"min_mw": 20, "ramp_mw_per_hour": 10, "startup_mw": 70, "ramps_at_ends": at_ends}
    result = run(
        commitment,
        profiles={"demand": [100, 100, 100, 5]},
        demand={"mw": "demand"},
        generator=[generator("Slow", 10, **keys), generator("Quick", 50)],
    )
    assert of(result, "Slow") == near(*outputs)


def failing(**time):
    unit = generator("G", 10, forced_outage_rate=0.2, repair_hours=10, technology="CCGT")
    return scenario(time=time, demand={"mw": 50}, generator=[unit, generator("Spare", 90)])


def test_forced_outages_have_their_rate_and_their_length():
    # Seen hourly, an outage goes on with the odds 0.2 + 0.8 exp(-1 / 8), by the Markov model.
    long = failing(intervals=200_000)
    out = ~long.in_service(long.units[0])
    assert out.mean() == pytest.approx(0.2, abs=0.01)
    assert out[1:][out[:-1]].mean() == pytest.approx(0.2 + 0.8 * np.exp(-1 / 8), abs=0.005)


def test_forced_outages_follow_the_seed_and_the_calendar():
    whole = failing(intervals=500)
    later, other = failing(intervals=452, start="2000-01-03"), whole.replace({"seed": 1})
    up, shifted, redrawn = (each.in_service(whole.units[0]) for each in (whole, later, other))
    assert (up[48:] == shifted).all()
    assert (up != redrawn).any()


def test_a_run_in_blocks_has_the_same_outages_and_the_verifier_knows_them():
    whole = failing(intervals=192, block_days=4)
    result, up = stabmarket.run(whole), whole.in_service(whole.units[0])
    assert 0 < up.mean() < 1
    assert of(result, "G") == near(*(50 * up))
    assert result.summary["faults"] == []
    assert result.units.technology[0] == "CCGT"
    assert "but has 0 MW available" in faults_with(result, "bids", "unit == 'G'", available_mw=100)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"generator.Gas.fuel": "gaz"}, "Gas.fuel: there is no fuel gaz. Did you mean gas"),
        ({"generator.Gas.efficiency": None}, "Gas.efficiency: is required with a fuel"),
        ({"generator.Gas.efficiency": 49}, "Gas.efficiency: must be at most 1, not 49"),
        ({"generator.Cheap.efficiency": 0.5}, "Cheap.efficiency: needs a fuel"),
        ({"fuel.gas.price": "oil"}, 'fuel.gas.price: there is no profile column "oil"'),
        ({"carbon_price": -1}, "carbon_price: must be at least 0, not -1"),
        ({"interconnector.L.price": None}, "L: needs a flow_mw, or a capacity_mw and a price"),
        ({"interconnector.L.export_mw": 50}, "export_mw: 50 is above capacity_mw"),
        ({"interconnector.L.inertia_s": 5}, "inertia_s: has no meaning for an interconnector"),
        ({"boundary.B.branches": [[1, 1]]}, "no branch or DC line joins bus 1 to bus 1"),
        ({"boundary.B.branches": [[1, 2], [2, 1]]}, "lists buses 2 and 1 twice"),
        ({"boundary.B.branches": [[1, 2], [3, 1]]}, "puts bus 1 on both sides"),
        ({"boundary.B.branches": [1, 2]}, "must be a pair of buses"),
        ({"boundary.B.limit_mw": -1}, "boundary.B.limit_mw: must be at least 0"),
        ({"generator.Cheap.bus": "Nort"}, 'no bus named "Nort" in the network. Did you mean North'),
        ({"bus.2.name": "North"}, "bus.2.name: North is already in row 1"),
        ({"bus.2.name": "3"}, "3 would be taken for the number of another bus"),
        ({"pumped_storage.P.min_mw": 0}, "P.min_mw: must be at least 1, not 0"),
        ({"pumped_storage.P.min_pump_mw": 60}, "min_pump_mw: 60 is above capacity_mw"),
        ({"pumped_storage.P.startup_cost": 5}, "has no meaning for pumped storage"),
        ({"generator.Gas.forced_outage_rate": 7}, "forced_outage_rate: must be at most 0.9"),
        ({"demand.inertia_s": -1}, "demand.inertia_s: must be at least 0"),
        ({"stability.snsp.limit": 75}, "must be a share from 0 to 1, not 75. If it is a percent"),
        ({"stability.frequency.loss_mw": "zero"}, r"row 3, column zero .* must be above 0, not 0"),
    ],
)
def test_bad_values_are_refused_by_name(changes, message):
    tables = triangle("dc", fuel=[{"name": "gas", "price": 20}])
    tables["profiles"] |= {"zero": [1, 0]}
    tables["generator"].append(generator("Gas", 0, bus=1, fuel="gas", efficiency=0.5))
    tables["interconnector"] = [{"name": "L", "bus": 1, "capacity_mw": 40, "price": 5}]
    with pytest.raises(ScenarioError, match=message):
        scenario(**tables, pumped_storage=[PUMP | {"bus": 1}]).replace(changes)


def test_emissions_in_kilograms_are_noted():
    fuel = {"name": "gas", "price": 20, "co2_t_per_mwh": 183}
    assert "above 2 for gas" in " ".join(scenario(**triangle("dc", fuel=[fuel])).notes)


def test_what_a_fit_cannot_follow_is_refused():
    tables = weak_grid("gfl", stability={"gscr": {"limit": 4}, "method": "fitted"})
    with pytest.raises(ScenarioError, match="B follows the grid, and may draw power"):
        run(**tables)
