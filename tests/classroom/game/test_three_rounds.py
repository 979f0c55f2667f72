"""Four teams play three rounds on three_bus, from the command line.

Each round is the hour from 04:00: 540 MW of demand and 150 MW of free wind. Frequency needs a
second machine, so Gas runs at its least, 75 MW. Coal makes the other 315 MW, and sets the price.
"""

import shutil

import pandas as pd
import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from stabmarket.classroom.game import Game
from stabmarket.cli import app
from stabmarket.market import open_result


def command(*words, code=0):
    result = CliRunner().invoke(app, ["game", *map(str, words)], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.output


def prices(folder, round_):
    return set(pd.read_csv(folder / "public" / f"round-{round_}-energy-prices.csv").price)


def bids(folder, round_):
    return open_result(folder / "teacher" / f"round-{round_}").bids.set_index("unit").energy_price


def told(folder, team, round_):
    return (folder / f"team-{team}" / f"round-{round_}-statement.html").read_text("utf-8")


def save_in_german(path):
    """As Excel does there: Windows-1252, semicolons, decimal commas and padded rows."""
    rows = [["" if v is None else v for v in row] for row in load_workbook(path).active.values]
    rows[-1][-1] = "Größer geht es nicht"
    cells = [[v if isinstance(v, str) else str(v).replace(".", ",") for v in row] for row in rows]
    path.with_suffix(".csv").write_bytes("\r\n".join(map(";".join, cells)).encode("cp1252"))
    path.unlink()


def test_three_rounds_with_a_late_form_a_malformed_one_and_a_european_one(tmp_path, hand_in):
    folder = tmp_path / "class"
    hour = "--set", "time.start=2026-01-05 04:00:00", "--set", "time.intervals=1"
    assert "Team D runs Peaker." in command("start", folder, "--seed", 7, *hour)
    game = Game(folder)

    # Round 1: B's form is late.
    hand_in(game, "A", Coal={"energy_price": 45})
    hand_in(game, "C"), hand_in(game, "D")
    assert "Team B: NO VALID FORM" in command("check", folder, code=2)
    assert "No form was returned." in command("clear", folder)
    assert prices(folder, 1) == {45}
    assert bids(folder, 1).Gas == 60
    assert "your units bid their guide prices" in told(folder, "B", 1)
    late = hand_in(game, "B", 1, Gas={"energy_price": 66})

    # Round 2: C's form is malformed, and A's is German.
    save_in_german(hand_in(game, "A", Coal={"energy_price": 47.5}))
    hand_in(game, "B", Gas={"energy_price": 62})
    hand_in(game, "C", OldGas={"energy_price": "cheap", "no_load_price": 0})
    hand_in(game, "D")
    said = command("clear", folder)
    fault = "round-2-team-C-bids.xlsx, sheet Bids, row 9, column energy_price: "
    assert fault + '"cheap" is not a plain number' in said
    assert f"{late.name} is late: it came after round 1 was cleared" in said
    assert fault in told(folder, "C", 2)
    assert prices(folder, 2) == {47.5}
    assert bids(folder, 2)[["Coal", "Gas", "OldGas"]].tolist() == [47.5, 62, 80]
    account = pd.read_csv(folder / "team-A" / "round-2-statement.csv")
    assert account.unit.tolist() == ["Coal"]
    assert account.energy_revenue[0] == pytest.approx(315 * 47.5)

    # Round 3: stability is no longer priced, and D sends last round's form again.
    command("rules", folder, "--set", "market.pricing=none")
    rules = load_workbook(folder / "team-A" / "round-3-sheet.xlsx")["Rules"].values
    assert [row[0] for row in rules if row[2] == "New"] == ["Pricing"]
    hand_in(game, "A", Coal={"energy_price": 50, "stability_price": 700})
    hand_in(game, "B"), hand_in(game, "C")
    shutil.copy(folder / "inbox/round-2/round-2-team-D-bids.xlsx", folder / "inbox/round-3")
    assert "is late: it is team D's form for round 2, not for round 3" in command("clear", folder)
    account = pd.read_csv(folder / "team-A" / "round-3-statement.csv")
    assert account.stability_revenue[0] == 700

    # Against the guide prices, A gained 10 on each of 315 MWh, and its stability bid.
    scores = game.scores.set_index(["round", "team"]).score
    assert scores[3, "A"] == pytest.approx(315 * 10 + 700)
    assert scores[3, "B"] == pytest.approx(75 * 10)
    assert scores[3, "C"] == scores[3, "D"] == 0
    board = pd.read_csv(folder / "public" / "leaderboard.csv").set_index("team")
    assert board.round_3.to_dict() == {"A": 1, "B": 2, "C": 3, "D": 3}
    assert all(open_result(folder / "teacher" / f"round-{n}").verify() == [] for n in (1, 2, 3))

    # The teacher relents, and admits the late form. The later rounds stand.
    command("replay", folder, "--round", 1, "--late")
    assert bids(folder, 1).Gas == 66
    assert game.scores.set_index(["round", "team"]).score[[2, 3]].equals(scores[[2, 3]])
    assert "Not used" not in command("check", folder, code=2)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--teams", 7], "units for 1 to 6 teams, not 7"),
        (["--team", "Red=Cole"], "team Red: there is no unit Cole. Did you mean Coal?"),
        (["--team", "Red=Coal", "--team", "Blue=Coal"], "Coal is given out more than once"),
        (["--team", "Red", "--team", "red"], "another team has that name"),
        (["--team", "Red\nBlue"], "one line of plain text"),
        (["--spread", 0], "spread: Input should be greater than or equal to 0.05"),
    ],
)
def test_a_bad_start_is_refused_and_writes_nothing(tmp_path, words, cause):
    assert cause in command("start", tmp_path / "class", *words, code=2)
    assert list(tmp_path.iterdir()) == []


def test_a_game_starts_only_in_an_empty_folder_and_needs_one_to_clear(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "is not empty" in command("start", tmp_path, code=2)
    assert "holds no game" in command("clear", tmp_path, code=2)
