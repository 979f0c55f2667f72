"""What a cleared round tells each team, and the whole class.

Only a team's own statement reads true costs. All else follows from the bids, or is a place.
"""

import io
from base64 import b64encode
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from ... import reports
from ...market import Result
from ...reports import words
from ...reports.drawing.style import house_style
from ...reports.page import Table
from ...reports.results import NOISE_MW
from ...reports.run.findings import criteria_finding
from ...reports.run.view import RunView
from .inbox import Returns
from .prices import PRICES
from .record import Record
from .rules import Rules
from .scores import leaderboard, scores
from .spreadsheets import plain_csv
from .teams import Team

_MONEY = {
    "energy_revenue": "Energy revenue",
    "stability_revenue": "Stability revenue",
    "make_whole": "Make-whole",
    "stability_charge": "Stability charge",
    "true_cost": "True cost",
    "profit": "Profit",
}
_SELDOM = ("make_whole", "stability_charge")


def statement(rules: Rules, team: Team, result: Result, returns: Returns) -> dict[str, bytes]:
    """A team's files, by name."""
    name, log = f"round-{rules.number}-statement", _log(result, team)
    standing = scores(rules.record).set_index(["round", "team"]).loc[rules.number, team.name]
    page = _render(
        "statement.html",
        rules=rules,
        team=team,
        standing=standing,
        has_form=team.name in returns.bids,
        problems=returns.problems[team.name],
        tables=[_account(rules, team, result), _bids(rules, team, returns), *_hours(result, log)],
    )
    return {f"{name}.html": page, f"{name}.csv": as_csv(log)}


def public(rules: Rules, result: Result) -> dict[str, bytes]:
    """The class's files for a round, by name."""
    name, plot, intervals = f"round-{rules.number}", result.plot, result.intervals
    insecure = result.stability[result.stability.secure == 0]
    figures = {
        "Each unit's output through the round": plot.dispatch(),
        "The price of energy through the round": plot.energy_price(),
        "The price of stability, by unit and time": plot.stability_prices(),
    }
    run = RunView(result.tables, result.summary)
    if len(run.readings):
        figures = {"Which criteria bound, and when": plot.binding()} | figures
    page = _render(
        "round.html",
        rule=run.rule.name,
        criteria=criteria_finding(run),
        rules=rules,
        summary=result.summary,
        shed_mwh=intervals.shed_mw[intervals.shed_mw > NOISE_MW].sum() * rules.public.hours,
        insecure=insecure.interval.nunique(),
        figures={text: _embedded(figure) for text, figure in figures.items()},
    )
    prices = {
        "energy-prices": result.energy_prices,
        "stability-prices": result.stability_prices[["interval", "unit", "price"]],
    }
    return {f"{name}.html": page} | {f"{name}-{key}.csv": as_csv(t) for key, t in prices.items()}


def standings(record: Record) -> dict[str, bytes]:
    board, cleared = leaderboard(record), len(record.rounds) - 1
    units = {team.name: ", ".join(team.units) for team in record.teams}
    table = Table(
        f"After {words.count(cleared, 'round')}",
        ["Place", "Team", "Units", *(f"Place in round {n + 1}" for n in range(cleared))],
        [[place, team, units[team], *places] for place, team, *places in board.to_numpy()],
        text_columns=3,
    )
    page = _render("leaderboard.html", table=table)
    return {"leaderboard.html": page, "leaderboard.csv": as_csv(board)}


def as_csv(table: pd.DataFrame) -> bytes:
    cells = table.astype(object).where(table.notna(), None)
    return plain_csv(list(table.columns), cells.to_numpy().tolist())


def _log(result: Result, team: Team) -> pd.DataFrame:
    """What the team's units did and earned in each interval."""
    did = result.schedule[["interval", "unit", "committed", "stability_accepted", "p_mw"]]
    money = ["interval", "unit", *(key for key in _MONEY if key in result.payments)]
    energy = result.energy_prices.rename(columns={"price": "energy_price"})
    stability = result.stability_prices.rename(columns={"price": "stability_price"})
    return (
        did[did.unit.isin(team.units)]
        .merge(result.units[["unit", "bus"]])
        .merge(energy[["interval", "bus", "energy_price"]])
        .merge(stability[["interval", "unit", "stability_price"]], how="left")
        .merge(result.payments[money])
    )


def _account(rules: Rules, team: Team, result: Result) -> Table:
    own = result.settlement.set_index("unit").loc[list(team.units)]
    money = [key for key in _MONEY if key in own and (key not in _SELDOM or own[key].any())]
    own = own[["energy_mwh", *money]]
    return Table(
        f"Your account, in {rules.currency}",
        ["Unit", "Output (MWh)", *(_MONEY[key] for key in money)],
        [[str(unit), *map(words.number, row)] for unit, row in own.iterrows()],
        total=["Total", *map(words.number, own.sum())] if len(own) > 1 else (),
    )


def _bids(rules: Rules, team: Team, returns: Returns) -> Table:
    bids, prices = returns.bids.get(team.name, rules.guide), rules.prices_of(team)
    return Table(
        f"What your units bid, in {rules.currency}",
        ["Unit", *(f"{PRICES[price].name}, per {PRICES[price].per}" for price in prices)],
        [
            [unit, *(words.exact(bids[unit][p]) if p in bids[unit] else "" for p in prices)]
            for unit in team.units
        ],
    )


def _hours(result: Result, log: pd.DataFrame) -> Iterator[Table]:
    figures = {
        "p_mw": "Output (MW)",
        "energy_price": "Energy price",
        "stability_price": "Stability price",
        **{key: _MONEY[key] for key in ("energy_revenue", "stability_revenue", "true_cost")},
    }
    for unit, rows in log.groupby("unit", sort=False):
        lines = [
            [
                f"{result.scenario.times[row['interval']]:%a %H:%M}".replace(
                    " ", "\N{NO-BREAK SPACE}"
                ),
                "Counted" if row["stability_accepted"] else "On" if row["committed"] else "Off",
                *(words.number(row[key]) for key in figures),
            ]
            for row in rows.to_dict("records")
        ]
        note = "A counted unit is on, and its stability bid was accepted."
        header = ["Time", "State", *figures.values()]
        yield Table(f"{unit}, interval by interval", header, lines, note, text_columns=2)


def _embedded(figure: Figure) -> str:
    file = io.BytesIO()
    with house_style():
        figure.savefig(file, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{b64encode(file.getvalue()).decode()}"


def _render(template: str, **content: Any) -> bytes:
    return _templates().get_template(template).render(content, words=words).encode()


@cache
def _templates() -> jinja2.Environment:
    """The reports' folder gives the head, the style sheet and the tables."""
    folders = [Path(file).with_name("templates") for file in (__file__, reports.__file__)]
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
