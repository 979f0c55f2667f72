from stabmarket.market.results.differences import differences
from stabmarket.scenarios import load


def test_only_what_differs_is_listed():
    base = load("three_bus")
    changes = {"wind.capacity_mw": 900, "stability.gscr": None, "generator.Gas.must_run": True}
    assert differences([base, base]) == {}
    assert differences([base, base.replace(changes)]) == {
        "wind.capacity_mw": ["600", "900"],
        "stability.gscr.enforce": ["true", "not set"],
        "stability.gscr.safety_margin": ["0", "not set"],
        "stability.gscr.curtailed_share": ["0", "not set"],
        "stability.gscr.limit": ["2.5", "not set"],
        "generator.Gas.must_run": ["false", "true"],
    }


def test_tables_are_told_apart_without_being_shown():
    early, late = (
        load("three_bus", {"time.start": f"2026-01-05 {hour}:00"}) for hour in ("10", "11")
    )
    assert differences([early, late, early])["profiles.wind"] == [f"version {n}" for n in (1, 2, 1)]
