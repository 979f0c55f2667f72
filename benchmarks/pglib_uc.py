"""pglib-uc instances, cut down."""

from typing import Any

Instance = dict[str, Any]


def reduced(instance: Instance) -> Instance:
    """PyPSA's own ground: no reserve, one kind of start (the hottest) and straight cost curves.

    PyPSA can take a piecewise cost, but for a committable unit it spends binaries on each piece.
    """
    units = {}
    for name, unit in instance["thermal_generators"].items():
        first, *_, last = unit["piecewise_production"]
        units[name] = unit | {"startup": unit["startup"][:1], "piecewise_production": [first, last]}
    return instance | {"thermal_generators": units, "reserves": [0.0] * instance["time_periods"]}


def tiny(instance: Instance, periods: int = 12) -> Instance:
    """The first hours, with one thermal unit of each size, which any solver takes to a gap of 0.

    Every series is scaled by the share of the thermal capacity that is left.
    """

    def capacity(units: dict[str, Any]) -> float:
        return sum(unit["power_output_maximum"] for unit in units.values())

    def cut(series: list[float]) -> list[float]:
        return [round(share * mw, 3) for mw in series[:periods]]

    thermal = instance["thermal_generators"]
    names = {unit["power_output_maximum"]: name for name, unit in thermal.items()}
    kept = {name: thermal[name] for name in names.values()}
    share = capacity(kept) / capacity(thermal)
    ends = "power_output_minimum", "power_output_maximum"
    return {
        "time_periods": periods,
        "demand": cut(instance["demand"]),
        "reserves": cut(instance["reserves"]),
        "thermal_generators": kept,
        "renewable_generators": {
            name: unit | {end: cut(unit[end]) for end in ends}
            for name, unit in instance["renewable_generators"].items()
        },
    }
