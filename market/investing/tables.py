"""Where each design ended, as tables. Costs are kept apart from transfers."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .fleets import Choices, Fleet
from .owners import InvestmentGame
from .procuring import Tender
from .searching import Cheapest
from .years import Unknown, Year

COLUMNS = {
    "designs": "design rule outcome detail rounds point true_cost running_cost fixed_cost "
    "shedding_cost doubt consumer_bill energy_payment stability_payment contract_payment "
    "make_whole_payment scarcity_payment capped_payment profit network_surplus co2_t "
    "insecure_hours shed_mwh shed_anyway_mwh curtailed_mwh",
    "fleet": "design unit count_before count_after profit contracted contract_payment fixed_cost "
    "technology owner stays",
    "rounds": "design round move unit gain point true_cost insecure_hours shed_mwh",
    "offers": "design tender unit price accepted",
}
_BILL = "energy_payment", "stability_payment", "contract_payment", "make_whole_payment"
_TRANSFERS = *_BILL, "scarcity_payment", "capped_payment", "network_surplus"

Row = dict[str, Any]


@dataclass(frozen=True)
class Ending:
    fleet: Fleet
    year: Year
    game: InvestmentGame | None = None
    tender: Tender | None = None
    search: Cheapest | None = None
    """The planner's, who has no game."""


def tabulated(choices: Choices, endings: Mapping[str, Ending | Unknown]) -> dict[str, pd.DataFrame]:
    rows: dict[str, list[Row]] = {name: [] for name in COLUMNS}
    for design, ending in endings.items():
        if isinstance(ending, Unknown):
            rows["designs"].append({"design": design, "outcome": "failed", "detail": str(ending)})
            continue
        fleet = list(_fleet(choices, ending))
        own = {"designs": [_design(choices, ending, fleet)], "fleet": fleet}
        own |= {"rounds": list(_rounds(choices, ending)), "offers": list(_offers(choices, ending))}
        for name, found in own.items():
            rows[name] += [{"design": design} | row for row in found]
    tables = {name: pd.DataFrame(rows[name], columns=COLUMNS[name].split()) for name in COLUMNS}
    whole = dict.fromkeys(["point", "rounds"], "Int64")
    return {n: t.round(2).astype({c: whole[c] for c in t if c in whole}) for n, t in tables.items()}


def _design(choices: Choices, ending: Ending, fleet: list[Row]) -> Row:
    game, year = ending.game, ending.year
    row: Row = dict(zip(("outcome", "detail"), _outcome(ending), strict=True))
    row |= {"point": year.point, "fixed_cost": choices.fixed_cost(ending.fleet)}
    if game:
        row |= {"rule": game.rule, "rounds": len(game.history) - 1}
    if year.failure:
        return row
    row |= {**year.figures, "true_cost": year.operating_cost + row["fixed_cost"]}
    if not game:
        return row | dict.fromkeys(_TRANSFERS, math.nan)
    row |= {name: sum(each[name] for each in fleet) for name in ("contract_payment", "profit")}
    return row | {"consumer_bill": sum(row[name] for name in _BILL)}


def _outcome(ending: Ending) -> tuple[str, str]:
    if ending.year.failure:
        return "no schedule", ending.year.failure
    if ending.search:
        runs = f"{ending.search.runs} fleets were tried"
        return "least cost" if ending.search.is_proven else "best found", runs
    assert ending.game
    if ending.game.cycle:
        return "cycle", f"the same fleet comes back every {ending.game.cycle} rounds"
    if ending.tender and not ending.tender.is_proven:
        return "best found", "the owners settled, but a tender stopped short of its proof"
    return "settled", ""


def _fleet(choices: Choices, ending: Ending) -> Iterator[Row]:
    """A retrofit's earnings cannot be told from its host's, so the host's profit has both."""
    fleet, year, fees = ending.fleet, ending.year, defaultdict[int, float](float)
    for _, p, price, accepted in ending.tender.offers if ending.tender else ():
        fees[p] += price * accepted
    for p, plant in enumerate(choices.plants):
        count, profit = fleet.counts[p], math.nan if year.failure or not ending.game else 0.0
        if count and plant.host is None and not math.isnan(profit):
            own = [q for q, each in enumerate(choices.plants) if q == p or each.host == p]
            profit = year.units.profit[list(plant.units[:count])].sum()
            profit += sum(fees[q] - fleet.counts[q] * choices.plants[q].fixed_cost for q in own)
        yield {
            "unit": plant.name,
            "count_before": choices.today.counts[p],
            "count_after": count,
            "profit": profit,
            "contracted": fleet.contracted[p],
            "contract_payment": fees[p],
            "fixed_cost": count * plant.fixed_cost,
            "technology": plant.technology,
            "owner": plant.owner or "",
            "stays": int(plant.stays),
        }


def _rounds(choices: Choices, ending: Ending) -> Iterator[Row]:
    for number, (move, fleet, year) in enumerate(ending.game.history if ending.game else ()):
        row: Row = {"round": number, "move": "tender" if number else "start", "point": year.point}
        if move:
            plant = choices.plants[move.plant]
            what = "retire" if move.by < 0 else "build" if plant.is_new else "return"
            row |= {"move": what, "unit": plant.name, "gain": move.gain}
        if not year.failure:
            row |= {**year.figures, "true_cost": year.operating_cost + choices.fixed_cost(fleet)}
        yield row


def _offers(choices: Choices, ending: Ending) -> Iterator[Row]:
    for number, p, price, accepted in ending.tender.offers if ending.tender else ():
        name = choices.plants[p].name
        yield {"tender": number, "unit": name, "price": price, "accepted": accepted}
