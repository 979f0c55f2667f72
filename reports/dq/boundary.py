"""The gSCR at which damping is lost, beside the scenario's limit."""

from collections.abc import Iterator

import pandas as pd

from ..drawing.axes import quantity, rows
from ..drawing.sheet import Chart, Sheet, stroke
from ..drawing.style import BLUE, INK, RED
from ..words import WARNING, count, listed, percent

_CASES = {
    "one": "One inverter",
    "like": "Like inverters on the network",
    "with_gfms": "With the GFMs' controls modelled",
    "half_output": "Curtailed to half",
    "quarter_output": "Curtailed to a quarter",
    "faster_pll": "One, with a PLL twice as fast",
    "transformer": "One, with 0.15 p.u. more coupling",
}
_CONDITIONS = {
    "like": "on the scenario's network",
    "with_gfms": "with the grid-forming controls modelled",
    "half_output": "for plants curtailed to half",
    "quarter_output": "for plants curtailed to a quarter",
    "faster_pll": "with a PLL twice as fast",
    "transformer": "behind 0.15 p.u. more reactance",
}


def findings(table: pd.DataFrame) -> Iterator[str]:
    found = table.set_index("case")
    gscr, limit = found.gscr.drop("limit", errors="ignore").dropna(), found.gscr.get("limit")
    if "one" not in gscr:
        yield (
            f"{WARNING}With these settings one grid-following inverter has no critical gSCR: "
            "its stability does not turn on the grid's strength."
        )
        return
    one = gscr["one"]
    headline = f"One grid-following inverter at full output loses its damping below gSCR {one:.2f}"
    if limit is None:
        yield f"{headline}. The scenario sets no limit."
    else:
        side = "above" if limit >= one else "below"
        gap = percent(abs(limit / one - 1))
        yield f"{headline}. The scenario's limit of {limit:g} is {gap} {side} that."
    if "like" in gscr:
        many = count(found.gfls["like"], "like inverter")
        yield (
            f"On the scenario's network, {many} lose theirs at {gscr['like']:.2f}. "
            f"The single inverter predicts that to {percent(abs(one / gscr['like'] - 1))}."
        )
    if limit is not None and limit < one:
        yield f"{WARNING}For inverters with these settings, the limit can admit unstable schedules."
    elif limit is not None and (above := gscr[gscr > limit]).size:
        cases = [f"{value:.2f} {_CONDITIONS[str(case)]}" for case, value in above.items()]
        yield f"{WARNING}The limit is not always enough. The critical gSCR is {listed(cases)}."


def chart(table: pd.DataFrame) -> Chart | None:
    gscr = table.set_index("case").gscr
    limit, gscr = gscr.get("limit"), gscr.drop("limit", errors="ignore")
    if gscr.isna().all():
        return None

    def draw(sheet: Sheet) -> None:
        ax = sheet.panels(1, len(gscr) * (0.48 if sheet.narrow else 0.3))[0]
        colours = [RED if limit is not None and value > limit else BLUE for value in gscr]
        ax.barh(range(len(gscr)), gscr.fillna(0), 0.62, color=colours)
        texts = ["none" if pd.isna(value) else f"{value:.2f}" for value in gscr]
        for row, text in enumerate(texts):
            colour = INK if text == "none" else "white"
            ax.annotate(
                text, (0, row), (4, -0.5), textcoords="offset points", va="center", c=colour
            )
        if limit is not None:
            ax.axvline(limit, color=INK, lw=1.2, ls="--")
            sheet.key[f"The scenario's limit, {limit:g}"] = stroke(INK, lw=1.2, ls="--")
        rows(ax, [sheet.wrapped(_CASES[case], 0.42) for case in gscr.index])
        quantity(ax.xaxis, "Critical gSCR", 4 if sheet.narrow else 8)
        ax.set_xlim(0, 1.08 * max(gscr.max(), limit or 0))

    caption = (
        "Each bar ends where an eigenvalue crosses into the right half-plane, found by bisection. "
        "The gSCR counts output, while a curtailed plant keeps all its converters connected. "
        "Where a bar passes the limit, the market can accept a schedule that is unstable."
    )
    return Chart("dq_boundary", "The gSCR below which damping is lost", caption, draw)
