"""The first screen of an experiment that was made at several settings."""

from collections.abc import Mapping

import numpy as np

from .labels import key_name
from .opening import MOST_CAVEATS, MOST_FINDINGS, KeyFigure, Opening, scope
from .results import Summary
from .words import WARNING, capitalised, listed


def varied_opening(settings: Mapping[str, Opening | None], summary: Summary) -> Opening:
    """From each setting's own opening, by its name. One with no result has none."""
    done = {name: opening for name, opening in settings.items() if opening}
    missing = listed((name for name in settings if name not in done), 3)
    caveats = [f"{WARNING}there is no result with {missing}."] * bool(missing)
    if not done:
        return Opening("No setting gave a result", scope(summary), caveats=caveats)
    names = list(done)
    first, last = done[names[0]], done[names[-1]]
    for caveat in last.caveats:
        is_shared = all(caveat in each.caveats for each in done.values())
        mark, text = WARNING * caveat.startswith(WARNING), caveat.removeprefix(WARNING)
        caveats.append(caveat if is_shared else f"{mark}With {names[-1]}: {text}")
    shown = np.linspace(0, len(names) - 1, min(len(names), MOST_FINDINGS)).round().astype(int)
    findings = [f"With {names[k]}, {_within(done[names[k]].headline)}." for k in shown]
    before = {figure.label: figure.value for figure in first.figures if len(done) > 1}
    figures = [
        KeyFigure(label, value, [*notes, f"with {names[-1]}"])
        if label not in before
        else KeyFigure(
            label,
            value,
            [*notes, f"with {names[-1]}, against {before[label]} with {_end(names[0], names[-1])}"],
        )
        for label, value, notes in last.figures
    ]
    return Opening(_headline(done, summary), last.scope, figures, findings, caveats[:MOST_CAVEATS])


def _headline(done: Mapping[str, Opening], summary: Summary) -> str:
    verdicts = {name: _within(each.verdict or each.headline) for name, each in done.items()}
    (start, first), *_ = verdicts.items()
    others = [(name, verdict) for name, verdict in verdicts.items() if verdict != first]
    if others:
        return f"With {start}, {first}. With {_end(others[-1][0], start)}, {others[-1][1]}"
    keys = listed(map(key_name, summary["keys"]))
    return capitalised(
        f"at every {keys} tried, {first}" if len(done) > 1 else f"with {start}, {first}"
    )


def _within(headline: str) -> str:
    """In the middle of a sentence. A unit's name keeps its capital."""
    is_a_name = " gains most " in headline
    return headline if is_a_name else headline[:1].lower() + headline[1:]


def _end(name: str, beside: str) -> str:
    """A setting of one key, without the key's name that another has just given."""
    words, others = name.split(), beside.split()
    same = next(
        (k for k, pair in enumerate(zip(words, others, strict=False)) if len({*pair}) > 1), 0
    )
    return name if " and " in name else " ".join(words[same:])
