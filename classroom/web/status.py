"""What stands above the figures: the clock, the progress, any problem, and the verdict."""

import base64
import re
from typing import Any

from ...clearing.stability import CRITERIA
from ...reports.criteria import criterion
from ...reports.labels import key_name
from ...reports.results import burnt_mw
from ...reports.words import agreeing, amount, capitalised, listed, percent
from .choices import EASE
from .day import Day
from .gauges import states
from .state import PageState

TITLES = {
    "insecure": "No schedule meets these settings",
    "input": "These settings cannot be used",
    "solver": "The solver gave no answer",
}
ADVICE = " To go on regardless, set stability.allow_shortfall."


def status(state: PageState) -> dict[str, Any]:
    (day, shown), last = state.hour, state.choices.base.intervals - 1
    doing, done, total = state.progress or ("Starting", 0, 1)
    busy = state.job or state.progress
    return {
        "clock": day.clock(shown) if day else "",
        "shown": shown,
        "interval": state.interval,
        "last": last,
        "playing": state.playing,
        "current": state.is_current,
        "halted": state.halted,
        "progress": {"doing": doing, "done": done, "total": total} if busy else None,
        "problem": _problem(state),
    }


def _problem(state: PageState) -> dict[str, Any] | None:
    if state.problem is None:
        return None
    message = str(state.problem)
    return {
        "title": TITLES[state.problem.kind],
        "message": _in_words(message.removesuffix(ADVICE)),
        "ease": {EASE: True} if message.endswith(ADVICE) else None,
        "can_go_back": state.day is not None,
    }


def _in_words(message: str) -> str:
    """A visitor sees controls, and knows no dotted keys or criteria's names in files."""
    dotted = r"\b(?:stability|market|wind|generator|inverter|battery)\.[\w.]*\w"
    message = re.sub(dotted, lambda key: key_name(key[0]), message)
    named = rf"\b(?:gscr|{'|'.join(name for name in CRITERIA if '_' in name)})\b"
    return re.sub(named, lambda key: criterion(key[0]).name, message)


def download(state: PageState) -> dict[str, Any] | None:
    if state.download is None:
        return None
    return state.download._asdict() | {"content": base64.b64encode(state.download.content).decode()}


def verdict(day: Day, interval: int) -> dict[str, Any]:
    readings = states(day, interval)
    failing, binding = (
        [criterion(key).name for key in readings.criterion[flag]]
        for flag in (~readings.secure, readings.binds)
    )
    if failing:
        word, said = "Insecure", f"{listed(failing)} {agreeing(len(failing), 'fails', 'fail')}."
    elif readings.empty:
        word, said = "Not measured", "the scenario uses no stability criterion."
    elif binding:
        stand = agreeing(len(binding), "is at its limit", "are at their limits")
        word, said = "Secure", f"{listed(binding)} {stand}."
    else:
        word, said = "Secure", "every criterion is met."
    totals = day.at("intervals", interval)
    if (shed := totals.shed_mw.item()) >= 0.005:
        said += f" {amount(shed, 'MW')} of demand is shed."
    if burnt := burnt_mw(totals).item():
        word = "Not physical"
        said = f"the model burns {amount(burnt, 'MW')} as false losses. {capitalised(said)}"
    return {
        "word": word,
        "said": capitalised(said),
        "cost": "" if day.is_glance else _cost(day, interval),
    }


def _cost(day: Day, interval: int) -> str:
    settings, so_far = day.scenario.settings, day.up_to("intervals", interval)
    cost, without = so_far.cost.sum(), so_far.cost_without_stability.sum(skipna=False)
    total = f"The run has cost {amount(cost, settings.currency)} so far"
    if not settings.stability.is_enforced:
        return f"{total}, with no criterion enforced."
    if not without > 0 or round(cost - without) <= 0:
        return f"{total}."
    extra = amount(cost - without, settings.currency)
    return f"{total}: {extra} ({percent(cost / without - 1)}) more than if stability were ignored."
