"""One more criterion never lowers the cost, and one more service never raises it.

Each random grid is cleared along a chain of scenarios, each stricter than the last. The seeds are
a fixed range, so that a test can also count the links at which the cost really moves.
"""

import math

import numpy as np

from random_systems import random_grid
from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import run
from support import branch, bus, generator, inverter, scenario

MODELS = "copper", "dc", "linear_ac", "soc"
GAP = 1e-6
CRITERIA = "equilibrium", "gscr", "voltage", "fault_current", "voltage_dip", "frequency"

WITHDRAWALS = {
    "synthetic inertia": {"inverter.*.inertia_s": 0},
    "reactive power": {"inverter.*.reactive_fraction": 0},
    "frequency response": {"generator.G0.response_mw": 0},
    # Every SG and GFM must bid, so one withdraws by asking more than it costs to shed all demand.
    "a machine as provider": {"generator.G1.stability_cost": 2e7},
    "a GFM as provider": {"inverter.F.stability_cost": 2e7},
}


def cost(case):
    try:
        return run(case).summary["total_cost"]
    except NoSecureSchedule:
        return math.inf


def grid(seed):
    model = MODELS[seed % len(MODELS)]
    changes = {"network.model": model, "market.pricing": "none", "solver.gap": GAP}
    return random_grid(seed).replace(changes)


def rises(seed, case, changes):
    """Make the changes in turn, in random order. None may lower the cost. Say which raised it."""
    before, risen = cost(case), {}
    for name in np.random.default_rng(seed).permutation(list(changes)).tolist():
        case = case.replace(changes[name])
        after = cost(case)
        tolerance = 0.02 + 2 * GAP * min(before, after)
        assert after == math.inf or after >= before - tolerance, f"seed {seed}: {name}"
        if math.isfinite(before):
            risen[name] = after > before + tolerance
        before = after
    return risen


def enforcing(seed):
    case = grid(seed)
    keys = {name: f"stability.{name}.enforce" for name in case.settings.stability.criteria}
    free = case.replace(dict.fromkeys(keys.values(), False))
    return rises(seed, free, {name: {key: True} for name, key in keys.items()})


def withdrawing(seed):
    frequency = {"loss_mw": 40, "damping_per_hz": 0.01}
    case = grid(seed).replace({"stability.frequency": frequency, "stability.voltage": {}})
    return rises(seed, case, WITHDRAWALS)


def assert_bites(chains, names):
    """Every change raised the cost somewhere, and a quarter of all that were made did."""
    risen = [name for chain in chains for name in chain if chain[name]]
    assert set(risen) == set(names)
    assert len(risen) >= sum(map(len, chains)) / 4


def test_enforcing_one_more_criterion_never_lowers_the_cost():
    assert_bites([enforcing(seed) for seed in range(16, 26)], CRITERIA)


def test_offering_one_more_service_never_raises_the_cost():
    assert_bites([withdrawing(seed) for seed in range(1, 6)], WITHDRAWALS)


def test_it_holds_where_a_refused_source_dilutes_reactive_support():
    """On the accepted units alone, Support's 300 Mvar let all the wind in, and Spare is needless.

    Refused runs all the same and dilutes them, so without Spare the wind is curtailed, at more than
    Spare's 1,000. The search must see that, or enforcing `fault_current` would lower the cost.
    """
    case = scenario(
        network={"model": "linear_ac"},
        market={"pricing": "none"},
        buses=[bus(1, 250), bus(2, 0, 300)],
        branches=[branch(1, 2, 1.0)],
        generator=[
            generator("Old", 50, 200, bus=1, reactance_pu=1.0, must_run=True),
            generator("Spare", 60, 200, bus=1, reactance_pu=0.2, no_load_cost=1000),
        ],
        inverter=[
            inverter("Wind", "gfl", 250, bus=1),
            inverter("Support", "gfl", 10, bus=2, reactive_fraction=30),
            inverter("Refused", "gfm", 10, bus=2, reactance_pu=0.01, stability_cost=9000),
        ],
        stability={"voltage": {}},
    )
    stricter = case.replace({"stability.fault_current": {"limit_pu": 10, "buses": [1]}})
    assert cost(case) <= cost(stricter) + 0.02
