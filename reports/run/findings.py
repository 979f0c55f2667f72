"""What a run found, in plain sentences."""

from collections.abc import Iterator

import pandas as pd

from ..criteria import criterion
from ..results import MATERIAL_SHARE, RELAXATION, Summary, Tables, why_unknown
from ..words import (
    WARNING,
    agreeing,
    amount,
    count,
    listed,
    percent,
    printable,
)
from . import caveats, fitted
from .view import Run

MOST_NAMED = 3


def run_findings(tables: Tables, summary: Summary) -> list[str]:
    """A run's findings. Any that start with `Warning: ` come first, and qualify the rest."""
    run = Run(tables, summary)
    sentences = [WARNING + warning for warning in warnings(run)]
    sentences += [
        _cost(run),
        fitted.finding(run),
        RELAXATION * run.is_relaxed,
        caveats.outlook(run),
    ]
    sentences += [_payments(run), caveats.pricing(run), _cap(run), _losses(run)]
    sentences += [_criteria(run), _bill(run) + _surplus(run), _curtailment(run)]
    return [printable(sentence) for sentence in sentences if sentence]


def warnings(run: Run) -> Iterator[str]:
    if faults := run.summary.get("faults"):
        yield (
            f"the verifier found {count(len(faults), 'fault')} in this run, "
            "so its figures should not be relied on."
        )
    yield from caveats.precision(run)
    yield from caveats.comparison(run)
    if shed := run.energy("shed_mw"):
        yield (
            f"{amount(shed, 'MWh')} of demand ({percent(shed / run.energy('demand_mw'))}) was not "
            f"served, in {run.during((run.intervals.shed_mw > 0).sum())}. "
            "The total cost includes the penalty for shedding it."
        )
    insecure = run.readings[~run.readings.secure]
    broken, measured = insecure[insecure.enforced], insecure[~insecure.enforced]
    if len(missed := fitted.let_through(run)):
        yield fitted.warning(run)
        broken = broken[~broken.interval.isin(missed.interval)]
    if short := {*run.intervals.index[run.intervals.shortfall > 0], *broken.interval}:
        which = f". The run fell short on {_tally(run, broken)}" if len(broken) else ""
        lacking = "schedule that the fits accept" if run.fit else "secure schedule"
        yield f"{run.during(len(short))} had no {lacking}{which}."
    if len(measured):
        yield (
            "the system was insecure on criteria that were measured but not enforced: "
            f"{_tally(run, measured)}."
        )


def _cost(run: Run) -> str:
    total, extra = run.summary["total_cost"], run.summary["cost_of_stability"]
    whole = f"the total cost of {run.money(total)} over {run.duration}"
    if not run.readings.enforced.any():
        return f"No stability criterion was enforced, so stability added nothing to {whole}."
    if extra is None:
        return f"Stability's part in {whole} is unknown, because {why_unknown(run.intervals)}."
    if abs(extra) < max(0.005, abs(total) * run.summary["gap"]):
        return f"Enforcing the stability criteria added nothing measurable to {whole}."
    if extra < 0:
        return (
            f"With the stability criteria enforced, {whole} was {run.money(-extra)} lower than "
            f"without them, which a limited look-ahead{' or a wrong forecast' * run.is_uncertain} "
            "can cause."
        )
    if extra > total:
        return f"Enforcing the stability criteria added {run.money(extra)}, to give {whole}."
    return (
        f"Enforcing the stability criteria cost {run.money(extra)}, "
        f"which is {percent(extra / total)} of {whole}."
    )


def _payments(run: Run) -> str:
    paid = run.units.stability_revenue[run.units.stability_revenue > 0]
    if paid.empty:
        return "No unit was paid for stability."
    total = run.money(paid.sum())
    if len(paid) == 1:
        return f"Only {paid.index[0]} was paid for stability, and it received {total}."
    return f"Stability payments came to {total}, shared by {len(paid)} units: {_ranked(run, paid)}."


def _cap(run: Run) -> str:
    prices = run.tables["stability_prices"]
    pivotal = prices[prices.pivotal > 0]
    capped = run.units.capped_revenue[run.units.capped_revenue > 0]
    if capped.empty:
        return ""
    who = listed(capped.sort_values(ascending=False, kind="stable").index, MOST_NAMED)
    together = len(pivotal) == len(capped) * pivotal.interval.nunique()
    why = agreeing(len(capped), "it was", "each was" if together else "at least one of them was")
    return (
        f"Of that, {run.money(capped.sum())} "
        f"({percent(capped.sum() / run.units.stability_revenue.sum())}) went to {who} at the price "
        f"cap of {run.money(run.summary['price_cap'])} an hour, because {why} pivotal in "
        f"{run.during(pivotal.interval.nunique())}: the cap, not competition, set that sum."
    )


def _losses(run: Run) -> str:
    units = run.units
    losses, rescued = units.loss[units.loss > 0], units.index[units.rescued]
    made_whole = units.index[(units.missing > 0) & (units.loss == 0)]
    support = [
        name
        for name, paid in (("stability", units.stability_revenue), ("make-whole", units.make_whole))
        if (paid > 0).any()
    ]
    after = f" after {listed(support)} payments" if support else ""
    if losses.empty:
        verdict = f"No unit lost money{after}."
    elif len(losses) == 1:
        verdict = f"Only {losses.index[0]} lost money{after}: {run.money(losses.sum())}."
    else:
        verdict = (
            f"Losses{after} came to {run.money(losses.sum())}, borne by {len(losses)} units: "
            f"{_ranked(run, losses)}."
        )
    if len(rescued):
        verdict += (
            f" Stability payments covered what {listed(rescued, MOST_NAMED)} would have lost on "
            "energy alone."
        )
    if len(made_whole):
        verdict += f" Make-whole payments kept {listed(made_whole, MOST_NAMED)} from a loss."
    return verdict


def _criteria(run: Run) -> str:
    table = run.readings
    if table.empty:
        return "No stability criterion was measured, so the run says nothing about security."
    if not table.enforced.any():
        return "Every measured criterion was met throughout." if table.secure.all() else ""
    binding, needing = table[table.binds], table[table.needs_provider]
    sentences = []
    if len(broken := table[table.enforced & ~table.secure]):
        sentences.append(f"The dispatch fell short on {_tally(run, broken)}.")
    if len(binding):
        subject = agreeing(binding.criterion.nunique(), "criterion was", "criteria were")
        sentences.append(f"The binding {subject} {_tally(run, binding)}.")
    slack = "No exact index reached its limit, though a fit may have." if run.fit else ""
    sentences = sentences or [slack or "No enforced criterion reached its limit."]
    if len(needing):
        sentences.append(
            f"The chosen dispatch relied on a particular paid provider for {_tally(run, needing)}."
        )
    return " ".join(sentences)


def _bill(run: Run) -> str:
    summary = run.summary
    bill = summary["consumer_bill"]
    rate = f", or {run.money(bill / run.served_mwh)} per MWh served" if run.served_mwh > 0 else ""
    parts = {
        "for energy": summary["energy_payment"],
        "for stability": summary["stability_payment"],
        "in make-whole payments": summary["make_whole_payment"],
    }
    paid = {purpose: part for purpose, part in parts.items() if part}
    if len(paid) > 1:
        split = ": " + listed(f"{run.money(part)} {purpose}" for purpose, part in paid.items())
    else:
        split = "".join(f", all of it {purpose}" for purpose in paid)
    return f"Consumers' bill was {run.money(bill)}{rate}{split}."


def _surplus(run: Run) -> str:
    surplus = run.summary["network_surplus"]
    if abs(surplus) < max(0.005, MATERIAL_SHARE * abs(run.summary["consumer_bill"])):
        return ""
    if surplus < 0:
        return f" The network's deficit, which the bill does not cover, was {run.money(-surplus)}."
    return (
        f" Of the sum for energy, {run.money(surplus)} was the network's surplus, which comes "
        "from price differences between buses and goes to no unit."
    )


def _curtailment(run: Run) -> str:
    inverters = run.units[run.units.kind != "sg"]
    curtailed = run.energy("curtailed_mw")
    available = curtailed + inverters.energy_mwh.clip(lower=0).sum()
    if inverters.empty or available < 0.005:
        return ""
    source = "wind" if (inverters.source == "wind").all() else "inverter"
    if not curtailed:
        return f"No {source} energy was curtailed."
    return (
        f"Curtailment took {amount(curtailed, 'MWh')} of {source} energy, "
        f"{percent(curtailed / available)} of what was available."
    )


def _ranked(run: Run, sums: pd.Series) -> str:
    """The largest sums by name, and the rest together."""
    sums = sums.sort_values(ascending=False, kind="stable")
    named = len(sums) if len(sums) <= MOST_NAMED + 1 else MOST_NAMED
    items = [f"{unit} ({run.money(value)})" for unit, value in sums.iloc[:named].items()]
    if len(rest := sums.iloc[named:]):
        items.append(f"{len(rest)} others ({run.money(rest.sum())})")
    return listed(items)


def _tally(run: Run, readings: pd.DataFrame) -> str:
    """The criteria in some readings, each with its count of intervals, the commonest first."""
    counts = readings.groupby("criterion", sort=False).size()
    alike: dict[int, list[str]] = {}
    for key, n in counts.sort_values(ascending=False, kind="stable").items():
        alike.setdefault(n, []).append(criterion(str(key)).name)
    return listed(
        f"{listed(names)} ({'each ' * (len(names) > 1)}in {run.during(n)})"
        for n, names in alike.items()
    )
