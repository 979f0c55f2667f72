"""An appraisal's tables, with what its findings and its figures both work out from them."""

from collections.abc import Iterator
from functools import cached_property

import pandas as pd

from .. import words
from ..results import Results
from ..run.rules import rule
from ..sweep.view import STATUSES

FLOORS = "inertia_floor", "min_machines"


class AppraisalView(Results):
    @property
    def duration(self) -> str:
        return words.duration(self.summary["intervals"] * self.summary["interval_minutes"])

    @property
    def money_label(self) -> str:
        return f"{self.currency} over {self.duration}"

    @cached_property
    def unfinished(self) -> pd.DataFrame:
        points = self.tables["points"]
        # A deviation that leaves no secure schedule is counted in its own table.
        deviation = (points.status == "infeasible") & (points.command == "")
        return points[(points.status != "done") & ~deviation]

    def gaps(self) -> Iterator[str]:
        """A warning for each reason that left runs with no result."""
        for (status, reason), runs in self.unfinished.groupby(["status", "reason"], sort=False):
            which = words.listed((f"“{label}”" for label in runs.label), 8)
            outcome = STATUSES.get(status, status)
            yield f"there is no result for {which} ({outcome}): {reason.rstrip('.')}."


class ComparisonView(AppraisalView):
    @cached_property
    def cases(self) -> pd.DataFrame:
        """Every case without make-whole, by its name in words."""
        return self._settled(make_whole=0)

    @cached_property
    def done(self) -> pd.DataFrame:
        return self.cases[self.cases.status == "done"]

    @cached_property
    def made_whole(self) -> pd.DataFrame:
        return self._settled(make_whole=1).loc[self.done.index]

    @cached_property
    def secured(self) -> pd.DataFrame:
        """The finished cases that keep the scenario's own criteria."""
        return self.done[~self.done.practice.isin(FLOORS)]

    @cached_property
    def floors(self) -> pd.DataFrame:
        return self.done[self.done.practice.isin(FLOORS)]

    def by_unit(self, column: str, table: str = "units") -> pd.DataFrame:
        """A row for each unit and a column for each finished case, without make-whole."""
        rows = self.tables[table]
        if table == "units":
            rows = rows.assign(profit=rows.profit - rows.fixed_cost)[rows.make_whole == 0]
        names = dict(zip(self.done.case, self.done.index, strict=True))
        wide = rows.pivot(index="unit", columns="case", values=column)
        wide = wide.reindex(index=rows.unit.unique(), columns=[c for c in names if c in wide])
        return wide.rename(columns=names)

    def _settled(self, make_whole: int) -> pd.DataFrame:
        """The cases, in which a `loss` counts fixed costs, and a `running_loss` does not."""
        cases, units = (self.tables[name] for name in ("cases", "units"))
        cases = cases[cases.make_whole == make_whole]
        if len(units):  # These columns come with the first case that finishes.
            losers = units.case[(units.make_whole == make_whole) & (units.loss_with_fixed > 0)]
            cases = cases.assign(
                loss=cases.loss_with_fixed,
                running_loss=cases.loss,
                units_at_a_loss=[(losers == case).sum() for case in cases.case],
            )
        named = zip(cases.rule, cases.practice, cases.limit, strict=True)
        return cases.set_axis([_case_name(*case) for case in named])


def _case_name(key: str, practice: str, limit: float) -> str:
    if practice == "contracts":
        return f"contracts + {rule(key).name}"
    if practice not in FLOORS:
        return rule(key).name
    if pd.isna(limit):
        return practice.replace("_", " ")
    if practice == "inertia_floor":
        return f"floor of {words.exact(limit / 1000)} GVA.s"
    return f"at least {words.count(limit, 'machine')}"


class ValuationView(AppraisalView):
    @property
    def entrant(self) -> str:
        """Such as `200 MVA condenser`."""
        kind, data = self.summary["entrant"]["kind"], self.summary["entrant"]["data"]
        key, unit = ("rating_mva", "MVA") if kind == "condenser" else ("capacity_mw", "MW")
        return f"{words.exact(data[key])} {unit} {kind}"

    @cached_property
    def done(self) -> pd.DataFrame:
        table = self.tables["candidates"]
        table = table[table.status == "done"]
        return table.assign(rule_name=[rule(key).name for key in table.rule])

    @cached_property
    def lead_rule(self) -> str:
        """The rule that stands for all where one is enough: the scenario's own, if it was tried."""
        valued = self.done[self.done.value.notna()]
        tried = list((valued if len(valued) else self.done).rule)
        return own if (own := self.summary["market"]["pricing"]) in tried else tried[0]

    @cached_property
    def buses(self) -> pd.DataFrame:
        """The finished candidates under the lead rule, by bus."""
        return self.done[self.done.rule == self.lead_rule].set_index("bus")

    @cached_property
    def best_bus(self) -> int:
        values = self.buses.value
        return int(values.idxmax() if values.notna().any() else values.index[0])

    @property
    def fixed_cost(self) -> float:
        return float(self.done.fixed_cost.iloc[0])

    def incumbents(self, bus: int) -> pd.DataFrame:
        table = self.tables["incumbents"]
        return table[(table.bus == bus) & (table.rule == self.lead_rule)].set_index("unit")
