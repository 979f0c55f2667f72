"""The report's figures, as matplotlib figures."""

import io
from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..drawing.sheet import PNG_DPI, Chart, Sheet
from ..drawing.style import house_style
from ..results import Summary, Tables
from ..run import dispatch, money, providers, security
from ..run.indices import indices
from ..run.view import RunView

_NO_CRITERIA = "The scenario uses no stability criterion."
_NO_SERVICES = "No service had a price of its own."


class Plots:
    """A run's figures. One that the run gives no cause for holds a sentence that says so.

    pyplot does not know of them, so each shows once, as the value of a cell or by `display`.
    """

    def __init__(self, tables: Tables, summary: Summary) -> None:
        self._run = RunView(tables, summary)

    def __repr__(self) -> str:
        methods = (f"{name}()" for name in vars(Plots) if not name.startswith("_"))
        return f"<Plots: {', '.join(methods)}>"

    def dispatch(self) -> Figure:
        """Each unit's output, stacked, against demand."""
        return _drawn(dispatch.dispatch(self._run))

    def capacity_online(self) -> Figure:
        """The synchronous capacity that runs, against net demand."""
        return _drawn(dispatch.capacity_online(self._run) or "There is no synchronous generator.")

    def stored_energy(self) -> Figure:
        """The energy in each battery."""
        return _drawn(providers.stored_energy(self._run) or "There is no battery.")

    def indices(self) -> Figure:
        """Each stability index against its limit."""
        return _drawn(indices(self._run) if len(self._run.readings) else _NO_CRITERIA)

    def binding(self) -> Figure:
        """Which criteria bound, and when."""
        return _drawn(security.binding(self._run) if len(self._run.readings) else _NO_CRITERIA)

    def energy_price(self) -> Figure:
        """The price of energy through the run."""
        return _drawn(dispatch.energy_price(self._run))

    def stability_prices(self) -> Figure:
        """The price of stability, by unit and time."""
        return _drawn(money.stability_prices(self._run) or "No unit had a stability price.")

    def service_prices(self) -> Figure:
        """The price of each service, under a rule that prices them apart."""
        return _drawn(providers.service_prices(self._run) or _NO_SERVICES)

    def revenue_by_service(self) -> Figure:
        """What each unit earned for each service, under such a rule."""
        return _drawn(providers.revenue_by_service(self._run) or _NO_SERVICES)

    def revenue_and_cost(self) -> Figure:
        """Each unit's revenue against its true cost and any fixed cost."""
        return _drawn(money.revenue_and_cost(self._run) or "No unit had a cost or a revenue.")


class _HouseFigure(Figure):
    """A figure that keeps its look wherever it is drawn, and shows without `%matplotlib`."""

    def draw(self, renderer: RendererBase) -> None:
        with house_style():
            super().draw(renderer)

    def _repr_png_(self) -> tuple[bytes, dict[str, Any]]:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=PNG_DPI)
        return file.getvalue(), {"width": round(96 * self.get_figwidth())}


def _drawn(chart: Chart | str) -> Figure:
    with house_style():
        if isinstance(chart, str):
            figure = _HouseFigure(figsize=(8.6, 0.4), dpi=PNG_DPI)
            figure.text(0.01, 0.5, chart, va="center")
            return figure
        sheet = Sheet(chart.title, narrow=False)
        sheet.figure = _HouseFigure(dpi=PNG_DPI, layout="constrained")
        FigureCanvasAgg(sheet.figure)
        chart.draw(sheet)
        return sheet.finish()
