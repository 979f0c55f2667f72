"""A game in its folder: start it, then clear it round by round."""

import hashlib
import json
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from ...clearing import NoSecureSchedule, SolverError
from ...market import Result, ResultError, run
from ...market.folders import check_writable, replacing
from ...reports.words import printable
from ...scenarios import Scenario, ScenarioError, load
from ...scenarios.changes import plain
from . import pages, sheets
from .inbox import Returns, contents, read_returns
from .prices import Bids
from .record import Record, Round, first_problem
from .rules import Rules
from .scores import profits, scores
from .spreadsheets import spreadsheet
from .teams import deal

Progress = Callable[[int, int], object] | None


class Game:
    """Opens a game. `progress` is as for `run`.

    Every step solves first, writes its files next and its record last. So one that fails or is
    interrupted can be taken again.
    """

    def __init__(self, folder: str | Path, *, progress: Progress = None) -> None:
        self.folder, self._progress = Path(folder), progress
        self._teacher = self.folder / "teacher"
        self._read()  # To refuse a folder that holds no game.
        self._base = load(self._teacher / "scenario")

    @classmethod
    def start(
        cls,
        folder: str | Path,
        scenario: Scenario,
        teams: int | Mapping[str, Sequence[str]] = 4,
        *,
        forms: str = "xlsx",
        spread: float = 0.2,
        seed: int | None = None,
        progress: Progress = None,
    ) -> "Game":
        """Draw private costs and open round 1. Anyone who guesses the seed knows every cost."""
        folder = Path(folder)
        check_writable(folder)
        if folder.exists() and any(folder.iterdir()):
            raise ResultError(f"{folder} is not empty. Choose a new folder for a game")
        base, period = _with_every_row(scenario)
        given = {"seed": secrets.randbits(128) if seed is None else seed, "spread": spread}
        given |= {"forms": forms, "teams": deal(scenario, teams)}
        try:
            record = Record.model_validate(given | {"rounds": [Round(changes=[period])]})
        except ValidationError as error:
            raise ScenarioError(first_problem(error)) from None
        with replacing(folder) as new:
            base.save(new / "teacher" / "scenario")
            record.write(new / "teacher" / "game.json")
            cls(new, progress=progress).change_rules({})
        return cls(folder, progress=progress)

    @property
    def round(self) -> int:
        """The number of the round that is open for bids."""
        return len(self._read().rounds)

    @property
    def teams(self) -> dict[str, tuple[str, ...]]:
        """Each team's units."""
        return {team.name: team.units for team in self._read().teams}

    @property
    def scores(self) -> pd.DataFrame:
        """Each team's profit, par, score and place in each cleared round. For the teacher."""
        return scores(self._read())

    def check(self) -> Returns:
        """Read the open round's forms, and change nothing."""
        record = self._read()
        rules = Rules.of(record, len(record.rounds), self._base)
        return read_returns(self._inbox(rules.number), rules, list(self._late(rules.number)))

    def clear(self) -> Returns:
        """Clear the open round, and open the next under the same rules."""
        record, returns = self._read(), self.check()
        if not returns.bids:
            found = [f"Team {team}: {p}" for team, each in returns.problems.items() for p in each]
            cause = f"{self._inbox(returns.round)} holds no valid form, so the round stays open."
            raise ScenarioError(cause, *found, *returns.other_problems)
        rules = self._with_par(record, returns.round)
        record.rounds.append(record.rounds[-1].model_copy(deep=True))
        self._settle(rules, returns, self._inbox(rules.number))
        self._hand_out(Rules(record, rules.number + 1, rules.public))
        record.write(self._teacher / "game.json")
        return returns

    def change_rules(self, changes: Mapping[str, Any]) -> None:
        """Change the open round and those after it, and write its sheets and forms afresh."""
        record = self._read()
        self._hand_out(self._with_par(record, len(record.rounds), changes))
        record.write(self._teacher / "game.json")

    def replay(
        self, round: int, changes: Mapping[str, Any] | None = None, *, late: bool = False
    ) -> Returns:
        """Clear a round again, on the forms that it had, or with `late` on its inbox as it is now.

        `changes` are for this round alone. Its results are replaced.
        """
        record = self._read()
        if not 1 <= round < len(record.rounds):
            raise ScenarioError(f"round {round} has not been cleared. Round {self.round} is open")
        rules = self._with_par(record, round, changes)
        forms = self._inbox(round) if late else self._kept_forms(round)
        if not (returns := read_returns(forms, rules)).bids:
            raise ScenarioError(f"{forms} holds no valid form, so round {round} stands as it was")
        self._settle(rules, returns, forms)
        record.write(self._teacher / "game.json")
        return returns

    def _read(self) -> Record:
        return Record.read(self._teacher / "game.json")

    def _inbox(self, number: int) -> Path:
        return self.folder / "inbox" / f"round-{number}"

    def _kept_forms(self, number: int) -> Path:
        return self._teacher / f"round-{number}-forms"

    def _late(self, open_round: int) -> Iterator[str]:
        for number in range(1, open_round):
            kept = dict(contents(self._kept_forms(number)))
            for name, data in contents(self._inbox(number)):
                if kept.get(name) != data:
                    yield (
                        f"{printable(name.as_posix())} is late: it came after round {number} was "
                        "cleared, and was not used. To admit it, replay that round with --late."
                    )

    def _with_par(
        self, record: Record, number: int, changes: Mapping[str, Any] | None = None
    ) -> Rules:
        """A round's rules. Finding their par also proves that they can be cleared."""
        round_ = record.rounds[number - 1]
        if changes:
            round_.changes.append(_storable(changes))
        rules = Rules.of(record, number, self._base)
        if round_.rules != (fingerprint := rules.private.fingerprint()):
            round_.par, round_.rules = profits(self._run(rules, {}), record), fingerprint
        return rules

    def _run(self, rules: Rules, bids: Bids) -> Result:
        try:
            result = run(rules.scenario(bids), progress=self._progress)
        except NoSecureSchedule as error:
            raise NoSecureSchedule(
                f"{error}\nSo round {rules.number} cannot be cleared at "
                f"{'these bids' if bids else 'the guide prices'}. Nothing was changed, and no form "
                "is lost. Ease the rule that fails, or set stability.allow_shortfall=true."
            ) from None
        if faults := result.summary["faults"]:
            raise SolverError(f"round {rules.number} failed its verification: {faults[0]}")
        return result

    def _settle(self, rules: Rules, returns: Returns, forms: Path) -> None:
        record, number, kept = rules.record, rules.number, dict(contents(forms))
        result = self._run(rules, {u: p for b in returns.bids.values() for u, p in b.items()})
        record.rounds[number - 1].profit = profits(result, record)
        result.save(self._teacher / f"round-{number}", report=False)
        if forms != self._kept_forms(number):
            shutil.rmtree(self._kept_forms(number), ignore_errors=True)
            _write(self._kept_forms(number), kept)
        _write(self._teacher, {"scores.csv": pages.as_csv(scores(record))})
        _write(self.folder / "public", pages.public(rules, result) | pages.standings(record))
        for team in record.teams:
            _write(self.folder / team.folder, pages.statement(rules, team, result, returns))

    def _hand_out(self, rules: Rules) -> None:
        """Write sheets and forms, but never over a form that a team has changed."""
        record, number, kind = rules.record, rules.number, rules.record.forms
        issued = record.rounds[number - 1].issued
        before = Rules.of(record, number - 1, self._base) if number > 1 else None
        for team in record.teams:
            folder, sheet = self.folder / team.folder, sheets.sheet(rules, team, before)
            _write(folder, {f"round-{number}-sheet.{kind}": spreadsheet(sheet, kind)})
            form = folder / f"round-{number}-{team.folder}-bids.{kind}"
            if not form.exists() or _hash(form) == issued.get(team.name):
                form.write_bytes(spreadsheet(sheets.form(rules, team), kind))
                issued[team.name] = _hash(form)
        self._inbox(number).mkdir(parents=True, exist_ok=True)


def _with_every_row(scenario: Scenario) -> tuple[Scenario, dict[str, Any]]:
    """The scenario over all its profiles, for later rounds to use, and the change back."""
    time = scenario.settings.time
    period = {"time.start": time.start, "time.intervals": time.intervals}
    try:
        return scenario.replace(dict.fromkeys(period)), _storable(period)
    except ScenarioError:  # The other rows have a flaw, which the chosen period does not mind.
        return scenario, {}


def _storable(changes: Mapping[str, Any]) -> dict[str, Any]:
    """The changes as they will be read back, with any time as text."""
    return json.loads(json.dumps({k: plain(v) for k, v in changes.items()}, default=str))


def _hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _write(folder: Path, files: Mapping[Any, bytes]) -> None:
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
