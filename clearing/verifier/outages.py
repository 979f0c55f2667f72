"""That each listed outage leaves every branch within its rating, and a lost unit made up."""

import numpy as np

from .balances import at_buses
from .branches import Branches
from .run import StoredRun
from .violations import MW, Comparisons, Faults


def check_outages(run: StoredRun) -> Faults:
    """A DC power flow on the branches that are left carries what the outage moves."""
    fleet, branches, p = run.fleet, Branches(run), run.schedule.p_mw
    through = (branches.from_mw - branches.to_mva.real) / 2
    buses = np.arange(len(run.network.buses))
    incidence = np.equal.outer(branches.start, buses) * 1.0 - np.equal.outer(branches.end, buses)
    for k, outage in enumerate(run.network.outages):
        check = Comparisons("outage", [f"the outage of {outage.name}"], 10 * MW)
        is_left = np.arange(len(incidence)) + 1 != outage.branch
        moved = through[:, ~is_left] @ incidence[~is_left]
        if outage.unit is not None:
            damaged = dict.fromkeys(fleet.names, np.nan)
            stored = [damaged if each is None else each for each in run.outages.pickup[:, k]]
            pickup = np.array([[each.get(name, 0.0) for name in fleet.names] for each in stored])
            lost = np.array(fleet.names) == outage.unit
            yield from _check_pickup(run, pickup, lost, str(outage.name))
            made_up = pickup.sum(axis=1, keepdims=True)
            yield from check.equal("a pickup of", made_up, p[:, lost], "the unit's output")
            moved = at_buses(run, pickup - p * lost, fleet.bus)
        rating = outage.rating_factor * branches["rating_mva"] * is_left
        if not (rated := rating > 0).any():
            continue
        weighted = incidence * (is_left / (branches["x_pu"] * branches["tap"]))[:, None]
        flows = through + moved @ np.linalg.pinv(incidence.T @ weighted) @ weighted.T
        yield from Comparisons("outage", np.array(branches.names)[rated].tolist(), 10 * MW).at_most(
            np.abs(flows[:, rated]),
            rating[rated] / (1 + outage.safety_margin),
            "carries {} MW after the loss of " + _plain(str(outage.name)) + ", above {} MW",
        )
        loading = np.abs(flows[:, rated] / rating[rated]).max(axis=1, keepdims=True)
        yield from Comparisons(
            "outage", check.subjects, 1e-6 + 10 * MW / rating[rated].min()
        ).equal("loading", run.outages.loading[:, [k]], loading, "the schedule")


def _check_pickup(run: StoredRun, pickup: np.ndarray, lost: np.ndarray, name: str) -> Faults:
    fleet, p = run.fleet, run.schedule.p_mw
    may_move = fleet.sg & ~fleet.store & ~lost
    least, most = (
        np.where(may_move, run.generating * mw, p) for mw in (fleet.min_mw, run.offered_mw)
    )
    check, said = (
        Comparisons("outage", fleet.names),
        f"gives {{}} MW after the loss of {_plain(name)}",
    )
    yield from check.at_least(p + pickup, least, said + ", below {} MW")
    yield from check.at_most(p + pickup, most, said + ", above {} MW")


def _plain(text: str) -> str:
    """For a message whose braces take figures."""
    return text.replace("{", "{{").replace("}", "}}")
