import math

import pytest

from stabmarket.market import run
from stabmarket.scenarios import ScenarioError
from stabmarket.scenarios.importers.matpower import read_network

G2 = "7 0 0 50 -50 1 100 1 100 0"


def bus(number, kind=1, mw=0):
    return f"{number} {kind} {mw} 0 0 0 1 1 0 230 1 1.1 0.9"


def line(start=10, end=7, x=0.1, rating=0, status=1, angles="-360 360", r=0):
    return f"{start} {end} {r} {x} 0 {rating} 0 0 0 0 {status} {angles}"


def on_dc(scenario):
    result = run(scenario.replace({"network.model": "dc"}))
    assert not result.summary["faults"]
    return result


def test_every_column_lands_in_its_place(case, imported):
    scenario, _ = imported(
        case(
            bus=f"{bus(10)} 0; 7 1 -9 -2 3 4 5 1 0 230 1 1.07 0.93 NaN; {bus(8, mw=50)} 0",
            branch=f"7 10 0.01 -0.1 0.2 150 160 170 0.98 3 1 -20 25; {line(7, 8)}",
            gen="10 1 2 30 -40 1 250 1 120 15",
            gencost="2 500 0 3 0.02 11 70",
        ).replace("baseMVA = 100", "baseMVA = 10")
    )
    network, [unit] = scenario.network, scenario.generators
    assert (network.base_mva, network.model, scenario.intervals) == (10, "soc", 1)
    assert [*network.buses[1].model_dump(exclude_none=True).values()] == [
        7,
        -9,
        -2,
        3,
        4,
        0.93,
        1.07,
        "5",
        "",
    ]
    branch = [7, 10, 0.01, -0.1, 0.2, 150, 0.98, 3, -20, 25]
    assert list(network.branches[0].model_dump().values()) == branch
    assert (unit.min_mw, unit.capacity_mw, unit.min_mvar, unit.max_mvar) == (15, 120, -40, 30)
    assert (unit.quadratic_cost, unit.marginal_cost, unit.no_load_cost) == (0.02, 11, 70)
    assert unit.must_run and unit.initially_on


def test_loads_in_kw_and_ohms_are_converted_by_the_closing_code(case, imported):
    code = """define_constants;
    Vbase = mpc.bus(1, BASE_KV) * 1e3; Sbase = mpc.baseMVA * 1e6;
    mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / Sbase);
    mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;"""
    scenario, notes = imported(case(code, branch=line(x=52.9)))
    assert scenario.load_mw.sum() == 0.09
    assert scenario.network.branches[0].x_pu == pytest.approx(0.1)
    assert "Converted: the file's own code" in notes


def test_version_1_has_results_where_version_2_has_angle_limits(case):
    text = case(branch=line(angles="12 13 -12 -13")).replace("mpc.version = '2';", "")
    header = "function [baseMVA, bus, gen, branch, areas, gencost] ="
    for form in text, text.replace("function mpc =", header).replace("mpc.", ""):
        [branch] = read_network(form, "old.m")[0].branches
        assert (branch.x_pu, branch.min_angle_deg, branch.max_angle_deg) == (0.1, None, None)


@pytest.mark.parametrize(
    ("angles", "limits"),
    [("0 0", (None, None)), ("-Inf 360", (None, None)), ("0 30", (0, 30)), ("-5 400", (-5, None))],
)
def test_angle_limits(case, angles, limits):
    [branch] = read_network(case(branch=line(angles=angles)), "case.m")[0].branches
    assert (branch.min_angle_deg, branch.max_angle_deg) == limits


def test_an_angle_limit_holds_the_flow(case, imported):
    flow = 100 * math.radians(2) / 0.1
    result = on_dc(imported(case(branch=line(angles="-2 2")))[0])
    assert result.summary["total_cost"] == pytest.approx(10 * flow + 30 * (90 - flow))


def test_opposed_parallel_lines_stay_apart(case, imported):
    scenario, _ = imported(case(branch=f"{line()}; {line(7, 10, x=0.2)}; {line(status=0)}"))
    assert on_dc(scenario).flows.p_from_mw.tolist() == pytest.approx([60, -30], abs=1e-4)


def test_what_is_out_of_service_or_cut_off_is_left_out_and_listed(case, imported):
    more = {
        "bus": f"{bus(3, kind=4, mw=25)}; {bus(4)}; {bus(5)}",
        "branch": f"{line(3, 7)}; {line(4, 5)}; {line(4, 7, status=0)}",
        "gen": "7 0 0 0 0 1 100 0 100 0; 3 0 0 0 0 1 100 1 100 0; 7 0 0 0 0 1 100 1 5 0",
        "gencost": "2 0 0 2 1 0; 2 0 0 2 2 0; 2 0 0 2 3 0",
    }
    scenario, notes = imported(case("mpc.reserves.req = 5;", more))
    assert list(scenario.network.position) == [10, 7]
    assert {u.name: u.marginal_cost for u in scenario.generators} == {"G1": 10, "G2": 30, "G5": 3}
    for told in (
        "25 MW",
        "grid: 4, 5.",
        "service: 4.",
        "service: 3.",
        "left out: 4.",
        "reserves.req",
    ):
        assert told in notes


def test_a_dc_line_carries_power_past_a_full_branch(case, imported):
    lines = "10 7 1 0 0 0 0 1 1 5 30 0 0 0 0 1 0.01; 10 7 0 0 0 0 0 1 1 0 99 0 0 0 0 0 0"
    scenario, notes = imported(case(branch=line(rating=40), dcline=lines))
    assert on_dc(scenario).summary["total_cost"] == pytest.approx(70 * 10 + 20 * 30)
    assert "losses of these dcline rows: 1." in notes


@pytest.mark.parametrize(
    ("first_cost", "total"),
    [
        ("2 0 0 3 0.25 10 5 0 0 0", 0.25 * 40**2 + 400 + 5 + 30 * 50),
        ("2 0 0 4 0 0 10 5 0 0", 905),
        ("2 0 0 1 77 0 0 0 0 0", 77),
        ("1 0 0 3 0 50 60 650 100 2650", 650 + 30 * 30),
        ("1 0 0 3 20 300 40 500 50 700", 700 + 20 * 40),  # It runs on past its last point.
        ("1 0 0 3 -10 -50 0 0 200 2000", 900),
    ],
)
def test_costs_that_are_kept_exactly(case, imported, first_cost, total):
    scenario, notes = imported(case(gencost=f"{first_cost}; 2 0 0 2 30 0 0 0 0 0"))
    assert on_dc(scenario).summary["total_cost"] == pytest.approx(total)
    assert "Approximated" not in notes


@pytest.mark.parametrize(
    ("first_cost", "total", "out_by"),
    [
        ("2 0 0 4 0.001 0 0 0 0 0", 729, "1.83"),  # The chord from 95 to 100 MW, at its middle.
        ("2 0 0 3 -0.1 20 0 0 0 0", 900, "250.00"),
        ("1 0 0 3 0 0 50 800 100 1000", 900, "300.00"),
    ],
)
def test_other_costs_are_approximated_and_the_error_told(case, imported, first_cost, total, out_by):
    scenario, notes = imported(case(gencost=f"{first_cost}; 2 0 0 2 30 0 0 0 0 0"))
    assert on_dc(scenario).summary["total_cost"] == pytest.approx(total)
    assert f"per hour: G1 {out_by}." in notes


@pytest.mark.parametrize(
    ("limits", "cost", "total"),
    [
        ("0 -30", "2 0 0 2 20 0 0 0 0 0", 1000 - 20 * 10),
        # Its first 15 MW are worth 50, and the next 15 only 20, which is less than G2's 30.
        ("0 -30", "1 0 0 3 -30 -1050 -15 -750 0 0", 1000 + 5 * 30 - 750),
        ("-20 -30", "2 0 0 3 0.1 20 0 0 0 0", 1000 + 10 * 30 - 400 + 40),
    ],
)
def test_dispatchable_loads(case, imported, limits, cost, total):
    gencost = f"2 0 0 2 10 0 0 0 0 0; 2 0 0 2 30 0 0 0 0 0; {cost}"
    scenario, notes = imported(case(more={"gen": f"7 0 0 0 -5 1 100 1 {limits}"}, gencost=gencost))
    assert on_dc(scenario).summary["total_cost"] == pytest.approx(total)
    assert "dispatchable loads" in notes


def test_infinite_limits_a_condenser_and_reactive_costs(case, imported):
    gen = "10 0 0 Inf -Inf 1 300 1 Inf 0; 7 0 0 40 -10 1 100 1 0 0"
    more = {"gencost": "2 0 0 2 999 0; 2 0 0 2 999 0"}
    scenario, notes = imported(case(more=more, gen=gen, branch=line(rating="Inf")), stability=True)
    assert run(scenario).summary["total_cost"] == pytest.approx(900)
    assert [unit.rating_mva for unit in scenario.generators] == [300, 40]
    assert "infinite limits" in notes and "prices reactive power" in notes


def test_a_power_flow_case_gets_a_stated_cost(case, imported):
    scenario, notes = imported(case(gencost=""))
    assert on_dc(scenario).summary["total_cost"] == pytest.approx(90)
    assert "no gencost" in notes


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"more": {"bus": bus(3, mw=5)}}, "this island, which has load or a DC line: 3"),
        ({"more": {"bus": bus(7)}}, "bus row 3: bus 7 is already in row 2"),
        ({"more": {"bus": bus(2.5)}}, "bus row 3: BUS_I must be a whole number"),
        ({"more": {"bus": bus(3, mw="NaN")}}, "bus row 3: PD is not a number"),
        ({"bus": "10 3 0 0"}, "bus has 4 columns, and needs at least 13"),
        ({"branch": line(end=8)}, "branch row 1: there is no bus 8"),
        ({"branch": line(x=0)}, "branch row 1: BR_R and BR_X are both 0"),
        ({"more": {"branch": line(7, 7)}}, "branch row 2: it joins bus 7 to itself"),
        ({"gen": f"{G2}; 9 0 0 0 0 1 100 1 9 0"}, "gen row 2: there is no bus 9"),
        ({"gen": f"{G2}; 7 0 0 0 0 1 100 1 9 10"}, r"gen row 2: PMIN \(10\) is above PMAX"),
        ({"gen": G2, "more": {"gencost": "2 0 0 2 1 0"}}, "gencost has 3 rows"),
        ({"gen": G2, "gencost": "2 0 0 3 1 0"}, "NCOST calls for 3 numbers"),
        ({"gen": G2, "gencost": "2 0 0 2 0.1 10 5"}, "NCOST calls for 2 numbers"),
        ({"gen": G2, "gencost": "1 0 0 2 50 1 50 2"}, "at rising outputs"),
        ({"gen": ""}, "no generator is in service"),
        ({"after": "mpc.version = '3';"}, "version must be '1' or '2'"),
        ({"after": "mpc = 5;"}, "it is no MATPOWER case"),
    ],
)
def test_refusals(case, imported, changes, cause):
    with pytest.raises(ScenarioError, match=rf"case\.m.*{cause}"):
        imported(case(**changes))


def test_a_grid_may_export_more_than_it_uses(case, imported):
    """Bus 7 gives 2 MW. Only G1 can take it, and saves 10 for each MWh."""
    tables = {"bus": f"{bus(10, 3)};{bus(7, mw=-2)}", "gen": f"10 0 0 50 -50 1 100 1 50 -50;{G2}"}
    result = on_dc(imported(case(**tables))[0])
    assert result.schedule.p_mw.tolist() == pytest.approx([-2, 0])
    assert result.summary["total_cost"] == pytest.approx(-20)


@pytest.mark.parametrize(("written", "rating"), [("9.9e9", 9.9e9), ("1e10", 0), ("1e12", 0)])
def test_a_rating_from_1e10_up_is_none(case, written, rating):
    network, _ = read_network(case(branch=line(rating=written)), "case.m")
    assert network.branches[0].rating_mva == rating


def test_a_grid_too_large_for_network_criteria_is_given_none(case, imported, monkeypatch):
    monkeypatch.setattr("stabmarket.scenarios.limits.BUSES_WITH_CRITERIA", 1)
    scenario, notes = imported(case(), stability=True)
    assert list(scenario.settings.stability.criteria) == ["frequency"]
    assert "Left out: the network criteria, which allow up to 1 buses" in notes
