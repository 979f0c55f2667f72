"""`stabmarket new` and `stabmarket check`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import Changes, Plugins, Source, scenario_from
from .terminal import tell_notes


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    source: Annotated[
        str, typer.Option("--from", metavar="NAME", help="The bundled scenario to copy.")
    ] = "three_bus",
) -> None:
    """Make an editable, commented copy of a bundled scenario."""
    from ..reports.words import command_line
    from ..scenarios import new as copy_bundled

    copy_bundled(folder, source, name=folder.resolve().name)
    typer.echo(
        f"Edit {folder / 'scenario.toml'}, then: stabmarket run {command_line([str(folder)])}"
    )


def check(source: Source, changes: Changes = None, plugins: Plugins = None) -> None:
    """Read, validate and summarise a scenario, without solving it."""
    from ..agents.owners import check_bidders
    from ..market.plugins import check_names
    from ..reports.words import count, listed
    from ..scenarios.blocks import sampled_days
    from ..scenarios.checks.sizes import check_size

    scenario = scenario_from(source, changes, plugins=plugins)
    check_size(scenario)
    check_names(scenario)
    check_bidders(scenario)

    settings, network, market = scenario.settings, scenario.network, scenario.settings.market
    demand = scenario.load_mw[: scenario.intervals].sum(axis=1)
    fleets = {
        "generators": scenario.generators,
        "grid-forming": [unit for unit in scenario.inverters if unit.control == "gfm"],
        "grid-following": [unit for unit in scenario.inverters if unit.control == "gfl"],
    }
    others = (settings.condenser, "condenser", ""), (settings.battery, "battery", "batteries")
    among = [count(len(units), one, several) for units, one, several in others if units]
    criteria = settings.stability.criteria
    facts = {
        "time": f"{scenario.intervals} x {settings.time.interval_minutes} minutes "
        f"from {scenario.times[0]:%Y-%m-%d %H:%M %Z}".rstrip(),
        "network": f"{network.model}; buses {len(network.buses)}, branches {len(network.branches)}",
        "demand": f"{demand.min():,.1f} to {demand.max():,.1f} MW",
        **{
            kind: f"{len(units)}, with {sum(unit.capacity_mw for unit in units):,.1f} MW"
            for kind, units in fleets.items()
        },
        **({"among them all": listed(among)} if among else {}),
        "enforced": ", ".join(name for name in criteria if criteria[name].enforce) or "none",
        "measured only": ", ".join(name for name in criteria if not criteria[name].enforce)
        or "none",
        "commitment": settings.solver.commitment,
        "pricing": market.pricing
        + f", by the {market.price_scope}, on the {market.price_basis} basis"
        * (market.pricing == "marginal_unit"),
    }
    if settings.candidate:
        facts["candidates"] = ", ".join(candidate.name for candidate in settings.candidate)
    if days := sampled_days(scenario):
        facts["time"] += f", on {days} representative days"
    elif days := settings.time.block_days:
        facts["time"] += f", in blocks of {days} days"
    typer.echo(f"{scenario.name} is valid.")
    for label, fact in facts.items():
        typer.echo(f"  {label:<15} {fact}")
    tell_notes(scenario.notes)
