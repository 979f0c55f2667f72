"""A scenario's dotted keys and their values, in a reader's words."""

from collections.abc import Iterable, Mapping

import numpy as np

from .criteria import criterion
from .run.rules import rule
from .words import exact, listed, printable

_UNITS = {
    "_hz_per_s": "Hz/s",
    "_t_per_mwh": "t/MWh",
    "_per_hz": "per Hz",
    "_mws": "MWs",
    "_mwh": "MWh",
    "_mvar": "Mvar",
    "_mva": "MVA",
    "_mw": "MW",
    "_pu": "p.u.",
    "_hz": "Hz",
    "_s": "s",
    "_deg": "degrees",
    "_hours": "hours",
    "_minutes": "minutes",
    "_days": "days",
}
_NAMES = {
    "demand.mw": "demand",
    "market.pricing": "pricing rule",
    "make_whole": "make-whole",
    "charge_to": "payer of stability",
    "shedding_cost": "value of lost load",
    "interval_minutes": "interval length",
    "time.intervals": "number of intervals",
    "representative_days": "number of representative days",
    "lookahead_hours": "look-ahead",
    "replan_hours": "time between plans",
    "enforce": "enforcement",
    "loss_mw": "loss of infeed",
    "loss_units": "units that may trip",
    "faults": "faults at buses",
    "buses": "watched at buses",
    "damping_per_hz": "load damping",
    "nominal_hz": "nominal frequency",
    "delivery_s": "time for response",
    "nadir_hz": "deepest fall",
    "steady_state_hz": "settled fall",
    "rocof_hz_per_s": "RoCoF limit",
    "inertia_s": "inertia constant",
    "response_s": "response time",
    "min_mw": "minimum output",
    "min_mvar": "least reactive power",
    "max_mvar": "greatest reactive power",
    "min_up_hours": "minimum up time",
    "min_down_hours": "minimum down time",
    "startup_hours": "start-up time",
    "startup_cost": "start-up cost",
    "no_load_cost": "no-load cost",
    "no_load_price": "no-load price",
    "fixed_cost_per_year": "yearly fixed cost",
    "co2_t_per_mwh": "emissions",
    "counts_gfm_power": "counting of grid-forming power",
}
_NUMBERED = "bus", "branch", "dc_line", "outage"
_NAMED = "generator", "inverter", "battery", "condenser", "pumped_storage", "interconnector"
_NAMED_OR_NUMBERED = *_NAMED, "candidate", "fuel", "boundary", *_NUMBERED
_UNSAID = "market", "time", "stability", "custom", "investment", "strategy_options"
_NETWORKS = {
    "copper": "copper plate",
    "dc": "DC",
    "linear_ac": "linearised AC",
    "soc": "relaxed AC",
    "ac": "AC",
}


def key_unit(key: str) -> str:
    if key == "demand.mw" or key.endswith("representative_days"):
        return "MW" * (key == "demand.mw")
    return next((unit for ending, unit in _UNITS.items() if key.endswith(ending)), "")


def key_name(key: str) -> str:
    """Such as `grid strength limit`, or `SG9's marginal cost`."""
    *tables, field = key.split(".")
    ending = next((ending for ending in _UNITS if field.endswith(ending)), "")
    what = _NAMES.get(key) or _NAMES.get(field) or field.removesuffix(ending).replace("_", " ")
    if len(tables) > 1 and tables[0] in _NAMED_OR_NUMBERED:
        kind = tables[0].replace("_", " ")
        name = ".".join(part for part in tables[1:] if part != "strategy_options")
        whose = f"{kind} {name}" if tables[0] in _NUMBERED else name
        return printable(f"{f'every {kind}' if name == '*' else whose}'s {what}")
    if key in _NAMES or field in ("loss_mw", "shedding_cost", "nominal_hz"):
        return what
    return printable(" ".join([*(criterion(t).name for t in tables if t not in _UNSAID), what]))


def key_label(key: str) -> str:
    """For an axis or a column."""
    return key_name(key) + f" ({key_unit(key)})" * bool(key_unit(key))


def value_name(key: str, value: object) -> str:
    """A value, or its spelling on a command line."""
    if isinstance(value, int | float | np.number) and not isinstance(value, bool):
        return exact(float(value))
    text = str(value)
    if isinstance(value, bool | np.bool_) or text in ("true", "false"):
        return "on" if text.lower() == "true" else "off"
    if key == "market.pricing":
        return rule(text).name
    if key == "network.model":
        return _NETWORKS.get(text, text)
    return "none" if text == "null" else printable(text)


def stated(key: str, names: Iterable[str] | str, last: str = "and") -> str:
    """A key with the names of some of its values, as in `loss of infeed 400 and 500 MW`."""
    values = names if isinstance(names, str) else listed(names, last=last)
    return f"{key_name(key)} {values} {key_unit(key) * values[-1:].isdigit()}".rstrip()


def setting_name(values: Mapping[str, object]) -> str:
    """A key's long whole number gets its separators back."""
    return listed(
        stated(key, value_name(key, int(str(value)) if _is_large(key, value) else value))
        for key, value in values.items()
    )


def _is_large(key: str, value: object) -> bool:
    return bool(key_unit(key)) and str(value).isdecimal()
