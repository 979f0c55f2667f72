"""The Solara page. Each panel is a Vue template in `assets/`, drawn from plain data.

The templates write every value as text, and none as HTML, so a name cannot become markup.
"""

import itertools
from collections.abc import Callable
from typing import Any

import solara

from ...market.explaining.explanation import outline
from . import server
from .comparison import comparison
from .diagram import diagram
from .dispatch import dispatch
from .gauges import gauges
from .money import accounts, prices
from .session import Session
from .sidebar import sidebar
from .state import State
from .status import download, status, verdict


def _panel(name: str) -> Callable[..., solara.Element]:
    @solara.component_vue(f"assets/{name}.vue", vuetify=False)
    def panel(view: Any, event_act: Any = None) -> None: ...

    return panel


FIGURES = {
    "verdict": verdict,
    "diagram": diagram,
    "gauges": gauges,
    "prices": prices,
    "dispatch": dispatch,
    "accounts": accounts,
}
PANELS = {
    name: _panel(name)
    for name in (*FIGURES, "sidebar", "status", "comparison", "explanation", "download")
}


@solara.component
def Page() -> None:
    session = _use_session()
    state = session.state
    act = solara.use_memo(lambda: lambda sent: session.act(*sent), [])
    figures = solara.use_memo(lambda: _figures(state), [state.day, state.shown, state.pinned])

    def show(name: str, view: Any) -> None:
        PANELS[name](view=view, event_act=act).key(name)

    with solara.Div(classes=["sm-page"]):
        show("sidebar", sidebar(state, list(session.scenarios)))
        with solara.Div(classes=["sm-main"]):
            show("status", status(state))
            with solara.Div(classes=["sm-board", *["sm-stale"] * state.is_stale]):
                for name, view in figures.items():
                    show(name, view)
                if state.asked is not None:
                    show("explanation", state.explanation and outline(state.explanation))
        show("download", solara.use_memo(lambda: download(state), [state.download]))


def _use_session() -> Session:
    """A session for as long as the visitor stays, each change of which redraws the page."""
    _, redraw = solara.use_state(0)

    def begin() -> Session:
        changes = itertools.count(1)
        return Session(server.offered, lambda: redraw(next(changes)))

    def start() -> Callable[[], None]:
        session.start()
        return session.close

    session = solara.use_memo(begin, [])
    solara.use_effect(start, [])
    return session


def _figures(state: State) -> dict[str, Any]:
    if state.day is None:
        return {}
    views = {name: draw(state.day, state.shown) for name, draw in FIGURES.items()}
    if state.pinned:
        views["comparison"] = comparison(state.pinned, state.day, state.shown)
    return views
