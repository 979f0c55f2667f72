"""The verifier's indices against published examples and their defining equations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket.clearing.verifier import indices
from stabmarket.scenarios.schema.criteria import FrequencySettings
from stabmarket.scenarios.schema.network import Branch, Bus, Network

NO_INVERTERS = indices.Injectors(np.array([], dtype=int), np.array([]), np.array([]))


def lines(count, *branches):
    """The Laplacian of buses 1 to `count`, joined by (from, to, x)."""
    buses = tuple(Bus(bus=n, load_mw=0, load_mvar=0) for n in range(1, count + 1))
    joined = tuple(Branch(from_bus=a, to_bus=b, r_pu=0, x_pu=x) for a, b, x in branches)
    return indices.laplacian(Network("dc", 100.0, buses, joined))


def test_glover_five_bus_faults():
    """Glover, Sarma and Overbye, Power System Analysis and Design, example 8.5."""
    z = np.array(
        [
            [0.0279725, 0.0177025, 0.0085125, 0.0122975, 0.020405],
            [0.0177025, 0.0569525, 0.0136475, 0.019715, 0.02557],
            [0.0085125, 0.0136475, 0.0182425, 0.016353, 0.012298],
            [0.0122975, 0.019715, 0.016353, 0.0236, 0.017763],
            [0.020405, 0.02557, 0.012298, 0.017763, 0.029475],
        ]
    )
    grid = lines(5, (1, 5, 0.02), (3, 4, 0.01), (2, 4, 0.1), (2, 5, 0.05), (4, 5, 0.025))
    machines = np.array([1 / 0.045, 0, 1 / 0.0225, 0, 0])

    currents, dips = indices.short_circuits(grid, machines, NO_INVERTERS, np.arange(5))

    assert currents == pytest.approx(1 / z.diagonal(), rel=1e-3)
    assert dips == pytest.approx(z / z.diagonal()[:, None], abs=1e-3)


def test_saadat_three_bus_fault():
    """Saadat, Power System Analysis, example 9.1: Z33 is 0.34, and the fault adds 0.16.

    The fault's reactance is a branch to a fourth bus, where the fault is bolted.
    """
    grid = lines(4, (1, 2, 0.8), (1, 3, 0.4), (2, 3, 0.4), (3, 4, 0.16))
    machines = np.array([1 / 0.2, 1 / 0.4, 0, 0])

    currents, dips = indices.short_circuits(grid, machines, NO_INVERTERS, np.array([2, 3]))

    assert currents == pytest.approx([1 / 0.34, 2.0])
    assert 1 - dips[1] == pytest.approx([0.76, 0.68, 0.32, 0])


@pytest.mark.parametrize(
    ("storage", "gscr"),
    [
        ((), 2.66),
        ((1, 1), 3.01),
        ((1, 2), 3.06),
        ((1, 3), 3.36),
        ((1, 4), 3.57),
        ((2, 2), 3.03),
        ((2, 3), 3.31),
        ((2, 4), 3.47),
        ((3, 3), 2.93),
        ((3, 4), 2.98),
        ((4, 4), 2.91),
    ],
)
def test_yuan_four_converter_gscr(storage, gscr):
    """Yuan et al., IEEE Trans. Industry Applications, 2025: equation 17, tables III and X."""
    capacity = np.array([0.5, 1.0, 1.5, 0.5])
    weighted = np.array(
        [
            [0.223, 0.069, 0.015, 0.015],
            [0.139, 0.238, 0.030, 0.030],
            [0.045, 0.045, 0.249, 0.130],
            [0.015, 0.015, 0.043, 0.246],
        ]
    )
    net = capacity - [0.5 * storage.count(node) for node in (1, 2, 3, 4)]

    found = indices.strength(weighted / capacity[:, None], net, np.zeros(4))

    assert found["gscr"] == pytest.approx(gscr, abs=0.01)


def test_one_inverter_behind_a_reactance():
    found = indices.strength(np.array([[0.25]]), p=np.array([2.0]), q=np.array([0.4]))
    assert found == pytest.approx({"equilibrium": 0.5, "gscr": 2.0, "voltage": 0.25 - 0.1})


@pytest.mark.parametrize("count", [0, 2])
def test_with_no_gfl_output_the_grid_is_infinitely_strong(count):
    found = indices.strength(np.eye(count), np.zeros(count), np.zeros(count))
    assert found == {"equilibrium": 0, "gscr": np.inf, "voltage": 0}


@settings(derandomize=True, max_examples=100, deadline=None)
@given(seed=st.integers(0, 10_000), count=st.integers(1, 7), machines=st.booleans())
def test_faults_with_inverters_obey_their_defining_equations(seed, count, machines):
    rng = np.random.default_rng(seed)
    tree = [(n, int(rng.integers(1, n)), rng.uniform(0.02, 0.4)) for n in range(2, count + 1)]
    grid = lines(count, *tree, *([(1, count, 0.3)] if count > 1 else []))
    sources = machines * rng.uniform(1, 10, count) * (rng.random(count) < 0.5)
    size = rng.uniform(0, 5, 5)
    inverters = indices.Injectors(
        rng.integers(0, count, 5), size * rng.uniform(0, 8, 5), size * 1.2
    )

    currents, dips = indices.short_circuits(grid, sources, inverters, np.arange(count))

    for fault, dip in enumerate(dips):
        injected = np.minimum(inverters.gain * dip[inverters.bus], inverters.limit)
        residual = (grid + np.diag(sources)) @ dip + np.bincount(inverters.bus, injected, count)
        assert dip[fault] == pytest.approx(1)
        assert residual == pytest.approx(currents[fault] * np.eye(count)[fault], abs=1e-8)


@pytest.mark.parametrize(
    ("inertia", "response", "damping", "value"),
    [
        (400, 5000, 28, 500 / (2 * 400 * 0.5)),  # rate of change
        (9000, 386, 28, 500 / (386 + 28 * 0.5)),  # steady state
        (1000, 746.25, 28, 1.0),  # nadir: H R = (l T / 4) (l / 0.8 - D) = 746,250
        (0, 500, 28, np.inf),
        (1000, 0, -5, np.inf),
    ],
)
def test_frequency_is_the_worst_of_three_conditions(inertia, response, damping, value):
    limits = FrequencySettings(loss_mw=500)
    arrays = np.array([inertia]), np.array([[response]]), np.array([10.0]), np.array([damping])
    assert indices.frequency(limits, np.array([500]), *arrays).max() == pytest.approx(value)
