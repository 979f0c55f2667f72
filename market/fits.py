"""A scenario's criteria as fitted cones: how well they fit, and their coefficients."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..clearing.data.system import System
from ..clearing.fitting import fits_of, fittable
from ..clearing.fitting.fit import Fit
from ..clearing.stability import criteria_of
from ..scenarios import Scenario, ScenarioError, load
from ..scenarios.scenario import require_scenario
from .results.excel import save_workbook
from .results.folders import check_free, replacing
from .results.tables import read_table, write_table

_VARIANT = ["criterion", "method", "rows"]
_COEFFICIENT = ["place", "row", "quantity", "unit", "value"]

_SIGNS = "errors.csv", "coefficients.csv", "scenario"


@dataclass(frozen=True, eq=False, repr=False)
class Fits:
    """Made by `fit`. `docs/paper.md` describes the tables."""

    scenario: Scenario
    errors: pd.DataFrame
    """A row for each criterion, variant and set of points."""
    coefficients: pd.DataFrame
    """A row for each entry of `c`, `d`, `A` and `b`."""

    def __repr__(self) -> str:
        return f"<Fits of {self.scenario.name!r}, for {', '.join(self.errors.criterion.unique())}>"

    def to_excel(self, path: str | Path) -> Path:
        """Write both tables as one Excel workbook, and return its path.

        Parameters
        ----------
        path
            A file that ends in `.xlsx`, and does not exist yet.
        """
        tables = {"errors": self.errors, "coefficients": self.coefficients}
        return save_workbook(path, "fit", tables, {"name": self.scenario.name}, [])

    def save(self, folder: str | Path) -> Path:
        """Write both tables and the scenario, in place of any earlier fits there.

        Parameters
        ----------
        folder
            A new or empty one, or that of earlier fits.
        """
        folder = Path(folder)
        check_replaceable(folder)
        with replacing(folder, folder / "errors.csv") as new:
            write_table(self.errors, new / "errors.csv")
            write_table(self.coefficients, new / "coefficients.csv")
            self.scenario.save(new / "scenario")
        return folder


def fit(scenario: Scenario, *, progress: Callable[[int, int], object] | None = None) -> Fits:
    """Fit every criterion in use, enforced or not, whatever `stability.method` says.

    Parameters
    ----------
    scenario
        What `load` returns.
    progress
        Called with the criteria done and their total.

    Examples
    --------
    >>> from stabmarket import load
    >>> fit(load("three_bus", {"stability": {"gscr": {"limit": 2.5}, "fit": {"samples": 200}}}))
    <Fits of 'three_bus', for gscr>
    """
    require_scenario(scenario)
    system, criteria = System.of(scenario), fittable(criteria_of(scenario.stability_at(0)))
    if not criteria:
        raise ScenarioError(
            f"{scenario.source}: stability: there is no criterion to fit. "
            "Add one, such as [stability.frequency]"
        )
    report = progress or (lambda done, total: None)
    errors, coefficients = [], []
    report(0, len(criteria))
    for done, criterion in enumerate(criteria, start=1):
        for variant, found in fits_of(scenario, system, criterion).items():
            label = criterion.name, *variant
            errors += [dict(zip(_VARIANT, label, strict=True)) | row for row in _errors(found)]
            coefficients += [(*label, *entry) for entry in _coefficients(found, system)]
        report(done, len(criteria))
    table = pd.DataFrame(coefficients, columns=[*_VARIANT, *_COEFFICIENT])
    return Fits(scenario, pd.DataFrame(errors), table)


def check_replaceable(folder: Path) -> None:
    """Refuse a place that holds anything but earlier fits."""
    check_free(folder, "a fit's", *(folder / name for name in _SIGNS))


def open_fits(folder: Path) -> Fits:
    tables = (read_table(folder / f"{name}.csv") for name in ("errors", "coefficients"))
    return Fits(load(folder / "scenario"), *tables)


def holds_fits(folder: Path) -> bool:
    return all((folder / name).exists() for name in _SIGNS)


def _errors(found: Fit) -> Iterator[dict[str, Any]]:
    shared = {"seconds": found.seconds, "cones": len(found.cones), "nu": found.nu}
    for points, errors in ("samples", found.on_samples), ("unseen", found.on_unseen):
        yield {"points": points, **errors._asdict(), **shared}


def _coefficients(found: Fit, system: System) -> Iterator[tuple[Any, ...]]:
    names = [(column.quantity, column.owner(system)) for column in found.columns]
    for place, cone in found.cones.items():
        for row, weights in enumerate(cone.tolist()):
            for name, weight in zip([*names, ("constant", "")], weights, strict=True):
                yield place, row, *name, weight
