"""The first screen of an experiment that was made at several settings."""

from collections.abc import Mapping

import numpy as np

from .labels import key_name
from .opening import MOST_CAVEATS, MOST_FINDINGS, Opening, scope
from .results import Summary
from .words import WARNING, capitalised, listed, uncapitalised


def varied_opening(settings: Mapping[str, Opening | None], summary: Summary) -> Opening:
    """From each setting's own opening, by its name. One with no result has none."""
    done = {name: opening for name, opening in settings.items() if opening}
    missing = listed((name for name in settings if name not in done), 3)
    caveats = [f"{WARNING}there is no result with {missing}."] * bool(missing)
    if not done:
        return Opening("No setting gave a result", scope(summary), caveats=caveats)
    names = list(done)
    shown = np.linspace(0, len(names) - 1, min(len(names), MOST_FINDINGS)).round().astype(int)
    findings = [f"With {names[k]}, {uncapitalised(done[names[k]].headline)}." for k in shown]
    last = done[names[-1]]
    figures = [each._replace(notes=[*each.notes, f"With {names[-1]}"]) for each in last.figures]
    caveats = [*caveats, *_caveats(done)][:MOST_CAVEATS]
    return Opening(_headline(done, summary), last.scope, figures, findings, caveats)


def _headline(done: Mapping[str, Opening], summary: Summary) -> str:
    """What holds at every setting, or else how the first differs from the last that differs."""
    verdicts = {name: each.verdict or [uncapitalised(each.headline)] for name, each in done.items()}
    (start, first), *_ = verdicts.items()
    shared = [clause for clause in first if all(clause in each for each in verdicts.values())]
    if first[0] in shared:
        keys = listed(map(key_name, summary["keys"]))
        where = f"at every {keys} tried" if len(done) > 1 else f"with {start}"
        return capitalised(f"{where}, {', and '.join(shared)}")
    end = next(name for name in reversed(verdicts) if first[0] not in verdicts[name])
    before = [clause for clause in first if clause not in verdicts[end]]
    after = [clause for clause in verdicts[end] if clause not in first] or verdicts[end]
    return f"With {start}, {', and '.join(before)}. With {end}, {', and '.join(after)}"


def _caveats(done: Mapping[str, Opening]) -> list[str]:
    """One setting's, and the last with a warning if there is any. One that varies is placed."""
    warned = (name for name in reversed([*done]) if WARNING in "".join(done[name].caveats))
    name = next(warned, [*done][-1])
    return [
        caveat if all(caveat in each.caveats for each in done.values()) else placed(caveat, name)
        for caveat in done[name].caveats
    ]


def placed(sentence: str, setting: str) -> str:
    if not setting:
        return sentence
    warning = WARNING if sentence.startswith(WARNING) else ""
    return f"{warning}With {setting}: {sentence.removeprefix(WARNING)}"
