"""A small game, and a player who fills its forms in."""

import csv
import shutil

import pytest
from openpyxl import load_workbook

from stabmarket.classroom.game import Game
from support import generator, scenario


def _town():
    """150 MW for an hour, from 100 MW units at 10, 20 and 30, and the computer's at 90."""
    costs = {"Cheap": 10, "Mid": 20, "Dear": 30, "Spare": 90}
    return scenario(demand={"mw": 150}, generator=[generator(*each) for each in costs.items()])


def _start(folder, **options):
    teams = {"A": ["Cheap"], "B": ["Mid", "Dear"]}
    return Game.start(folder, _town(), options.pop("teams", teams), **{"seed": 1} | options)


def _hand_in(game, team, round_=None, to=None, **bids):
    """Return a team's form, with `Unit={"price": value}` changed. Give the path that it takes."""
    round_ = round_ or game.round
    (blank,) = (game.folder / f"team-{team}").glob(f"round-{round_}-*-bids.*")
    path = game.folder / "inbox" / f"round-{round_}" / (to or blank.name)
    if blank.suffix == ".xlsx":
        book = load_workbook(blank)
        rows = [[cell.value for cell in row] for row in book.active.rows]
    else:
        rows = list(csv.reader(blank.read_text("utf-8-sig").splitlines()))
    top = next(n for n, row in enumerate(rows) if row[:1] == ["code"])
    for n, row in enumerate(rows[top + 1 :], start=top + 1):
        for heading, value in bids.get(row[1], {}).items():
            row[rows[top].index(heading)] = value
            if blank.suffix == ".xlsx":
                book.active.cell(n + 1, rows[top].index(heading) + 1).value = value
    if blank.suffix == ".xlsx":
        book.save(path)
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return path


@pytest.fixture(scope="session")
def town():
    return _town()


@pytest.fixture(scope="session")
def start():
    return _start


@pytest.fixture(scope="session")
def hand_in():
    return _hand_in


@pytest.fixture(scope="session")
def _started(tmp_path_factory):
    return _start(tmp_path_factory.mktemp("game"), forms="csv")


@pytest.fixture
def game(_started, tmp_path):
    """A runs Cheap, and B runs Mid and Dear. Round 1 is open, with CSV forms."""
    return Game(shutil.copytree(_started.folder, tmp_path / "game"))
