"""Sentences on how the power was supplied, and what that emitted."""

from ..results import NOISE_MW
from ..words import about, agreeing, amount, listed, percent
from .payments import MOST_NAMED
from .view import RunView


def curtailment(run: RunView) -> str:
    inverters = run.units.loc[run.plants]
    curtailed = run.energy("curtailed_mw")
    available = curtailed + inverters.energy_mwh.clip(lower=0).sum()
    if inverters.empty or available < 0.005:
        return ""
    sources = set(inverters.source.replace({"pv": "solar"}))
    source = listed(sorted(sources)) if sources <= {"wind", "solar"} else "inverter"
    if not curtailed:
        return f"No {source.replace(' and ', ' or ')} energy was curtailed."
    return (
        f"Curtailment took {about(curtailed, 'MWh')} of {source} energy, "
        f"{percent(curtailed / available)} of what was available."
    )


def storage(run: RunView) -> str:
    if run.batteries.empty:
        return ""
    schedule = run.tables["schedule"]
    mwh = schedule.p_mw[schedule.unit.isin(run.batteries)] * run.hours
    taken, given = -mwh.clip(upper=0).sum(), mwh.clip(lower=0).sum()
    who = listed(run.batteries, MOST_NAMED)
    if max(taken, given) < 0.005:
        return f"{who} neither charged nor discharged."
    return f"{who} charged {about(taken, 'MWh')} and discharged {about(given, 'MWh')}." + (
        " A representative day may end with more or less charge than it opened with."
    ) * bool(run.summary.get("representative_days"))


def trade(run: RunView) -> str:
    if (links := run.units.index[run.units.is_link]).empty:
        return ""
    schedule = run.tables["schedule"]
    mwh = schedule.p_mw[schedule.unit.isin(links)] * run.hours
    imports, exports = (about(each.clip(lower=0).sum(), "MWh") for each in (mwh, -mwh))
    return f"{listed(links, MOST_NAMED)} imported {imports} and exported {exports}."


def emissions(run: RunView) -> str:
    if "co2_t" not in run.intervals or run.intervals.co2_t.isna().all():
        return ""
    tonnes = run.intervals.co2_t.sum()
    served = run.served_mwh
    rate = f", or {1000 * tonnes / served:,.0f} kg for each MWh served" if served > 0 else ""
    return f"The fuels that were burnt gave {about(tonnes, 'tonnes')} of CO2{rate}."


def boundaries(run: RunView) -> str:
    if (table := run.tables.get("boundaries")) is None or table.empty:
        return ""
    full = (table.flow_mw.abs() > table.limit_mw - NOISE_MW).groupby(table.boundary).sum()
    which = [f"{name} (in {run.during(n)})" for name, n in full.nlargest(len(full)).items() if n]
    if not which:
        return "No boundary reached its limit."
    subject = agreeing(len(which), "One boundary reached its", "Some boundaries reached their")
    return f"{subject} limit: {listed(which, MOST_NAMED)}."


def charging_while_short(run: RunView) -> str:
    schedule = run.tables["schedule"]
    taken = -schedule.p_mw[schedule.unit.isin(run.batteries)].groupby(schedule.interval).sum()
    mwh = taken.clip(0, run.intervals.shed_mw[taken.index]).sum() * run.hours
    return (
        f" {amount(mwh, 'MWh')} of it went to charge batteries, which must reach their "
        "final charge and back their services."
    ) * bool(mwh >= 0.005)


def condensing(run: RunView) -> str:
    if (idling := run.condensing).empty:
        return ""
    who = (f"{unit} (in {run.during(n)})" for unit, n in idling.sum().items())
    machines = agreeing(idling.shape[1], "One machine", "Some machines")
    return f"{machines} ran with no output: {listed(who, MOST_NAMED)}."
