"""Faults of units: limits, acceptance, timings and ramps.

In the run "timed", Mid is on in intervals 1 and 2, and from 6. Base climbs to 150 MW in interval 1.
In the grid's runs, Oil is off until interval 2.
"""

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("name", "interval", "unit", "column", "value", "check", "words"),
    [
        ("timed", 1, "Base", "p_mw", 150.01, "limits", "above the 150 MW it has on line"),
        ("timed", 1, "Mid", "p_mw", 29, "limits", "29 MW, below its minimum of 30 MW"),
        ("timed", 0, "Peak", "p_mw", 1, "limits", "above the 0 MW it has on line"),
        ("timed", 0, "Hydro", "p_mw", 4, "limits", "below its minimum of 5 MW"),
        ("timed", 0, "Hydro", "p_mw", 11, "limits", "above the 10 MW"),
        ("timed", 0, "Hydro", "committed", 0, "limits", "is not committed"),
        ("timed", 3, "Hydro", "reserve_mw", 1, "limits", "a store may hold 0 MW"),
        ("timed", 4, "Base", "committed", 0, "limits", "must run"),
        ("timed", 1, "Base", "reserve_mw", 1, "limits", "has 151 MW of output, response and"),
        ("timed", 1, "Base", "reserve_mw", -1, "limits", "reserve_mw -1, below 0"),
        ("timed", 0, "Base", "q_mvar", 1, "limits", "the copper model gives 0"),
        ("soc", 0, "Gas", "q_mvar", 151, "limits", "above its maximum of 150 Mvar"),
        ("soc", 0, "Oil", "q_mvar", -1, "limits", "below its minimum of 0 Mvar"),
        ("soc", 0, "Following", "q_mvar", -13, "limits", "below its minimum of -12 Mvar"),
        ("soc", 1, "Gas", "response_mw", 61, "limits", "may hold 60 MW"),
        ("soc", 0, "Gas", "stability_accepted", 0, "limits", "response, but may hold 0 MW"),
        ("soc", 0, "Gas", "inertia_mws", 1300, "limits", "its commitment gives 1,200"),
        ("soc", 0, "Following", "inertia_mws", 161, "limits", "may give 160 MWs"),
        ("soc", 0, "Forming", "stability_accepted", 0, "limits", "may give 0 MWs"),
        ("soc", 0, "Forming", "stability_accepted", 0, "acceptance", "free stability bid"),
        ("soc", 0, "Coal", "stability_accepted", 0, "acceptance", "free stability bid"),
        ("soc", 0, "Oil", "stability_accepted", 1, "acceptance", "but is off"),
        ("soc", 0, "Following", "stability_accepted", 1, "acceptance", "a GFL makes no bid"),
        ("timed", 1, "Mid", "started", 0, "timing", "its commitment gives 1"),
        ("timed", 2, "Mid", "started", 1, "timing", "its commitment gives 0"),
        ("timed", 2, "Mid", "start_ordered", 0, "timing", "does not start"),
        ("timed", 6, "Mid", "start_ordered", np.nan, "timing", "no start_ordered"),
        ("timed", 6, "Mid", "start_ordered", 7, "timing", "not this interval or an earlier one"),
        ("timed", 6, "Mid", "start_ordered", 5, "timing", "0.5 h after the order, but needs 1 h"),
        ("timed", 2, "Mid", "committed", 0, "timing", "0.5 h on, short of its minimum of 0.8 h"),
        ("timed", 4, "Mid", "committed", 1, "timing", "0.5 h off, short of its minimum of 1 h"),
        ("timed", 0, "Base", "p_mw", 141, "ramp", "can ramp up by 40 MW"),
        ("timed", 0, "Base", "reserve_mw", 31, "ramp", "rises by 41 MW with its reserve"),
        ("timed", 3, "Base", "p_mw", 104, "ramp", "falls by 41 MW, but can ramp down by 40 MW"),
        ("timed", 1, "Mid", "reserve_mw", 61, "ramp", "starts at 91 MW with its reserve"),
    ],
)
def test_a_changed_cell_is_caught(stored, name, interval, unit, column, value, check, words):
    run = stored(name)
    run.set("schedule", column, value, interval=interval, unit=unit)
    assert words in run.said(check, interval, unit)


@pytest.mark.parametrize(
    ("changes", "faults"),
    [
        ({"Mid.min_up_hours": 1.0}, []),
        ({"Mid.min_up_hours": 1.1}, [("timing", 3, "Mid")]),
        ({"Mid.min_down_hours": 1.5}, []),
        ({"Mid.min_down_hours": 1.6}, [("timing", 6, "Mid")]),
        ({"Mid.startup_hours": 100}, []),
        ({"Mid.shutdown_mw": 74}, [("ramp", 3, "Mid")]),
        ({"Base.ramp_down_mw_per_hour": 78}, [("ramp", 3, "Base"), ("ramp", 7, "Base")]),
        ({"Base.initial_mw": 60}, [("ramp", 0, "Base")]),
        ({"Base.initial_mw": None}, []),
        ({"Peak.initially_on": True, "Peak.min_up_hours": 2}, []),
        ({"Peak.initially_on": True, "Peak.min_up_hours": 2, "Peak.initial_hours": 2}, []),
        (
            {"Peak.initially_on": True, "Peak.min_up_hours": 2, "Peak.initial_hours": 1.9},
            [("timing", 0, "Peak")],
        ),
        (
            {"Peak.initially_on": True, "Peak.initial_mw": 50, "Peak.shutdown_mw": 40},
            [("ramp", 0, "Peak")],
        ),
        # Off for under 2 h, Mid's first start is also cheaper than the one booked.
        ({"Mid.initial_hours": 0.5}, [("cost", 1, "Mid")]),
        ({"Mid.initial_hours": 0.4}, [("cost", 1, "Mid"), ("timing", 1, "Mid")]),
    ],
)
def test_the_same_schedule_under_other_timings(stored, changes, faults):
    run = stored("timed")
    run.change_scenario({f"generator.{key}": value for key, value in changes.items()})
    assert run.found() == set(faults)


def test_a_start_ordered_just_in_time_passes(stored):
    run = stored("timed")
    run.set("schedule", "start_ordered", 4, interval=6, unit="Mid")
    assert run.faults() == []


def test_response_needs_a_frequency_criterion(stored):
    run = stored("copper")
    run.change_scenario({"stability.frequency": None})
    assert "may hold 0 MW" in run.said("limits", 0, "Gas")


def test_too_little_reserve(stored):
    run = stored("timed")
    run.set("schedule", "reserve_mw", 9, interval=4, unit="Base")
    assert run.found() == {("reserve", 4, "the system")}


@pytest.mark.parametrize(
    ("offer", "words"), [(151, "has 150 MW available"), (149, "149 MW it has")]
)
def test_the_offer_lies_between_the_schedule_and_what_is_available(stored, offer, words):
    run = stored("timed")
    run.set("bids", "available_mw", offer, interval=1, unit="Base")
    assert words in run.said("limits", 1, "Base")
