"""A year of Great Britain as a scenario, and the list of what that assumes."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ...errors import ScenarioError
from ...io.text import decode
from ...schema.network import Network
from ...schema.units import DcLine
from .. import matpower
from ..draft import Draft, Keys
from . import files
from . import technologies as assumed
from .files import GbFolder
from .fleet import SMALLEST_MW, Fleet
from .history import BOUNDARIES, History
from .pathway import Pathway, read_pathway
from .sites import Sites

YEARS, PATHWAYS = (2023, 2024), (2030, 2035)
WESTERN_LINK = DcLine(from_bus=5, to_bus=12, min_mw=-2200.0, max_mw=2200.0)
FLEXIBLE_SHARE, FLEXIBLE_COST = 0.25, 300
"""Of a later year's peak demand, and what it asks for each MWh that it gives up."""
GSCR_LIMIT = 1.1
"""What the run of 2024 keeps in about 19 hours of 20, with only the inertia floor enforced."""
_NAMES_A_SETTING = re.compile(r" (read|profiles)\.[a-z_]+")

CREDITS = [
    "Supported by National Energy SO Open Data.",
    "Contains BMRS data © Elexon Limited copyright and database right 2025.",
    "Contains public sector information licensed under the Open Government Licence v3.0.",
    "The network is by Manolis Belivanis and the University of Strathclyde, through PyPSA-GB.",
    "Boundary limits are from GBPower, and reference values from grid-sim.",
]


def draft_gb(path: Path, year: int | None, later: int | None) -> Draft:
    """`year` gives the weather, the demand and the prices, whatever the fleet's year."""
    if year is None or year not in YEARS:
        raise ScenarioError(f"{path}: Great Britain's data need a year, which is 2023 or 2024")
    if later not in (None, *PATHWAYS):
        raise ScenarioError(f"{path}: the pathway must be 2030 or 2035, not {later}")
    try:
        return _drafted(path, year, later)
    except ScenarioError as error:
        if not _NAMES_A_SETTING.search(str(error)):
            raise
        advice = "This import takes no such setting, so mend the file."
        raise ScenarioError(*error.problems, advice) from None


def _drafted(path: Path, year: int, later: int | None) -> Draft:
    unused = [files.PRICES] * (year == 2023) + [files.PATHWAY] * (not later)
    folder = GbFolder(path, year, (name for name in files.SOURCES if name not in unused))
    pathway = read_pathway(folder, later) if later else Pathway()
    text = decode(folder.file(files.NETWORK).data, folder.label(files.NETWORK), "latin-1")
    network, _ = matpower.read_network(text, folder.label(files.NETWORK))
    sites, history = Sites(folder, year, list(network.position)), History(folder, year)
    hourly = history.hourly

    draft = Draft(f"Great Britain {later or year}", _tables(len(hourly), pathway), credits=CREDITS)
    draft.network = _grid(network, sites)
    draft.start, draft.currency, draft.carbon_price = datetime(year, 1, 1), "GBP", "carbon_price"
    draft.profiles["demand"] = (hourly.demand * pathway.demand).round().tolist()
    for name in "gas_price", "carbon_price", "inertia_floor":
        draft.profiles[name] = hourly[name].round(3).tolist()
    draft.lists = {"fuel": assumed.FUELS, "boundary": []}
    for name, cut in () if later else BOUNDARIES.items():
        limit = draft.profile(name, hourly[name].round().tolist())
        draft.lists["boundary"].append({"name": name, "branches": cut, "limit_mw": limit})
    Fleet(draft, sites, history, pathway).add()
    if later:
        draft.generators.append(_flexible_demand(draft))
    draft.notes += [*history.notes, *sites.notes, *_notes(), *_changes(pathway, year)]
    return draft


def _tables(hours: int, pathway: Pathway) -> dict[str, Keys]:
    inertia_s = round(assumed.DEMAND_INERTIA_S / pathway.demand, 3)
    frequency = {"loss_mw": 1800, "damping_per_hz": 0.01, "rocof_hz_per_s": 0.5, "nadir_hz": 0.8}
    return {
        "time": {"intervals": hours, "lookahead_hours": 24, "replan_hours": 24, "block_days": 14},
        "demand": {"mw": "demand", "shedding_cost": 6000, "inertia_s": inertia_s},
        "solver": {"commitment": "rounded"},
        "market": {"pricing": "dispatchable"},
        "stability": {"allow_shortfall": True},
        "stability.inertia_floor": {"limit_mws": "inertia_floor"},
        "stability.frequency": {"enforce": False} | frequency,
        "stability.gscr": {"enforce": False, "limit": GSCR_LIMIT},
    }


def _grid(network: Network, sites: Sites) -> Network:
    buses = (bus.model_copy(update={"name": sites.buses.name[bus.bus]}) for bus in network.buses)
    branches = (branch.model_copy(update={"rating_mva": 0.0}) for branch in network.branches)
    parts = {"buses": tuple(buses), "branches": tuple(branches), "dc_lines": (WESTERN_LINK,)}
    return replace(network, model="dc", **parts)  # type: ignore[arg-type]


def _flexible_demand(draft: Draft) -> Keys:
    assert draft.network
    keys = {"name": "Flexible demand", "technology": "Flexible demand"}
    return keys | {
        "bus": max(draft.network.buses, key=lambda bus: bus.load_mw).bus,
        "capacity_mw": round(FLEXIBLE_SHARE * max(draft.profiles["demand"])),
        "marginal_cost": FLEXIBLE_COST,
        "reactance_pu": 1e6,
        "must_run": True,
        "initially_on": True,
    }


def _notes() -> Iterator[str]:
    yield (
        "Approximated: the network is of 2012, so its ratings are left out, and the Western Link "
        "is added. The limits of SSE-SP, SCOTEX and SSHARN are put on the branches that seem to "
        "match, at 2024's median where the file has no figure. No other boundary is held."
    )
    yield (
        "Assumed: interconnectors, nuclear and hydro follow history, the last two in whole units. "
        "Gas, coal, biomass, wind, solar and storage clear in the market, a day at a time."
    )
    yield (
        "Assumed: each technology's costs, limits, outage rate, inertia and reactance are typical "
        "values, and its fixed cost is a round figure for upkeep alone. No subsidy is paid, but "
        "biomass bids as if one were. Oil-fired turbines burn gas. Batteries follow the grid."
    )
    yield (
        f"Assumed: {assumed.CCGT_INERTIA_S:g} s of inertia for combined-cycle gas and "
        f"{assumed.DEMAND_INERTIA_S:g} s for demand, which are fitted to NESO's record for 2023."
    )
    yield (
        f"Left out: stations that burn waste, biomass below {SMALLEST_MW} MW, planned outages, "
        "reserve, and the machines that NESO runs for voltage."
    )
    yield (
        "Assumed: only the inertia floor is enforced. Frequency and gSCR are measured against "
        "limits of our own, with whatever response is spare. Set enforce = true to buy them. "
        f"The gSCR limit of {GSCR_LIMIT} means no weaker than this model of 2024, and is no "
        "physical limit."
    )


def _changes(pathway: Pathway, year: int) -> Iterator[str]:
    if pathway.year:
        yield (
            f"Assumed: the fleet has the totals of FES 2025's Holistic Transition for "
            f"{pathway.year}, but for hydro. The oldest combined-cycle stations close, and other "
            "machines change size where they stand. Hydrogen turbines count as OCGT."
        )
        yield (
            f"Assumed: the weather, prices and dates are those of {year}. Demand is "
            f"{pathway.demand:.3g} times that year's, and each interconnector's flow "
            f"{pathway.links:.3g} times. New wind farms yield what the metered ones did. New "
            "demand gives no inertia."
        )
        yield (
            "Assumed: the grid is reinforced, so no boundary is held. Flexible demand gives up to "
            f"{FLEXIBLE_SHARE:.0%} of the peak at {FLEXIBLE_COST} GBP/MWh, which is our own figure."
        )
