"""What every experiment's summary says of its inputs, and of what solved them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ...scenarios import Scenario
from ...scenarios.blocks import sampled_days
from ..plugins import loaded
from .jobs import VERSION
from .points import PointResult


def describe(scenario: Scenario) -> dict[str, Any]:
    settings = scenario.settings
    return {
        **settings.model_dump(mode="json", include={"name", "currency", "seed", "credits"}),
        "start": scenario.times[0].isoformat(),
        "intervals": scenario.intervals,
        "interval_minutes": settings.time.interval_minutes,
        "network_model": scenario.network.model,
        "criteria": list(settings.stability.criteria),
        "method": settings.stability.method,
        "commitment": settings.solver.commitment,
        "representative_days": sampled_days(scenario),
        "pricing": settings.market.pricing,
        "price_cap": settings.market.price_cap,
        "market": settings.market.model_dump(mode="json"),
        "demand_mwh": round(scenario.load_mw[: scenario.intervals].sum() * scenario.hours, 3),
        "places": scenario.network.places,
    }


def provenance(solver: str, command: str, results: Iterable[PointResult]) -> dict[str, Any]:
    """A package lists each version that solved a point, since a cluster's may differ."""
    versions = defaultdict(set, stabmarket={VERSION})
    for result in results:
        for package, version in result.outcome.versions.items():
            versions[package].add(version)
    return {
        "solver": solver,
        "versions": {package: ", ".join(sorted(found)) for package, found in versions.items()},
        "plugins": loaded(),
        "command": command,
        "notes": [
            f"To repeat it, first copy the plug-in {plugin['file']} into its folder."
            for plugin in loaded()
        ],
    }
