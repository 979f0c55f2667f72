"""Typical stability data for sources that have none, and criteria to measure with it."""

from .. import limits
from ..errors import listed
from .draft import Draft, Keys, tidy

# The first three are those of RTS-GMLC's coal units.
POWER_FACTOR = 0.85
INERTIA_S = 3.0
REACTANCE_PU = 0.43
CONDENSER_INERTIA_S = 1.5
RESPONSE_SHARE = 0.1

_NO_SOURCE_PU = 1e6


def add_typical_values(draft: Draft) -> None:
    """Fill in only what is missing, and say so."""
    filled: dict[str, list[str]] = {}
    for unit in draft.generators:
        for key, value in _typical(unit, draft).items():
            if key not in unit:
                unit[key] = value
                filled.setdefault(key, []).append(unit["name"])
    values = {
        "rating_mva": f"capacity over {POWER_FACTOR}, or a condenser's greatest reactive power",
        "inertia_s": f"{INERTIA_S:g} s, or {CONDENSER_INERTIA_S:g} s for a condenser",
        "reactance_pu": f"{REACTANCE_PU}, with the step-up transformer",
        "response_mw": f"{RESPONSE_SHARE:.0%} of capacity",
    }
    for key, names in filled.items():
        who = "every generator" if len(names) == len(draft.generators) else listed(names, most=6)
        draft.notes.append(f"Assumed: a typical {key} of {values[key]}, for {who}.")
    if draft.loads:
        draft.notes.append("Assumed: dispatchable loads give no inertia, response or strength.")


def _typical(unit: Keys, draft: Draft) -> Keys:
    if unit["name"] in draft.loads:
        return {"reactance_pu": _NO_SOURCE_PU}
    capacity = unit["rating_mva" if unit["name"] in draft.unlimited else "capacity_mw"]
    reactive = max(abs(unit.get(key, 0.0)) for key in ("min_mvar", "max_mvar"))
    return {
        "rating_mva": float(f"{capacity / POWER_FACTOR or reactive:.4g}") or None,
        "inertia_s": INERTIA_S if capacity else CONDENSER_INERTIA_S,
        "reactance_pu": REACTANCE_PU,
        "response_mw": tidy(RESPONSE_SHARE * capacity),
    }


def add_criteria(draft: Draft) -> None:
    """Measure the criteria that need no limit of this grid's own, where they can be read."""
    network, nominal_hz = draft.network, draft.nominal_hz
    criteria: dict[str, Keys] = {}
    if network is None:
        draft.notes.append("Left out: the network criteria, since the source has no network.")
    elif any(branch.x_pu < 0 for branch in network.branches):
        draft.notes.append("Left out: the network criteria, since some reactances are negative.")
    elif len(network.buses) > limits.BUSES_WITH_CRITERIA:
        most = limits.BUSES_WITH_CRITERIA
        draft.notes.append(f"Left out: the network criteria, which allow up to {most:,} buses.")
    else:
        criteria = {"equilibrium": {}, "voltage": {}}
    sized = (unit for unit in draft.generators if unit["name"] not in draft.unlimited)
    if largest := max((unit["capacity_mw"] for unit in sized), default=0):
        criteria["frequency"] = {"nominal_hz": nominal_hz, "loss_mw": largest}
        draft.notes.append(
            f"Assumed: {nominal_hz:g} Hz and the default frequency limits. The loss of infeed is "
            "the largest generator's capacity, unless a smaller one is suggested."
        )
    draft.tables |= {
        f"stability.{name}": {"enforce": False} | keys for name, keys in criteria.items()
    }
    draft.notes.append("Assumed: the criteria are only measured. Set enforce = true to buy them.")
