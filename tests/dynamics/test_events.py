"""Events as a user writes them."""

import pytest

from stabmarket.dynamics.events import Event, Fault, Loss, Trip, parse_event
from stabmarket.market import ResultError
from support import branch, bus, generator, scenario

GRID = scenario(
    buses=[bus(1), bus(2, 10), bus(3), bus(9)],
    branches=[branch(*ends, 0.1) for ends in [(1, 2), (2, 1), (2, 3), (3, 1), (3, 9)]],
    generator=[generator("G", 1, bus=1)],
)


@pytest.mark.parametrize(
    ("text", "event"),
    [
        ("none", Event()),
        ("Loss:12.5", Loss(12.5)),
        ("fault:9", Fault(9, 100)),
        ("fault:9:250", Fault(9, 250)),
        ("trip:2", Trip(2, (2, 1))),
        ("trip:1-3", Trip(4, (3, 1))),
    ],
)
def test_each_form(text, event):
    assert parse_event(text, GRID) == event


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("quake", "is not an event. Write loss"),
        ("fault", "is not an event"),
        ("fault:x", "is not an event"),
        ("loss", "no frequency criterion"),
        ("loss:nan", "above 0 MW"),
        ("loss:-5", "above 0 MW"),
        ("fault:4", "no bus 4"),
        ("fault:1:0", "from 1 to 1,000"),
        ("trip:6", "from 1 to 5"),
        ("trip:1-9", "no such branch"),
        ("trip:1-2", "2 branches join"),
        ("trip:5", "split the grid"),
    ],
)
def test_a_bad_event_is_named_with_its_cause(text, cause):
    with pytest.raises(ResultError, match=f"'{text}'.*{cause}"):
        parse_event(text, GRID)


def test_a_single_bus_has_no_fault():
    with pytest.raises(ResultError, match="no network"):
        parse_event("fault:1", scenario(generator=[generator("G", 1)], demand={"mw": 5}))
