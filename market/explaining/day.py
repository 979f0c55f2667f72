"""Why a provider has its value for a day: what would start, or be curtailed, without it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...clearing.data.state import State
from ...clearing.scheduling.perfect_foresight import Alternative, PerfectForesight
from ...reports.criteria import criterion
from ...reports.words import count, listed, printable
from ...scenarios.schema.units import Inverter
from ..settlement.horizon import priced_together
from .case import UnitInInterval
from .explanation import Explanation
from .figures import figure
from .payment import receipts
from .schedules import COLUMNS, SHED, SIDES

MOST_CHANGES = 12
LEAST = 0.05
"""Hours, starts or MWh."""


@dataclass(frozen=True)
class UnitInDay:
    case: UnitInInterval
    window: PerfectForesight
    opening: State

    def explained(self, of_the_interval: Explanation) -> Explanation:
        """Its table has means over the window, so that the extra costs add up to the `value`."""
        return replace(
            of_the_interval,
            value=self._value / self._hours,
            schedules=self._table.reindex(columns=COLUMNS),
            _departures=(*of_the_interval._departures, *self._departures()),
            _reasons=tuple(self._reasons()),
            _changes=tuple(self._changes()),
            _conclusion=(*self._conclusion(), *receipts(self.case)),
        )

    @cached_property
    def _needed_for(self) -> list[str]:
        return list(dict.fromkeys(self.window.needs(self.case.unit)))

    @cached_property
    def _other(self) -> Alternative | None:
        return self.window.without(self.case.unit, math.inf) if self._needed_for else None

    @property
    def _value(self) -> float:
        if self._other is None:
            return math.inf if self._needed_for else 0.0
        return max(0.0, self._other.extra.value)

    @property
    def _hours(self) -> float:
        return len(self.window.periods.problems) * self.case.scenario.hours

    @cached_property
    def _prices(self) -> pd.DataFrame:
        """Its stored prices for the day."""
        case, table = self.case, self.case.tables["stability_prices"]
        paid, _ = priced_together(case.scenario, case.interval)
        return table[
            (table.unit == case.scenario.units[case.unit].name) & table.interval.isin(paid)
        ]

    @property
    def _is_all_paid(self) -> bool:
        return len(self._prices) == len(self.window.periods.problems)

    @cached_property
    def _table(self) -> pd.DataFrame:
        table = self._means(self.window.values)
        if self._other:
            other = self._means(self._other.values)[[*SIDES, "starts"]].add_suffix("_without")
            table = table.join(other).assign(extra_cost=(other.cost_without - table.cost).round(2))
        return table[table.is_unit | (table.filter(like="p_mw").max(axis=1) > LEAST)]

    def _means(self, values: np.ndarray) -> pd.DataFrame:
        periods, scenario = self.window.periods, self.case.scenario
        base, parts = scenario.network.base_mva, periods.parts(values)
        on, p, response = (
            np.array([each.per_unit(each.model.component(name), z) for each, z in parts])
            for name in ("on", "p", "response")
        )
        on[:, len(scenario.generators) :] = 1
        before = [
            self.opening.histories[u].on if u in self.opening.histories else 1
            for u in range(on.shape[1])
        ]
        shed = base * values[periods.table("shed")].sum(axis=1).mean()
        units = {
            "item": [unit.name for unit in scenario.units],
            "is_unit": True,
            "committed": on.mean(axis=0).round(6),
            "p_mw": base * p.mean(axis=0),
            "response_mw": base * response.mean(axis=0),
            "cost": periods.by_unit(values) / self._hours,
            "starts": np.diff(on, axis=0, prepend=[before]).clip(min=0).sum(axis=0),
        }
        penalty = shed * scenario.settings.demand.shedding_cost
        rest = {"item": [SHED], "is_unit": False, "p_mw": shed, "cost": penalty}
        return pd.concat(map(pd.DataFrame, (units, rest)), ignore_index=True)

    def _departures(self) -> Iterator[str]:
        stored, money = self._prices, self.case.money
        low, paid, high = stored[["lower", "price", "upper"]].sum() * self.case.scenario.hours
        is_value = self._is_all_paid and not stored.pivotal.any() and paid > 0
        if is_value and not low - 1 <= self._value <= high + 1:
            yield (
                f"The replay does not reproduce the stored value for the day: it gives "
                f"{money(self._value)}, and not {money(paid)}."
            )

    def _reasons(self) -> Iterator[str]:
        case = self.case
        first = self.window.periods.problems[0].interval
        yield (
            f"This run is priced by the day. This interval's window is the {self._hours:g} hours "
            f"from {first.system.times[first.index]:%Y-%m-%d %H:%M}."
        )
        if case.scenario.settings.market.price_basis == "relaxed":
            yield "Both schedules below are relaxations, in which a machine may run in part."
        in_window = [problem.interval.index for problem in self.window.periods.problems]
        intervals = case.tables["intervals"]
        if short := intervals.shortfall[intervals.interval.isin(in_window)].sum():
            yield (
                f"No schedule met the scenario's own limits in {count(short, 'interval')} of it, "
                "so some were eased, just enough. Secure here means within those."
            )
        if self._needed_for:
            names = listed(printable(criterion(name).name) for name in self._needed_for)
            yield f"The best schedule relies on {case.name} for {names}, so it would change."
        else:
            yield f"The best schedule stays secure throughout if {case.name} is not counted."

    def _changes(self) -> Iterator[str]:
        if self._other is None:
            return
        table = self._table.assign(size=(self._table.p_mw_without - self._table.p_mw).abs())
        farms = [
            u
            for u, unit in enumerate(self.case.scenario.units)
            if isinstance(unit, Inverter) and unit.is_plant
        ]
        more = (table.p_mw - table.p_mw_without)[farms] * self._hours
        if more.sum() >= LEAST:
            most = listed(map(printable, table.item[more[more >= LEAST].nlargest(3).index]))
            yield f"{figure(more.sum())} MWh more would be curtailed, chiefly at {most}."
        elif more.sum() <= -LEAST:
            yield f"{figure(-more.sum())} MWh less would be curtailed."
        rows = table.drop(index=farms).sort_values(
            "extra_cost", key=abs, ascending=False, kind="stable"
        )
        said = [self._change(row) for row in rows.itertuples() if abs(row.extra_cost) >= 0.01]
        yield from said[:MOST_CHANGES]
        if left := len(said[MOST_CHANGES:]):
            yield f"{left} more would change by less. The table has them all."

    def _change(self, row: Any) -> str:
        hours, money = self._hours, self.case.money(abs(row.extra_cost) * self._hours)
        mwh, deeds = (row.p_mw_without - row.p_mw) * hours, []
        costing = f"which {'costs' if row.extra_cost > 0 else 'saves'} {money}"
        if not row.is_unit:
            return f"{figure(abs(mwh))} MWh {_way(mwh)} demand would be shed, {costing}."
        if (starts := row.starts_without - row.starts) >= LEAST:
            deeds.append("be started" + f" {starts:.2g} times more" * (f"{starts:.2g}" != "1"))
        if abs(on := (row.committed_without - row.committed) * hours) >= LEAST:
            deeds.append(f"run for {figure(abs(on))} hours {_way(on)}")
        if abs(mwh) >= LEAST:
            deeds.append(f"give {figure(abs(mwh))} MWh {_way(mwh)}")
        return f"{printable(row.item)} would {listed(deeds or ['be used differently'])}, {costing}."

    def _conclusion(self) -> Iterator[str]:
        case, stored = self.case, self._prices
        if math.isinf(self._value):
            yield f"No schedule for the window is secure without {case.name}."
        else:
            yield f"Without {case.name}, the window would cost {case.money(self._value)} more."
        if self._other and self._other.extra.upper - self._other.extra.lower > 1:
            low, high = map(
                case.money, (max(0.0, self._other.extra.lower), self._other.extra.upper)
            )
            yield f"Its proven bounds are {low} and {high}."
        total = case.money(stored.price.sum() * case.scenario.hours)
        if case.has_contract:
            yield f"{case.name} has a contract, which pays a fee in place of a stability price."
        elif stored.pivotal.any():
            yield f"So it is pivotal, and has the cap whenever it is counted: {total} for the day."
        else:
            later = "" if self._is_all_paid else " The rest is left to the next day's window."
            yield (
                f"Its prices for the day come to {total}, shared among the intervals by where the "
                f"extra cost falls. The price above is this interval's share.{later}"
            )
        both = stored.merge(case.tables["schedule"], on=["interval", "unit"])
        if unpaid := both.price[both.stability_accepted == 0].sum() * case.scenario.hours:
            yield (
                f"Of that, {case.money(unpaid)} is not paid, since the schedule as cleared does "
                f"not count {case.name} then."
            )
        if self._other:
            yield "The table below has means over the window."


def _way(change: float) -> str:
    return "more" if change > 0 else "less"
