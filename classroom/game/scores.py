"""Who is winning."""

import pandas as pd

from ...market import Result
from .record import Record

COLUMNS = ["round", "team", "profit", "par", "score", "place"]


def profits(result: Result, record: Record) -> dict[str, float]:
    profit = result.settlement.set_index("unit").profit
    return {team.name: round(float(profit[list(team.units)].sum()), 2) for team in record.teams}


def scores(record: Record) -> pd.DataFrame:
    """A row for each team in each cleared round. Its money is for the teacher alone."""
    rows = [
        (number, team, profit, round_.par[team], round(profit - round_.par[team], 2), 0)
        for number, round_ in enumerate(record.rounds, start=1)
        for team, profit in round_.profit.items()
    ]
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.assign(place=table.groupby("round").score.transform(_places))


def leaderboard(record: Record) -> pd.DataFrame:
    """Places by total score, and in each round.

    It shows no money. Revenue can be worked out from the public prices, so a profit or a score
    would give a team's costs away.
    """
    table = scores(record)
    by_round = table.pivot(index="team", columns="round", values="place").add_prefix("round_")
    overall = _places(table.groupby("team", sort=False).score.sum().round(2))
    board = overall.rename("place").to_frame().join(by_round).reset_index()
    return board[["place", "team", *by_round]].sort_values("place", kind="stable")


def _places(score: pd.Series) -> pd.Series:
    return score.rank(method="min", ascending=False).astype(int)
