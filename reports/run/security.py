"""Which criteria bound, and when."""

from collections.abc import Iterable

from ..criteria import criterion, is_floor, measure
from ..drawing.axes import rows
from ..drawing.heat import cells, state_colours, state_key
from ..drawing.sheet import Chart, Sheet
from ..page import Table
from ..words import MISSING, amount, capitalised
from .checks import failures
from .dispatch import clock_of
from .rules import rule
from .view import RunView

_BINDING = (
    "A criterion binds when it is enforced and its index is within 0.01% of the limit, or 0.2% "
    "under rounded commitment. Fault current, voltage dip and inertia move in steps as units "
    "start and stop, so they can keep a unit running and never touch their limits."
)

_RELIANCE = (
    " So the figure also shows where the chosen dispatch relies on a particular paid provider. "
    "A dearer one can often do without it."
)

FITTED = (
    " These are the exact indices. The schedule was held to fits of them, so it can stop short of "
    "a limit, or pass it."
)


def two_senses(rules: Iterable[str]) -> str:
    """What binding means. Only some rules find out which providers a dispatch relies on."""
    tested = {rule(key).finds_pivotal for key in rules}
    partly = " Only the marginal-unit, VCG and Shapley rules test for that." * (len(tested) > 1)
    return _BINDING + _RELIANCE * any(tested) + partly


def binding(run: RunView) -> Chart:
    states = run.readings.pivot(index="criterion", columns="interval", values="state")
    states, clock = states.loc[run.readings.criterion.unique()], clock_of(run)

    def draw(sheet: Sheet) -> None:
        ax = sheet.panel((0.36 if sheet.narrow else 0.28) * len(states) + 0.1)
        cells(ax, state_colours(states.to_numpy(dtype=float)), 0, clock.span)
        names = [capitalised(criterion(key).name) for key in states.index]
        rows(ax, [sheet.wrapped(name, 0.27) for name in names])
        clock.mark(ax, 4 if sheet.narrow else 8)
        state_key(sheet, run.readings.state)

    caption = two_senses([run.pricing]) + FITTED * bool(run.fit)
    return Chart("binding", "Which criteria bound, and when", caption, draw)


def loss_of_infeed(run: RunView) -> str:
    """The event that the frequency criterion is tested against, if there is one."""
    loss = (run.summary.get("frequency") or {}).get("loss_mw")
    if isinstance(loss, str):
        return "That of the largest unit" if loss == "largest" else "It varies with time"
    if loss is None:
        return ""
    most = run.by_interval("p_mw")[run.units.index[run.units.kind == "sg"]].max(axis=None)
    return amount(loss, "MW") + f", though one generator ran at up to {most:,.0f} MW" * bool(
        most > loss + 0.5
    )


def criteria_table(run: RunView) -> Table:
    lines = []
    for key, readings in run.readings.groupby("criterion", sort=False):
        unit, scale = measure(str(key), run.summary.get("base_mva"))
        worst = readings.sort_values("margin", kind="stable").iloc[0]
        span = " to ".join(
            dict.fromkeys(f"{x * scale:g}" for x in readings.limit.agg(["min", "max"]))
        )
        lines.append(
            [
                capitalised(criterion(str(key)).name),
                unit,
                "Enforced" if worst.enforced else "Measured only",
                f"{'at least' if is_floor(readings) else 'at most'} {span}",
                f"{worst.value * scale:.{4 if worst.secure else 6}g}".replace("inf", "infinite"),
                f"{readings.binds.sum():,}",
                f"{readings.needs_provider.sum():,}" if run.rule.finds_pivotal else MISSING,
                f"{(~readings.secure).sum():,}",
            ]
        )
    header = [
        "Criterion",
        "Measure",
        "Use",
        "Limit",
        "Worst value",
        "Binds",
        "Relies on a provider",
    ]
    note = (
        f"The last three columns count intervals, out of {len(run.intervals):,}. They can overlap."
    )
    note += " This rule does not test for reliance." * (not run.rule.finds_pivotal)
    note += " These are the calculated indices alone."
    if limits := run.summary.get("frequency"):
        note += (
            " After the loss of infeed, frequency may fall at {rocof_hz_per_s:g} Hz/s and by "
            "{nadir_hz:g} Hz, and must settle within {steady_state_hz:g} Hz."
        ).format_map(limits)
    note += "".join(f" {capitalised(failure)}" for failure in failures(run))
    return Table("The criteria", [*header, "Index past its limit"], lines, note, text_columns=3)
