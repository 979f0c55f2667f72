"""A form is read as it was meant, or refused with its cell and cause."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

GUIDE = {"Cheap": {"energy_price": 10, "stability_price": 0}}


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


@pytest.mark.parametrize(
    ("heading", "value", "cause"),
    [
        ("energy_price", "", "is blank"),
        ("energy_price", "£20", '"£20" is not a plain number'),
        ("energy_price", "10%", '"10%" is not a plain number'),
        ("energy_price", "nan", '"nan" is not a plain number'),
        ("energy_price", "12. Mai", '"12. Mai" is not a plain number'),
        ("energy_price", 270.01, "270.01 is above the cap of 270"),  # Three times Spare's 90.
        ("stability_price", -1, "-1 is below the floor of 0"),
        ("stability_price", "1,500", '"1,500" could be 1500 or 1.5'),
        ("unit", "Cheap", '"Cheap" is not yours. You run Mid, Dear'),
        ("unit", "Mid", '"Mid" has two rows'),
    ],
)
def test_a_bad_cell_is_named_and_voids_only_its_own_form(game, hand_in, heading, value, cause):
    hand_in(game, "A")
    hand_in(game, "B", Mid={"energy_price": 25}, Dear={heading: value})
    returns = game.check()
    assert returns.bids == {"A": GUIDE}
    assert f"bids.csv, row 9, column {heading}: {cause}" in returns.problems["B"][0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("notes", "Energy price", "the columns energy_price, Energy price are each energy_price"),
        ("stability_price,notes", "notes,startup_price", "the column stability_price is missing"),
        ("Cheap,10,0,", "Cheap,10,5,0,", "row 8: has 6 cells, but the header has 5"),
        ("code,", "key,", "it has no column called code"),
    ],
)
def test_a_damaged_table_is_refused_without_advice_meant_for_scenarios(
    game, hand_in, old, new, cause
):
    edit(hand_in(game, "A"), old, new)
    problem = game.check().problems["A"][0]
    assert cause in problem
    assert "ignore_" not in problem


def test_a_file_with_no_valid_code_cannot_replace_or_spoil_a_teams_bids(game, hand_in):
    hand_in(game, "A", to="mine.csv")
    hand_in(game, "A", Cheap={"code": "BBBB-BBBB", "energy_price": 0})
    returns = game.check()
    assert returns.bids == {"A": GUIDE}
    assert returns.problems["A"] == []
    assert "row 8, column code: the code is not one of this game's" in returns.other_problems[0]


def test_two_forms_count_only_if_they_agree(game, hand_in):
    hand_in(game, "A", to="first.csv"), hand_in(game, "A", to="second.csv")
    assert game.check().bids == {"A": GUIDE}
    hand_in(game, "A", to="second.csv", Cheap={"energy_price": 11})
    returns = game.check()
    assert returns.bids == {}
    assert "first.csv and second.csv hold different bids" in returns.problems["A"][0]


def test_forms_are_found_in_subfolders_and_other_files_are_named(game, hand_in):
    inbox = game.folder / "inbox" / "round-1"
    (inbox / "Ann Lee_123").mkdir()
    hand_in(game, "A", to="Ann Lee_123/upload.csv")
    for name, data in {"~$lock.xlsx": b"", "essay.xlsx": b"PK\x03\x04", "empty.csv": b""}.items():
        (inbox / name).write_bytes(data)
    (inbox / "video.mp4").write_bytes(bytes(2_000_001))
    returns = game.check()
    assert returns.bids == {"A": GUIDE}
    named = [problem.split()[0].rstrip(":") for problem in returns.other_problems]
    assert named == ["empty.csv", "essay.xlsx", "video.mp4"]


@settings(
    derandomize=True,
    max_examples=25,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    pence=st.integers(-27_000, 27_000),
    dialect=st.sampled_from([",.", ";,", ";.", "\t,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_price_in_range_is_read_in_any_dialect(game, hand_in, pence, dialect, encoding):
    path = hand_in(game, "A", Cheap={"energy_price": f"{pence / 100:.2f}", "notes": "déjà"})
    text = path.read_text("utf-8").translate(str.maketrans(",.", dialect))
    path.write_bytes(text.encode(encoding))
    assert game.check().bids["A"]["Cheap"]["energy_price"] == pence / 100
