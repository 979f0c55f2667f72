"""`stabmarket verify`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .exits import Exit
from .export import check_new, write_text
from .options import RunFolder
from .terminal import progress_bar, show_table, tell

if TYPE_CHECKING:
    import pandas as pd

    from ..market import Result
    from ..scenarios import Scenario

_MOST_ROWS, _MOST_FAULTS = 24, 5


def verify(
    folder: RunFolder,
    ac: Annotated[
        bool,
        typer.Option(
            "--ac",
            help="Also solve each interval's full AC power flow, and add that to the report.",
        ),
    ] = False,
    ac_csv: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="As --ac, and write its whole table to a new file."),
    ] = None,
) -> None:
    """Recheck a stored run, or each run of any experiment, without the optimiser."""
    from ..market import open_result
    from ..market.results.folders import kind_in

    if ac or ac_csv:
        _verify_with_ac(folder, ac_csv)
    elif kind_in(folder):
        _verify_experiment(folder)
    else:
        result = open_result(folder)
        faults = [str(fault) for fault in result.verify()]
        conclude(faults, result.tables, fitted=is_fitted(result.scenario))
        _admit_stronger_checks(result)


def _admit_stronger_checks(result: "Result") -> None:
    from ..market.results.result import ADDED_LATER

    if result.tables.keys() & ADDED_LATER:
        from ..reports.run.checks import failures
        from ..reports.run.view import RunView
        from ..reports.words import printable

        for failure in failures(RunView(result.tables, result.summary)):
            typer.echo(printable(f"But {failure}"))


def _verify_experiment(folder: Path) -> None:
    import pandas as pd

    from ..market import open_experiment
    from ..market.experiments.store import PointStore

    found = open_experiment(folder)
    faults, store = found.verify(), PointStore(folder, found.summary["kind"])
    if faults:
        conclude(faults, {})
    done = found.points[found.points.status == "done"]
    runs = done[done.fingerprint.map(store.has_run).astype(bool)]
    typer.echo(f"{len(runs)} of the {len(found.points)} points have a run to verify.")
    if len(runs):
        each = list(zip(runs.point, runs.fingerprint, strict=True))
        tables = {
            name: pd.concat(store.table(run, name).assign(point=point) for point, run in each)
            for name in ("intervals", "stability")
        }
        failing = tables["stability"].query("secure == 0 and enforced == 1").point.unique()
        conclude([], tables, fitted=any(is_fitted(found.result(p).scenario) for p in failing))


def is_fitted(scenario: "Scenario") -> bool:
    return scenario.settings.stability.method == "fitted"


def conclude(
    faults: Sequence[str], tables: Mapping[str, "pd.DataFrame"], *, fitted: bool = False
) -> None:
    """Give the verifier's verdict, and exit with it."""
    from ..reports.results import burnt_mw
    from ..reports.words import amount, some_of

    if not faults:
        stability, burnt = tables["stability"], burnt_mw(tables["intervals"])
        if burnt.any():
            typer.echo(
                f"Not physical: the soc relaxation burns up to {amount(burnt.max(), 'MW')} as "
                f"false losses, in {some_of((burnt > 0).sum(), len(burnt), 'interval')}. "
                "See false_losses_mw in intervals.csv."
            )
        typer.echo("Verified: the schedule, the indices and the money follow the scenario's model.")
        _admit_insecurity(stability[stability.secure == 0], fitted)
        return
    typer.echo(f"The verifier found {len(faults)} fault{'s' * (len(faults) > 1)}:")
    for fault in faults:
        typer.echo(f"- {fault}")
    raise typer.Exit(Exit.FAULT)


def _admit_insecurity(insecure: "pd.DataFrame", fitted: bool) -> None:
    from ..reports.run.fitted import failures

    if insecure.empty:
        return
    names = ", ".join(insecure.criterion.unique())
    typer.echo(f"It is not secure throughout: stability.csv has {names} failing.")
    if fitted and len(missed := insecure[insecure.enforced == 1]):
        typer.echo(
            "The criteria were enforced through fits, so that is a finding and not a fault. "
            "By the exact indices, these fail:"
        )
        of_many = "point" in missed
        for point, rows in missed.groupby("point") if of_many else [(None, missed)]:
            typer.echo(f"- {f'At point {point}, ' * of_many}{failures(rows)}.")


def _verify_with_ac(folder: Path, csv: Path | None) -> None:
    from ..market import open_result
    from ..market.ac.check import AcCheck

    if csv:
        check_new(csv)
    result = open_result(folder)
    check = AcCheck(result.scenario)
    faults = [str(fault) for fault in result.verify()]
    if faults:
        tell("The AC check is not run, since the stored tables have faults.")
    conclude(faults, result.tables, fitted=is_fitted(result.scenario))
    with progress_bar("power flows") as progress:
        table = check.table(result.tables, progress)
    if csv:
        write_text(csv, table.to_csv(index=False, lineterminator="\n"))
        tell(f"The AC check's table: {csv}")
    _record(replace(result, tables={**result.tables, "ac_check": table}), folder)
    _show_flows(table)
    _conclude_ac(table, result.scenario.network.model)


def _record(checked: "Result", folder: Path) -> None:
    """Keep the AC check beside the run's tables, so that its report can own up to it."""
    from ..market import ResultError
    from ..market.results.drawing import drawing
    from ..market.results.folders import PAGE, replacing
    from ..market.results.tables import write_table
    from ..reports import write_run_report

    try:
        with replacing(folder, None) as new:
            write_table(checked.tables["ac_check"], new / "ac_check.csv")
        if (folder / PAGE).exists():
            with drawing(folder) as new:
                write_run_report(checked.tables, checked.summary, new)
    except (OSError, ResultError) as error:
        tell(f"Note: the AC check is not recorded in the run's report, since {error}")


def _show_flows(table: "pd.DataFrame") -> None:
    """A long run shows its first failures."""
    columns = {
        "Interval": ["interval", "{}"],
        "AC": ["verdict", "{}"],
        "V min": ["min_voltage_pu", "{:.3f}", "min_voltage_bus"],
        "V max": ["max_voltage_pu", "{:.3f}", "max_voltage_bus"],
        "Loading": ["max_loading", "{:.1%}", "max_loading_branch"],
        "Mvar over": ["reactive_excess_mvar", "{:.1f}", "reactive_excess_bus"],
        "Slack MW": ["slack_extra_mw", "{:+z.1f}"],
        "Losses MW": ["losses_mw", "{:z.1f}"],
        "Scheduled": ["scheduled_losses_mw", "{:z.1f}"],
        "Gap": ["relaxation_gap", "{:.4f}"],
    }
    verdict = (table.converged + table.passed).map({0: "unsolved", 1: "fails", 2: "passes"})
    shown = table.assign(verdict=verdict).sort_values(["passed", "interval"]).head(_MOST_ROWS)
    rows = [row.dropna() for _, row in shown.sort_index().iterrows()]
    typer.echo()
    show_table(list(columns), [[_cell(row, *how) for how in columns.values()] for row in rows])
    typer.echo("In brackets is the bus or branch. Scheduled losses stand beside the AC flow's.")
    if len(shown) < len(table):
        typer.echo(f"These are {len(shown)} of {len(table)} intervals. --ac-csv FILE writes all.")
    typer.echo()


def _cell(row: "pd.Series", column: str, form: str, place: str = "") -> str:
    if column not in row:
        return "-"
    return form.format(row[column]) + (f" ({row[place]})" if place in row else "")


def _conclude_ac(table: "pd.DataFrame", model: str) -> None:
    failed = table[table.passed == 0]
    if failed.empty:
        typer.echo("AC check passed: every interval's power flow converges within the limits.")
        return
    unsolved = (failed.converged == 0).sum()
    typer.echo(
        f"AC check failed in {len(failed)} of {len(table)} intervals: "
        f"{len(failed) - unsolved} with a limit broken, and {unsolved} unsolved."
    )
    for row in failed.head(_MOST_FAULTS).itertuples():
        typer.echo(f"- In interval {row.interval}, {row.faults}.")
    if len(failed) > _MOST_FAULTS:
        typer.echo(f"... and {len(failed) - _MOST_FAULTS} more, which --ac-csv FILE lists.")
    if failed.faults.str.contains("after the loss of").any():
        typer.echo(
            "Flows after an outage are scheduled by a DC power flow, in MW. Give the outage a "
            "safety_margin, to leave room for reactive power and losses."
        )
    if model == "soc":
        typer.echo(
            'The soc model is a relaxation. network.model = "ac" dispatches on the equations.'
        )
    elif model == "linear_ac":
        typer.echo(
            "The linear_ac model schedules no losses in the branches. One bus makes up the "
            "active losses, and the buses that hold a voltage the reactive ones."
        )
    elif model in ("copper", "dc"):
        typer.echo(
            f"The {model} model schedules no voltages, reactive power or losses. "
            "The check holds 1 p.u. at the sources, and one bus makes up the losses."
        )
    raise typer.Exit(Exit.FAULT)
