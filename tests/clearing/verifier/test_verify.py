"""Sound runs pass, damaged tables are faults, and the verifier stands alone."""

import ast
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket import market
from stabmarket.clearing.verifier import Violation, verify
from support import ROOT

TABLES = [
    *("intervals", "units", "bids", "schedule", "buses", "flows", "energy_prices"),
    *("stability_prices", "stability", "payments", "settlement"),
]
UNCHECKED = {"source", "needed_for", "where"}
UNCHECKED |= {"time_limited", "gap_without_stability", "shed_without_stability_mw", "owner"}
UNCHECKED |= {"relaxed_cost", "condensing_price", "stability_offered", "stored_mwh", "traded_mwh"}
UNCHECKED |= {"mitigated"}
UNCHECKED |= {"standard_error", "side_payment", "contract_revenue", "stability_charge"}
UNCHECKED |= {"shedding_revenue", "false_losses_mw", "lower_bound", "weight", "co2_t", "technology"}
UNCHECKED |= {"inertia_mws", "rocof_hz_per_s", "nadir_hz"}
"""Or, if absent, taken to be what they were before they were stored."""


@pytest.mark.parametrize("name", ["timed", "copper", "dc", "soc"])
def test_a_sound_run_passes(stored, name):
    assert stored(name).faults() == []


def test_a_saved_run_passes_until_its_file_is_edited(cleared, tmp_path):
    def faults():
        opened = market.open_result(tmp_path / "run")
        return verify(opened.scenario, opened.tables, opened.summary)

    cleared("soc").save(tmp_path / "run")
    assert faults() == []

    file = tmp_path / "run" / "schedule.csv"
    file.write_text(file.read_text().replace("\n0,Oil,0,", "\n0,Oil,no,"))
    message = "has 'no' for committed in schedule.csv, not 0 or 1"
    assert faults() == [Violation("table", 0, "Oil", message)]


def test_the_order_of_rows_and_columns_does_not_matter(stored):
    run = stored("soc")
    run.tables = {name: frame.iloc[::-1, ::-1] for name, frame in run.tables.items()}
    assert run.faults() == []


def test_a_fault_is_one_sentence():
    assert str(Violation("limits", 3, "G1", "is off")) == "In interval 3, G1 is off."
    assert (
        str(Violation("table", None, "bids.csv", "is missing"))
        == "In this run, bids.csv is missing."
    )


def test_every_fault_is_listed_in_order_of_interval(stored):
    run = stored("soc")
    run.set("schedule", "p_mw", "lots", interval=2, unit="Coal")
    run.add("stability", "value", 1, interval=1, criterion="gscr")
    run.add("buses", "load_mvar", 1, interval=2, bus=7)
    del run.tables["units"]
    assert [(fault.interval, fault.subject) for fault in run.faults()] == [
        (None, "units.csv"),
        (1, "gscr"),
        (2, "Coal"),
        (2, "bus 7"),
    ]


@pytest.mark.parametrize("table", TABLES)
def test_a_missing_table_or_column_is_one_fault(stored, table):
    run = stored("soc")
    frame = run.tables.pop(table)
    assert run.faults() == [Violation("table", None, f"{table}.csv", "is missing")]
    for column in frame.columns.difference(UNCHECKED):
        run.tables[table] = frame.drop(columns=column)
        message = f"has no column named {column}"
        assert run.faults() == [Violation("table", None, f"{table}.csv", message)]


@pytest.mark.parametrize("table", TABLES)
def test_a_missing_or_repeated_row_is_one_fault(stored, table):
    run = stored("soc")
    frame = run.tables[table]
    for rows, count in ((frame[:-1], "no row"), (pd.concat([frame, frame[-1:]]), "2 rows")):
        run.tables[table] = rows
        (fault,) = run.faults()
        assert fault.message == f"has {count} in {table}.csv"
        assert fault.interval == (2 if "interval" in frame else None)


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("schedule", "p_mw", np.nan, "a blank for p_mw in schedule.csv, not a finite number"),
        ("schedule", "p_mw", np.inf, "inf for p_mw in schedule.csv, not a finite number"),
        ("schedule", "p_mw", "{x}", "'{x}' for p_mw in schedule.csv, not a finite number"),
        ("schedule", "committed", 0.5, "0.5 for committed in schedule.csv, not 0 or 1"),
    ],
)
def test_an_unreadable_cell_is_one_fault(stored, table, column, value, message):
    run = stored("soc")
    run.set(table, column, value, interval=1, unit="Gas")
    assert run.faults() == [Violation("table", 1, "Gas", f"has {message}")]


@pytest.mark.parametrize("steps", ["[1]", "{}", "[[1, NaN]]", "[[1, 2, 3]]", '[["a", 2]]', "[["])
def test_unreadable_steps_are_one_fault(stored, steps):
    run = stored("soc")
    run.set("bids", "energy_steps", steps, interval=1, unit="Gas")
    message = f"has {steps!r} for energy_steps in bids.csv, not a list of pairs"
    assert run.faults() == [Violation("table", 1, "Gas", message)]


@pytest.mark.parametrize("time", [np.nan, "noonish"])
def test_an_unreadable_time_is_one_fault(stored, time):
    run = stored("soc")
    run.set("intervals", "time", time, interval=1)
    assert run.found() == {("table", 1, "the system")}


def test_a_row_for_an_unknown_unit(stored):
    run = stored("soc")
    run.set("schedule", "unit", "Gaz", interval=1, unit="Gas")
    assert [str(fault) for fault in run.faults()] == [
        "In this run, schedule.csv has an unexpected row for interval 1, unit Gaz.",
        "In interval 1, Gas has no row in schedule.csv.",
    ]


@pytest.mark.parametrize(
    ("table", "column", "value", "keys", "interval", "subject"),
    [
        ("units", "bus", 7, {"unit": "Gas"}, None, "Gas"),
        ("units", "kind", "gfm", {"unit": "Gas"}, None, "Gas"),
        ("units", "capacity_mw", 1, {"unit": "Gas"}, None, "Gas"),
        ("intervals", "time", "2026-01-06T01:00", {"interval": 1}, 1, "the system"),
        ("intervals", "time", "2026-01-05T01:00Z", {"interval": 1}, 1, "the system"),
        ("flows", "to_bus", 7, {"interval": 1, "kind": "dc_line"}, 1, "DC line 1"),
    ],
)
def test_results_repeat_the_scenario(stored, table, column, value, keys, interval, subject):
    run = stored("dc")
    run.set(table, column, value, **keys)
    assert run.found() == {("inputs", interval, subject)}


@pytest.mark.parametrize(
    ("change", "check"),
    [({"total_cost": "a lot"}, "table"), ({"total_cost": None}, "table"), ({"seed": 1}, "inputs")],
)
def test_a_damaged_summary(stored, change, check):
    run = stored("dc")
    run.summary |= change
    assert run.found() == {(check, None, "summary.json")}


@pytest.mark.parametrize("summary", [{}, []])
def test_nothing_at_all(stored, summary):
    faults = verify(stored("soc").scenario, {}, summary)
    assert {fault.subject for fault in faults} == {"summary.json", *(f"{t}.csv" for t in TABLES)}


JUNK = [np.nan, None, pd.NA, np.inf, -np.inf, 1e300, 10**400, -1e29, -3, "", "text", "[[1, NaN]]"]


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, max_examples=150, deadline=None)
@given(data=st.data())
def test_junk_never_crashes_it(stored, data):
    run = stored(data.draw(st.sampled_from(["timed", "dc", "soc"])))
    for _ in range(data.draw(st.integers(1, 4))):
        frame = run.tables[data.draw(st.sampled_from([t for t in TABLES if len(run.tables[t])]))]
        column = data.draw(st.sampled_from(list(frame)))
        frame[column] = frame[column].astype(object)
        frame.at[data.draw(st.integers(0, len(frame) - 1)), column] = data.draw(
            st.sampled_from(JUNK)
        )
    assert all(str(fault).startswith("In ") for fault in run.faults())


def test_it_shares_no_code_with_the_model():
    allowed = {"numpy", "scipy", "pandas", *sys.stdlib_module_names}
    for file in (ROOT / "clearing" / "verifier").glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert {alias.name.split(".")[0] for alias in node.names} <= allowed, file
            elif isinstance(node, ast.ImportFrom) and node.level != 1:
                package = (node.module or "").split(".")[0]
                assert package in (allowed if node.level == 0 else {"scenarios"}), file
