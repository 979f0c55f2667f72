"""pandapower networks. The expected costs are worked by hand, or are those of its `rundcopp`."""

import sys
from copy import deepcopy
from itertools import pairwise
from tempfile import TemporaryDirectory

import numpy as np
import pandapower as pp
import pandapower.networks as shipped
import pytest
from hypothesis import assume, given
from typer.testing import CliRunner

from random_systems import examples, seeds
from stabmarket.cli import app
from stabmarket.market import run
from stabmarket.scenarios import ScenarioError, import_scenario, load

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

KV = 100
LIMITS = {"min_q_mvar": -50, "max_q_mvar": 50, "controllable": True}


def line(net, start, end, mw=1000.0, ohms=10.0):
    amps = {"max_i_ka": mw / KV / 3**0.5, "max_loading_percent": 100}
    return pp.create_line_from_parameters(net, start, end, 1, 1, ohms, 0, **amps)


@pytest.fixture
def net():
    """Bus 7 needs 90 MW and has 10 from a roof. 50 come over the line at 10, and 30 cost 30."""
    net = pp.create_empty_network(name="Two towns", sn_mva=100)
    pp.create_buses(net, 2, KV, index=[3, 7])
    line(net, 3, 7, mw=50)
    pp.create_load(net, 7, 180, 40, scaling=0.5)
    pp.create_ext_grid(net, 3, s_sc_max_mva=2000)
    pp.create_gen(net, 7, 0, name="Gas", min_p_mw=0, max_p_mw=100, sn_mva=120, **LIMITS)
    pp.create_sgen(net, 7, 10, 4, name="Roof", type="PV")
    pp.create_poly_cost(net, 0, "ext_grid", 10)
    pp.create_poly_cost(net, 0, "gen", 30)
    return net


COST = 50 * 10 + 30 * 30


def imported(source, **options):
    with TemporaryDirectory() as folder:
        notes = import_scenario(source, f"{folder}/out", **options)
        return load(f"{folder}/out"), "\n".join(notes)


def cost_of(source):
    result = run(imported(source)[0])
    assert result.summary["faults"] == []
    return result.summary["total_cost"]


def their_cost(net):
    pp.rundcopp(net := deepcopy(net))
    return net.res_cost


def test_a_network_worked_by_hand(net):
    before = deepcopy(net)
    case, notes = imported(net)
    assert pp.toolbox.nets_equal(net, before)
    assert (case.name, case.settings.currency) == ("Two towns", "EUR")
    assert [(b.bus, b.load_mw, b.load_mvar) for b in case.network.buses] == [(3, 0, 0), (7, 90, 16)]
    (branch,) = case.network.branches
    assert (branch.x_pu, branch.rating_mva) == pytest.approx((10 / (KV**2 / 100), 50))
    grid, gas, roof = case.units
    assert (grid.name, grid.rating_mva / grid.reactance_pu) == ("ext_grid 0", 2000)
    assert (gas.name, gas.rating_mva) == ("Gas", 120)
    assert (roof.control, roof.source, roof.capacity_mw, roof.min_output) == ("gfl", "pv", 10, 1)
    assert "no limit as 10,000 MW, for ext_grid 0" in notes
    result = run(case)
    assert result.summary["total_cost"] == pytest.approx(COST)
    assert result.energy_prices.price.tolist() == pytest.approx([10, 30])


@pytest.mark.parametrize(("name", "save"), [("n.json", pp.to_json), ("N.xlsx", pp.to_excel)])
def test_its_saved_files_give_the_same(net, tmp_path, name, save):
    save(net, path := str(tmp_path / name))
    done = CliRunner().invoke(app, ["import", path, "--out", str(tmp_path / "out")])
    assert done.exit_code == 0, done.output
    assert load(tmp_path / "out").fingerprint() == imported(net)[0].fingerprint()


@pytest.mark.parametrize(
    "name",
    [
        "case5",
        "case14",
        "case24_ieee_rts",
        "GBreducednetwork",
        "example_multivoltage",
        "create_cigre_network_hv",
    ],
)
def test_the_networks_that_pandapower_ships(name):
    net = getattr(shipped, name)()
    assert cost_of(net) == pytest.approx(their_cost(net), rel=1e-6)


def random_net(rng):
    """A ring with a shifting transformer, a coupler, and units of every kind."""
    net, is_piecewise = pp.create_empty_network(sn_mva=rng.choice([1, 100])), rng.random() < 0.5
    *ring, beside = buses = pp.create_buses(net, 6, KV, index=rng.permutation(20)[:6])
    for start, end in pairwise(ring):
        line(net, start, end, rng.uniform(40, 150), rng.uniform(3, 30))
    taps = {"tap_side": "hv", "tap_neutral": 0, "tap_step_percent": 2, "tap_pos": rng.integers(3)}
    sizes = 100, KV, KV, 0.5, 12, 20, 0.1, rng.uniform(-2, 2)
    pp.create_transformer_from_parameters(
        net, ring[0], ring[-1], *sizes, tap_changer_type="Ratio", max_loading_percent=80, **taps
    )
    pp.create_switch(net, beside, ring[2], "b")
    pp.create_switch(net, ring[1], 1, "l", closed=rng.random() < 0.7)
    pp.create_shunt(net, ring[3], 5, p_mw=1)
    pp.create_loads(net, buses, rng.uniform(0, 40, 6))
    pp.create_sgen(net, beside, rng.uniform(-5, 15), scaling=0.8)
    pp.create_gen(net, ring[4], 3, min_p_mw=0, max_p_mw=9, **LIMITS | {"controllable": False})
    ranges = {"ext_grid": (-20, 300), "gen": (5, 80), "sgen": (1, 30), "load": (0, 20)}
    for kind, (low, high) in (ranges | {"storage": (-10, 10)}).items():
        needed = {"ext_grid": [], "storage": [0, 50]}.get(kind, [0])
        create, price = getattr(pp, f"create_{kind}"), rng.uniform(5, 50)
        index = create(net, rng.choice(buses), *needed, min_p_mw=low, max_p_mw=high, **LIMITS)
        if is_piecewise and kind in ("gen", "sgen"):
            pp.create_pwl_cost(net, index, kind, [[low, 20, price], [20, high, price + 9]])
        else:
            curve = 0.1 * (kind == "gen") * (not is_piecewise)
            sign = -1 if kind in ("load", "storage") else 1
            pp.create_poly_cost(net, index, kind, sign * price, cp2_eur_per_mw2=curve)
    return net


@examples(8)
@given(seeds)
def test_random_networks_cost_what_pandapower_says(seed):
    net = random_net(np.random.default_rng(seed))
    try:
        expected = their_cost(net)
    except pp.OPFNotConverged:
        assume(False)
    assert cost_of(net) == pytest.approx(expected, rel=1e-5, abs=1e-3)


@pytest.mark.parametrize(("p_mw", "cost"), [(1, 70 * 10 + 10 * 30), (-1, COST)])
def test_a_dc_line_carries_power_the_way_that_it_points(net, p_mw, cost):
    pp.create_dcline(net, 3, 7, p_mw, 0, 0, 1, 1, max_p_mw=20)
    assert cost_of(net) == pytest.approx(cost) == their_cost(net)


def test_the_cost_of_an_idle_unit_goes_to_no_other(net):
    idle = pp.create_gen(net, 3, 0, min_p_mw=0, max_p_mw=9, in_service=False, **LIMITS)
    pp.create_gen(net, 3, 0, min_p_mw=0, max_p_mw=9, **LIMITS)
    pp.create_poly_cost(net, idle, "gen", 999)
    assert cost_of(net) == pytest.approx(COST - 9 * 10)


def test_what_is_left_out_is_listed(net):
    far, beside = pp.create_buses(net, 2, KV)
    pp.create_load(net, far, 12.5)
    pp.create_sgen(net, far, 3)
    pp.create_switch(net, beside, 7, "b")
    pp.create_svc(net, 7, 1, -10, 1, 90)
    case, notes = imported(net)
    assert list(case.network.position) == [3, 7]
    for words in f"12.5 MW of load: {far}.", f"one: {beside} with 7.", "these tables: svc.":
        assert words in notes


def test_a_controllable_static_generator_is_an_inverter_if_its_cost_allows(net):
    for curve in 0, 1:
        index = pp.create_sgen(net, 7, 0, type="WP", min_p_mw=0, max_p_mw=10, **LIMITS)
        pp.create_poly_cost(net, index, "sgen", 20, cp2_eur_per_mw2=curve)
    case, _ = imported(net)
    assert [(unit.name, unit.source) for unit in case.inverters] == [
        ("sgen 1", "wind"),
        ("Roof", "pv"),
    ]
    # The curved one stops at 5 MW, where it costs what gas does.
    assert cost_of(net) == pytest.approx(COST - 10 * (30 - 20) - 5 * 30 + (5 * 20 + 5**2))


def test_names_stay_apart_and_stay_text(net):
    net.gen.name, net.sgen.name, net.ext_grid.name = 'A "=1" \\', "gen 0", "bell\a"
    assert [u.name for u in imported(net)[0].units] == ["ext_grid 0", 'A "=1" \\', "sgen 0"]


def test_stability_data_are_added_on_the_networks_own_frequency(net):
    net.f_hz = 60
    case, _ = imported(net, stability=True)
    assert case.settings.stability.frequency.nominal_hz == 60
    assert case.settings.stability.frequency.loss_mw == 100
    assert run(case).verify() == []


@pytest.mark.parametrize(
    ("table", "column", "value", "words"),
    [
        ("gen", "min_p_mw", 200, "gen 0: a least power is above its greatest"),
        ("line", "x_ohm_per_km", 0, "x_pu: must not be 0"),
        ("line", "length_km", np.nan, "from bus 3 to 7"),
        ("load", "p_mw", np.nan, "load 0: p_mw is not a number"),
        ("load", "bus", 99, "load 0: there is no bus 99"),
        ("poly_cost", "cp1_eur_per_mw", np.nan, "ext_grid 0.*costs must be finite"),
        ("ext_grid", "in_service", False, "No reference bus"),
    ],
)
def test_a_bad_value_is_refused_by_its_place(net, table, column, value, words):
    net[table][column] = value
    with pytest.raises(ScenarioError, match=f"the pandapower network.*{words}"):
        imported(net)


def test_two_grids_are_refused(net):
    pp.create_ext_grid(net, pp.create_bus(net, KV))
    with pytest.raises(ScenarioError, match="not connected"):
        imported(net)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("n.p", "", "can run code"),
        ("n.json", '{"_class": "pandapowerNet", ', "pandapower could not read it"),
        ("n.xlsx", "bus,load", "pandapower could not read it"),
    ],
)
def test_a_bad_file_is_refused_and_nothing_is_written(tmp_path, name, content, words):
    (tmp_path / name).write_text(content)
    with pytest.raises(ScenarioError, match=f"{name}.*{words}"):
        import_scenario(tmp_path / name, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_without_pandapower_the_extra_is_named(net, tmp_path, monkeypatch):
    pp.to_json(net, str(tmp_path / "n.json"))
    monkeypatch.setitem(sys.modules, "pandapower", None)
    with pytest.raises(ScenarioError, match="`ac` extra"):
        imported(tmp_path / "n.json")
