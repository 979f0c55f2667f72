"""Lone deviations, and what they show."""

from collections.abc import Iterator
from typing import Any

from ..opening import Opening, leading, main_caveats, scope
from ..results import Summary, Tables
from ..words import WARNING, agreeing, capitalised, count, listed, roughly, some_of
from .caveats import caveats, figure, money

MOST_NAMED = 3


class DeviationsView:
    def __init__(self, tables: Tables, summary: Summary) -> None:
        self.summary, self.gains, self.trials = summary, tables["gains"], tables["trials"]

    def findings(self) -> list[str]:
        return [*self._warnings(), *caveats(self.trials, "trial"), *self._gains(), *self._others()]

    def opening(self) -> Opening:
        found, summary, figures = self.findings(), self.summary, []
        headline, verdict = "No bidder gained by changing its bid alone", []
        if (self.gains.gain > 0).any():
            best = self.gains.loc[self.gains.gain.idxmax()]
            verdict = [f"the bidder that gains most by changing its bid alone is {best.bidder}"]
            headline = f"{capitalised(verdict[0])}, with at least {money(best.gain, summary)}"
            sums = {"gain": "Its gain", "bill_change": "Change in the bill"}
            sums["cost_change"] = "Change in true cost"
            figures = [figure(label, best[key], summary) for key, label in sums.items()]
        standing = "Only some bids were tried, so a gain is a lower bound."
        caveats = main_caveats(found, standing)
        return Opening(headline, scope(summary), figures, leading(found), caveats, verdict=verdict)

    def _warnings(self) -> Iterator[str]:
        failed = self.trials[self.trials.status == "failed"]
        if len(failed):
            yield (
                f"{WARNING}The solver failed in {some_of(len(failed), len(self.trials), 'trial')}"
                f", which may hide a gain. The first: {failed.reason.iloc[0]}"
            )
        if len(idle := self.gains.bidder[self.gains.tried == 0]):
            yield (
                f"{WARNING}Nothing was tried for {listed(idle, MOST_NAMED)}: each action of the "
                "grid would change no bid, or would be refused."
            )

    def _gains(self) -> Iterator[str]:
        tried = self.gains[self.gains.tried > 0]
        gainers = tried[tried.gain > 0].sort_values("gain", ascending=False, kind="stable")
        trials = count(len(self.trials), "trial")
        if gainers.empty:
            if len(tried):
                yield f"No bidder gained in {trials}. A deviation off the grid still might."
            return
        who = (
            some_of(len(gainers), len(tried), "bidder") if len(tried) > 1 else tried.bidder.iloc[0]
        )
        yield (
            f"In {trials}, {who} gained by deviating alone. "
            "A gain is a lower bound: it is the best on the grid."
        )
        for row in gainers.head(MOST_NAMED).to_dict("records"):
            yield (
                f"{row['bidder']} gains at least {money(row['gain'], self.summary)} on a profit of "
                f"{roughly(row['profit'])} ({deed(row)}). The bill {_moves(row['bill_change'])}, "
                f"and the true cost {_moves(row['cost_change'])}."
            )
        if len(edge := gainers.bidder[gainers.at_edge == 1]):
            yield (
                f"{listed(edge, MOST_NAMED)} did best at the edge of the grid, so a wider one may "
                "find more."
            )

    def _others(self) -> Iterator[str]:
        if len(insecure := self.trials[self.trials.status == "insecure"]):
            yield (
                f"{count(len(insecure), 'deviation')} by "
                f"{listed(insecure.bidder.unique(), MOST_NAMED)} left no secure schedule, and so "
                f"{agreeing(len(insecure), 'has', 'have')} no profit to compare."
            )
        if others := self.summary["not_truthful"]:
            yield (
                f"Gains are measured from the scenario's own bids, in which "
                f"{listed(others, MOST_NAMED)} {agreeing(len(others), 'follows', 'follow')} a "
                "strategy other than the truth."
            )


def deed(row: Any) -> str:
    """A row's action, with the units that take it where the bidder's name does not say."""
    if not row["action"]:
        return "none gains"
    return row["action"] if row["units"] == row["bidder"] else f"{row['units']}: {row['action']}"


def _moves(change: float) -> str:
    if abs(change) < 0.005:
        return "does not change"
    return f"{'rises' if change > 0 else 'falls'} by {roughly(abs(change))}"
