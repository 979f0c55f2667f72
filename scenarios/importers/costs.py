"""Cost curves as a generator's keys."""

from collections.abc import Mapping
from itertools import pairwise

from ..errors import listed
from .draft import Keys, tidy

Curve = Mapping[float, float]
"""The cost of an hour at each of some outputs."""


def stepped_cost(curve: Curve) -> Keys:
    """Straight lines through the points, or the highest convex curve under them."""
    corners: list[float] = []

    def slope(low: float, high: float) -> float:
        return tidy((curve[high] - curve[low]) / (high - low))

    for mw in sorted(curve):
        while len(corners) > 1 and slope(corners[-1], mw) <= slope(*corners[-2:]):
            corners.pop()
        corners.append(mw)
    steps = [{"above_mw": a, "marginal_cost": slope(a, b)} for a, b in pairwise(corners)]
    first = steps[0]["marginal_cost"] if steps else 0.0
    return {
        "marginal_cost": first,
        "cost_steps": steps[1:],
        "no_load_cost": tidy(curve[corners[0]] - first * corners[0]),
    }


def misfit(keys: Keys, curve: Curve) -> float:
    """The most by which stepped costs miss the curve."""

    def hourly(mw: float) -> float:
        cost, price = keys["no_load_cost"] + keys["marginal_cost"] * mw, keys["marginal_cost"]
        for step in keys["cost_steps"]:
            cost += (step["marginal_cost"] - price) * max(0.0, mw - step["above_mw"])
            price = step["marginal_cost"]
        return cost

    return max(abs(hourly(mw) - cost) for mw, cost in curve.items())


def misfit_notes(misfits: Mapping[str, float]) -> list[str]:
    """A note on the units whose cost is out by half a cent an hour or more, the worst first."""
    worst = sorted((name for name in misfits if misfits[name] >= 0.005), key=lambda n: -misfits[n])
    if not worst:
        return []
    return [
        "Approximated: costs that are not convex, or are beyond quadratic, by convex steps. "
        f"The most that each is out, per hour: {listed(f'{n} {misfits[n]:,.2f}' for n in worst)}."
    ]


def startup_cost(categories: list[tuple[float, float]]) -> Keys:
    """From the hours off and cost of each kind of start, the hottest first."""
    return {
        "startup_cost": categories[0][1],
        "startup_steps": [{"off_hours": h, "startup_cost": cost} for h, cost in categories[1:]],
    }
