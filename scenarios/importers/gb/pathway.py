"""The fleet of a later year, in NESO's Future Energy Scenarios."""

from dataclasses import dataclass, field

from ...errors import ScenarioError
from . import files
from .files import GbFolder

_TECHNOLOGIES = {
    "CCGT": ["ccgt"],
    "OCGT": ["ocgt", "oil", "hydrogen_turbine"],
    "Nuclear": ["nuclear"],
    "Biomass": ["biomass"],
    "Offshore wind": ["offshore_wind"],
    "Onshore wind": ["onshore_wind"],
    "Solar": ["solar"],
    "Battery": ["battery"],
    "Pumped storage": ["pumped_hydro"],
}
_BASE_YEAR = 2024


@dataclass(frozen=True)
class Pathway:
    """With no `year`, nothing is scaled."""

    year: int | None = None
    mw: dict[str, float] = field(default_factory=dict)
    hours: dict[str, float] = field(default_factory=dict)
    """Of each kind of store."""
    demand: float = 1.0
    links: float = 1.0
    """These two are factors on history."""


def read_pathway(folder: GbFolder, year: int) -> Pathway:
    document = folder.toml(files.PATHWAY)
    try:
        base, later = (_totals(document["years"], each) for each in (_BASE_YEAR, year))
        mw = {name: 1000 * sum(map(later.__getitem__, ids)) for name, ids in _TECHNOLOGIES.items()}
        stores = {name: _TECHNOLOGIES[name][0] for name in ("Battery", "Pumped storage")}
        hours = {name: later[f"{kind} energy"] / later[kind] for name, kind in stores.items()}
        growth = (later[key] / base[key] for key in ("demand", "interconnector"))
        return Pathway(year, mw | {"Coal": 0.0}, hours, *growth)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        cause = f"must give demand and each technology's size for {_BASE_YEAR} and {year}"
        label = folder.label(files.PATHWAY)
        raise ScenarioError(f"{label}: years: {cause} ({type(error).__name__}: {error})") from None


def _totals(years: list[dict], year: int) -> dict[str, float]:
    own = {each["year"]: each for each in years}[year]
    totals = {each["technology"]: each["capacity_gw"] for each in own["fleet"]}
    for each in own["storage"]:
        totals |= {each["kind"]: each["power_gw"], f"{each['kind']} energy": each["energy_gwh"]}
    return {key: float(value) for key, value in (totals | {"demand": own["demand_twh"]}).items()}
