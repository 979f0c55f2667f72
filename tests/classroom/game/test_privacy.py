"""Nothing that a team or the class receives gives another team's costs away."""

import pandas as pd
import pytest
from openpyxl import load_workbook

from stabmarket.classroom.game import Game
from stabmarket.classroom.game.record import Record
from stabmarket.market import open_result
from support import generator, inverter, scenario


def handed_out(game, *folders):
    paths = (path for folder in folders for path in (game.folder / folder).iterdir())
    return {path.relative_to(game.folder): path.read_bytes() for path in paths}


def test_no_file_but_a_teams_own_changes_with_its_costs(tmp_path, monkeypatch, start, hand_in):
    """B returns no form, and its unit Mid sets the price: the worst case for a leak."""
    games, draw = [], Record.draw
    for name, share in ("low", 0.1), ("high", 0.9):

        def drawn(record, unit, price, share=share):
            return share if unit in ("Mid", "Dear") else draw(record, unit, price)

        monkeypatch.setattr(Record, "draw", drawn)
        games.append(game := start(tmp_path / name, forms="csv"))
        hand_in(game, "A", Cheap={"energy_price": 12})
        game.clear()
    low, high = games
    assert handed_out(low, "public", "team-A") == handed_out(high, "public", "team-A")
    # The draws are 20% either way of 20, so 0.1 gives 16.8 and 0.9 gives 23.2.
    for game, cost in (low, "16.8"), (high, "23.2"):
        sheet = (game.folder / "team-B" / "round-1-sheet.csv").read_text("utf-8")
        assert f"Mid,Energy,GBP per MWh,{cost},20" in sheet
        assert cost not in (game.folder / "team-B" / "round-1-team-B-bids.csv").read_text("utf-8")
    board = pd.read_csv(low.folder / "public" / "leaderboard.csv")
    assert list(board) == ["place", "team", "round_1"]


def test_costs_differ_from_game_to_game_unless_a_seed_is_given(tmp_path, start):
    def sheet(name, seed):
        game = start(tmp_path / name, forms="csv", seed=seed)
        return (game.folder / "team-B" / "round-1-sheet.csv").read_bytes()

    assert sheet("a", 5) == sheet("b", 5)
    assert sheet("c", None) != sheet("d", None)


def test_no_part_of_a_drawn_cost_reaches_the_operator(tmp_path, hand_in):
    steam = generator("Steam", 20, no_load_cost=100, startup_cost=500, quadratic_cost=0.01)
    steam |= {"cost_steps": [{"above_mw": 50, "marginal_cost": 30}], "response_cost": 2}
    steam |= {"startup_steps": [{"off_hours": 8, "startup_cost": 900}]}
    case = scenario(demand={"mw": 90}, generator=[steam], inverter=[inverter("Wind", "gfl", 10)])
    game = Game.start(tmp_path, case, {"A": ["Steam"], "B": ["Wind"]}, seed=3)
    hand_in(game, "B")
    game.clear()
    result = open_result(tmp_path / "teacher" / "round-1")
    bid, (unit, wind) = result.bids.iloc[0], result.scenario.units
    # At 100 MW the average cost is (50 x 20 + 50 x 30) / 100 + 0.01 x 100.
    assert (bid.energy_price, bid.energy_steps, bid.quadratic_price) == (26, "[]", 0)
    assert (bid.no_load_price, bid.startup_price, bid.startup_steps) == (100, 500, "[]")
    assert (bid.stability_price, bid.response_price) == (0, 2)
    assert unit.marginal_cost != 20
    assert unit.cost_steps[0].marginal_cost == pytest.approx(1.5 * unit.marginal_cost, abs=0.02)
    assert 0 < unit.stability_cost <= 0.2 * 100
    assert 0 < wind.marginal_cost <= 0.2 * 26


def test_names_stay_text_in_paths_spreadsheets_and_pages(tmp_path, hand_in):
    case = scenario(demand={"mw": 50}, generator=[generator(n, 10) for n in ("=1+1", "<i>", "007")])
    teams = {"../<b>x": ["=1+1"], "=b x": ["<i>"], "🙂": ["007"]}
    game = Game.start(tmp_path / "class", case, teams, seed=1)
    for folder in "b-x", "b-x-2", "3":
        hand_in(game, folder)
    assert set(game.clear().bids) == set(teams)
    assert [path.name for path in tmp_path.iterdir()] == ["class"]
    for path in game.folder.glob("team-*/*.xlsx"):
        cells = (cell for tab in load_workbook(path) for row in tab.rows for cell in row)
        assert all(cell.data_type != "f" for cell in cells)
    for path in game.folder.rglob("*.html"):
        assert not any(tag in path.read_text("utf-8") for tag in ("<b>", "<i>"))
    assert "&lt;b&gt;x" in (game.folder / "public" / "leaderboard.html").read_text("utf-8")
    assert ",'=b x," in (game.folder / "public" / "leaderboard.csv").read_text("utf-8")
