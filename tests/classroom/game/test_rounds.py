"""Replays, changes of rule, and rounds that cannot be cleared."""

import re
import shutil
from pathlib import Path

import pytest

from stabmarket.classroom.game import Game
from stabmarket.clearing import NoSecureSchedule
from stabmarket.market import ResultError, open_result
from stabmarket.scenarios import ScenarioError, load
from stabmarket.scenarios.changes import parse_change
from support import ROOT, generator, scenario

STORED = Path(__file__).with_name("stored")


def everything(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_replay_repeats_a_round_or_tries_other_rules_on_its_bids(game, hand_in):
    form = hand_in(game, "B", Mid={"energy_price": 26})
    game.clear()
    # Mid's 50 MWh set the price, 6 above its guide price, and Cheap sells 100 MWh at it.
    assert game.scores.score.tolist() == [600, 300]
    public = everything(game.folder / "public")
    form.unlink()
    game.replay(1)
    assert everything(game.folder / "public") == public
    with pytest.raises(ScenarioError, match="round 1 stands as it was"):
        game.replay(1, late=True)
    with pytest.raises(ScenarioError, match="round 2 has not been cleared"):
        game.replay(2)

    game.replay(1, {"demand.mw": 170})
    assert game.scores.score.tolist() == [600, 420]
    assert ",150," in (game.folder / "team-A" / "round-2-sheet.csv").read_text("utf-8")


def test_a_round_with_no_valid_form_stays_open(game):
    with pytest.raises(ScenarioError, match="holds no valid form, so the round stays open"):
        game.clear()
    assert game.round == 1


def test_a_new_cap_holds_for_forms_and_guide_prices_and_spares_a_filled_form(game, hand_in):
    filled = hand_in(game, "A", Cheap={"energy_price": 26})
    in_place = Path(shutil.copy(filled, game.folder / "team-A"))
    game.change_rules({"generator.Spare": None, "market.bid_caps.energy_price": 25})
    assert "26 is above the cap of 25" in game.check().problems["A"][0]
    assert in_place.read_bytes() == filled.read_bytes()
    hand_in(game, "B")
    assert game.check().bids["B"]["Dear"]["energy_price"] == 25
    with pytest.raises(ScenarioError, match="Mid is run by team B, so it must stay"):
        game.change_rules({"generator.Mid": None})


def test_a_later_round_can_play_other_hours(tmp_path):
    game = Game.start(tmp_path, load("three_bus", {"time.intervals": 1}), 1, forms="csv")
    game.change_rules({"time.start": "2026-01-05 19:00", "time.lookahead_hours": 1})
    sheet = (tmp_path / "team-A" / "round-1-sheet.csv").read_text("utf-8")
    assert "0,2026-01-05 19:00,820,600" in sheet


def test_a_round_with_no_secure_schedule_is_explained_and_loses_nothing(tmp_path, hand_in):
    """The second hour needs Slow's inertia. Once priced out of the first, it must rest."""
    slow = generator("Slow", 10, min_mw=10, inertia_s=5, min_down_hours=3, initially_on=True)
    quick = generator("Quick", 20, inertia_s=5, availability="quick")
    case = scenario(
        time={"lookahead_hours": 1},
        profiles={"quick": [1, 0]},
        demand={"mw": 50},
        generator=[slow, quick | {"min_mw": 10}],
        stability={"frequency": {"loss_mw": 5, "damping_per_hz": 1, "rocof_hz_per_s": 0.5}},
    )
    game = Game.start(tmp_path, case, {"A": ["Slow"]}, seed=1)
    hand_in(game, "A", Slow={"energy_price": 50})
    before = everything(tmp_path)
    with pytest.raises(
        NoSecureSchedule, match=r"(?s)frequency.*round 1 cannot be cleared at these"
    ):
        game.clear()
    with pytest.raises(NoSecureSchedule, match="cannot be cleared at the guide prices"):
        game.change_rules({"stability.frequency.loss_mw": 500})
    assert everything(tmp_path) == before

    game.change_rules({"time.lookahead_hours": 2})
    game.clear()
    assert open_result(tmp_path / "teacher" / "round-1").bids.energy_price[0] == 50


def test_a_game_stored_in_format_1_goes_on(tmp_path):
    """Its open round has a form that LibreOffice saved in German, with Mid at 26,5."""
    game = Game(shutil.copytree(STORED / "format-1", tmp_path / "game"))
    assert game.round == 2
    assert game.clear().bids["B"]["Mid"]["energy_price"] == 26.5
    assert game.scores.score.tolist() == [600, 300, 650, 325]
    assert game.scores.par[:2].tolist() == game.scores.par[2:].tolist()  # The same costs.


def test_a_game_of_a_later_format_is_refused(game):
    path = game.folder / "teacher" / "game.json"
    path.write_text(path.read_text("utf-8").replace('"format": 1', '"format": 2'), "utf-8")
    with pytest.raises(ResultError, match="the format is 2"):
        Game(game.folder)


def test_the_manuals_first_round_needs_every_team_and_shows_what_bound(tmp_path, hand_in):
    command = re.search("game start class (.*)", (ROOT / "docs" / "teaching.md").read_text("utf-8"))
    case = load("three_bus", dict(map(parse_change, command[1].split()[1::2])))
    teams = {"A": ["Coal"], "B": ["Gas"], "C": ["OldGas"], "D": ["Peaker"]}
    game = Game.start(tmp_path, case, teams, forms="csv", seed=1)
    hand_in(game, "A")
    game.clear()
    assert open_result(tmp_path / "teacher" / "round-1").settlement.energy_mwh.min() > 0
    page = (tmp_path / "public" / "round-1.html").read_text("utf-8")
    assert re.search(r"The binding criteri\w+ \w+ grid strength", page)
    assert "Which criteria bound" in page
    sheet = next((tmp_path / "team-A").glob("*sheet*")).read_text("utf-8-sig")
    assert "loss of infeed 65 MW" in sheet
    assert re.findall(r"\w+_\w+", sheet) == ["three_bus"]
