"""Repeated days, and what they show."""

from collections.abc import Iterator
from functools import cached_property

import pandas as pd

from ..opening import Opening, leading, main_caveats, scope
from ..results import Summary, Tables
from ..words import WARNING, count, listed, percent, roughly, some_of
from .caveats import caveats, figure, money

MOST_NAMED = 3


class LearningView:
    """Learning is judged on the last tenth of the days, which are called *late*."""

    def __init__(self, tables: Tables, summary: Summary) -> None:
        self.summary = summary
        days, self.actions = tables["days"].set_index("day"), tables["actions"]
        self.truthful, self.days = days.loc[0], days.loc[1:]
        self.late = self.days.tail(max(1, len(self.days) // 10))
        self.learners = [u for each in summary["learners"].values() for u in each["strategies"]]

    @property
    def period(self) -> str:
        return "the last day" if len(self.late) == 1 else f"the last {len(self.late):,} days"

    @cached_property
    def profits(self) -> pd.DataFrame:
        """With a row for each day from 0, and a column for each owner."""
        by_owner = self.actions.groupby(["day", "owner"], sort=False).profit.sum(min_count=1)
        return by_owner.unstack()[self.actions.owner.unique()]

    @cached_property
    def gains(self) -> pd.Series:
        """How much more each owner made on a late day than on the truthful one."""
        return self.profits.loc[self.late.index].mean() - self.profits.loc[0]

    @cached_property
    def habits(self) -> pd.DataFrame:
        """Each unit's commonest late `action`, and on how many `days` it took it."""
        late = self.actions[self.actions.day.isin(self.late.index)]
        counts = late.groupby(["unit", "action"], sort=False).size().rename("days").reset_index()
        return counts.loc[counts.groupby("unit", sort=False).days.idxmax()].set_index("unit")

    def findings(self) -> list[str]:
        found = [*self._warnings(), *caveats(self.days, "day")]
        if self.late.consumer_bill.notna().any():
            found += [*self._totals(), *self._winners()]
        return [*found, *self._settling()]

    def opening(self) -> Opening:
        late, truthful, summary = self.late.mean(numeric_only=True), self.truthful, self.summary
        found, headline = self.findings(), "No late day had a secure schedule"
        if pd.notna(late.consumer_bill):
            bill = _against(late.consumer_bill, truthful.consumer_bill).partition(" (")[0]
            headline = f"After {count(len(self.days), 'day')} of learning, consumers pay {bill}"
        sums = {"consumer_bill": "Consumers' bill", "true_system_cost": "True system cost"}
        figures = [
            figure(label, late[key], summary, f"{money(truthful[key], summary)} if truthful")
            for key, label in (sums | {"stability_payment": "Stability payments"}).items()
        ]
        standing = "Where learners settle need not be an equilibrium, and another seed may differ."
        return Opening(
            headline, scope(summary), figures, leading(found), main_caveats(found, standing)
        )

    def _warnings(self) -> Iterator[str]:
        if insecure := self.days.reason[self.days.status != "cleared"].to_dict():
            first = min(insecure)
            yield (
                f"{WARNING}On {some_of(len(insecure), len(self.days), 'day')} the bids left no "
                f"secure schedule, and the means leave those days out. Day {first}: "
                f"{insecure[first]}"
            )
        if self.summary["exploring"] > 0.05:
            yield (
                f"{WARNING}At the end a learner still had a chance of "
                f"{percent(self.summary['exploring'])} of acting at random, so these figures "
                "show trial and error. Run more days."
            )

    def _totals(self) -> Iterator[str]:
        late, truthful = self.late.mean(numeric_only=True), self.truthful
        yield (
            f"Over {self.period} of {len(self.days):,}, consumers paid "
            f"{money(late.consumer_bill, self.summary)} a day: "
            f"{_against(late.consumer_bill, truthful.consumer_bill)}."
        )
        currency = self.summary["currency"]
        yield (
            f"The price of energy {_went(truthful.energy_price, late.energy_price)} {currency} a "
            f"MWh. Stability payments {_went(truthful.stability_payment, late.stability_payment)} "
            f"{currency} a day."
        )
        yield (
            f"The system's true cost was {money(late.true_system_cost, self.summary)} a day: "
            f"{_against(late.true_system_cost, truthful.true_system_cost)}."
        )

    def _winners(self) -> Iterator[str]:
        gains = self.gains.round(2)
        for verb, amounts in ("gained", gains), ("lost", -gains):
            most = amounts[amounts > 0].nlargest(MOST_NAMED)
            if len(most):
                named = listed(f"{owner} ({roughly(amount)})" for owner, amount in most.items())
                yield (
                    f"Against the truthful day, {named} {verb} most, in "
                    f"{self.summary['currency']} a day."
                )

    def _settling(self) -> Iterator[str]:
        habits = self.habits.loc[self.learners].query("action != ''")
        if habits.empty or len(self.late) == 1:
            return
        wavering = habits.index[habits.days < 0.9 * len(self.late)]
        if len(wavering):
            yield f"{listed(wavering, MOST_NAMED)} did not settle on one action in {self.period}."
            return
        untruthful = habits.index[habits.action != "truthful"]
        ending = (
            f"{listed(untruthful, MOST_NAMED)} settled on something other than the truth"
            if len(untruthful)
            else "All settled on the truth"
        )
        yield (
            f"{ending}. Each learning unit kept to one action on at least 90% of {self.period}, "
            "but that need not be an equilibrium, and another seed may end elsewhere."
        )


def _went(before: float, after: float) -> str:
    if roughly(before) == roughly(after):
        return f"stayed at {roughly(after)}"
    return f"{'rose' if after > before else 'fell'} from {roughly(before)} to {roughly(after)}"


def _against(value: float, truthful: float) -> str:
    if abs(change := value - truthful) < 0.005 + 1e-6 * abs(truthful):
        return "the same as with truthful bids"
    size = percent(abs(change) / truthful) if truthful > 0 else roughly(abs(change))
    return (
        f"{size} {'more' if change > 0 else 'less'} than with truthful bids ({roughly(truthful)})"
    )
