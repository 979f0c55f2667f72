"""What each unit may do within one interval."""

import numpy as np

from .run import SYSTEM, StoredRun, total
from .violations import Comparisons, Faults


def check_register(run: StoredRun) -> Faults:
    """units.csv describes the scenario's units."""
    fleet, units = run.fleet, run.units
    check = Comparisons("inputs", fleet.names)
    yield from check.equal("bus", units.bus, fleet["bus"], "the scenario")
    yield from check.equal("capacity_mw", units.capacity_mw, fleet["capacity_mw"], "the scenario")
    wrong = units.kind.astype(bool) & (units.kind != fleet.kind)
    yield from check.where(wrong, "has kind {}, but the scenario gives {}", units.kind, fleet.kind)


def check_power(run: StoredRun) -> Faults:
    fleet, schedule = run.fleet, run.schedule
    check = Comparisons("limits", fleet.names)
    on, offered = schedule.committed, run.bids.available_mw
    pumping = fleet.pumped * (on - run.generating)
    used = schedule.p_mw * (1 - pumping) + schedule.response_mw + schedule.reserve_mw

    yield from check.where(~fleet.sg & (on == 0), "is an inverter, but is not committed")
    yield from check.where((fleet["must_run"] == 1) & (on == 0) & ~run.out, "must run, but is off")
    if not run.is_from_0_3:
        yield from check.where(run.out & (on == 1), "is on, with only {} MW available", offered)
    yield from check.at_most(offered, fleet.available_mw, "offers {} MW, but has {} MW available")
    yield from check.at_least(
        schedule.p_mw,
        np.where(fleet.battery | (pumping == 1), -run.offered_mw, run.generating * fleet.min_mw),
        "produces {} MW, below its minimum of {} MW",
    )
    yield from check.at_least(
        np.where(pumping == 1, -schedule.p_mw, np.nan),
        fleet.get("min_pump_mw", fleet["min_mw"]),
        "pumps with {} MW, below its minimum of {} MW",
    )
    yield from check.equal(
        "p_mw", schedule.p_mw, np.where(fleet.fixed, fleet.min_mw, np.nan), "its flow_mw"
    )
    yield from check.where(
        ~np.isnan(run.bids.condensing_price) & np.isnan(fleet.get("condensing_cost", np.nan)),
        "has a condensing_price, but cannot condense",
    )
    yield from check.at_most(
        used,
        run.generating * run.offered_mw,
        "has {} MW of output, response and reserve, above the {} MW it has on line",
    )


def check_reactive_power(run: StoredRun) -> Faults:
    fleet, schedule = run.fleet, run.schedule
    check = Comparisons("limits", fleet.names)
    q = schedule.q_mvar
    if not run.network.has_reactive_power:
        yield from check.equal("q_mvar", q, 0.0, f"the {run.network.model} model")
        return
    reach = fleet["reactive_fraction"] * run.offered_mw
    least = schedule.committed * fleet["min_mvar"] - reach
    most = schedule.committed * fleet["max_mvar"] + reach
    yield from check.at_least(q, least, "produces {} Mvar, below its minimum of {} Mvar")
    yield from check.at_most(q, most, "produces {} Mvar, above its maximum of {} Mvar")


def check_services(run: StoredRun) -> Faults:
    """Response, reserve and inertia."""
    fleet, schedule = run.fleet, run.schedule
    check = Comparisons("limits", fleet.names)
    accepted, inertia = schedule.stability_accepted, schedule.inertia_mws
    for column in ("response_mw", "reserve_mw", "inertia_mws"):
        yield from check.at_least(getattr(schedule, column), 0.0, f"has {column} {{}}, below {{}}")

    wanted = run.settings.stability.frequency is not None
    yield from check.at_most(
        schedule.response_mw,
        wanted * accepted * fleet["response_mw"],
        "holds {} MW of response, but may hold {} MW",
    )
    yield from check.at_most(
        schedule.reserve_mw,
        np.where(fleet.sg & ~fleet.store, np.inf, 0.0),
        "holds {} MW of reserve, but an inverter or a store may hold {} MW",
    )
    yield from Comparisons("reserve", SYSTEM).at_least(
        total(schedule.reserve_mw),
        run.scenario.series(run.settings.reserve.mw)[: run.scenario.intervals, None],
        "holds {} MW of reserve, below the {} MW required",
    )

    spinning = schedule.committed * fleet["inertia_s"] * fleet.rating_mva
    synthetic = np.where(fleet.provider, accepted, 1) * fleet["inertia_s"] * run.offered_mw
    yield from check.equal(
        "inertia_mws", inertia, np.where(fleet.sg, spinning, np.nan), "its commitment"
    )
    yield from check.at_most(
        inertia,
        np.where(fleet.sg, np.inf, synthetic),
        "gives {} MWs of synthetic inertia, but may give {} MWs",
    )


def check_acceptance(run: StoredRun) -> Faults:
    fleet, schedule = run.fleet, run.schedule
    check = Comparisons("acceptance", fleet.names)
    on, accepted = schedule.committed, schedule.stability_accepted
    offered = run.bids.stability_offered
    free = fleet.provider & (run.bids.stability_price == 0) & (offered == 1)
    yield from check.where((offered == 0) & (accepted == 1), "is accepted, but offers no stability")
    yield from check.where(offered * (1 - offered) < 0, "has stability_offered {}", offered)
    yield from check.where(~fleet.provider & (accepted == 1), "is accepted, but a GFL makes no bid")
    yield from check.where((on == 0) & (accepted == 1), "is accepted for stability, but is off")
    yield from check.where(
        free & (on == 1) & (accepted == 0), "runs with a free stability bid, but is not accepted"
    )
