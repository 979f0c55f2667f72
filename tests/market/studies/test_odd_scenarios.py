"""Any scenario gets a result or a reason."""

import csv

import pytest

from stabmarket.market.studies import study
from stabmarket.market.studies.catalogue import STUDIES
from stabmarket.reports import study_findings
from support import generator, inverter

pytestmark = pytest.mark.usefixtures("solved")

ONLY_GFL = {"generator": [], "demand.mw": 5, "stability.frequency": None, "stability.voltage": {}}

LEFT_OUT = {
    "no criterion": ({"stability": None}, set(STUDIES) - {"timing"}),
    "no inverter": ({"inverter.W": None}, {"boundaries", "services"}),
    "nothing enforced": (
        {"stability.frequency.enforce": False, "wind.capacity_mw": 0},
        {"boundaries", "commitment", "services", "prices", "exact-vs-fitted"},
    ),
    "no provider": (
        ONLY_GFL | {"inverter.W.source": "solar"},
        {"boundaries", "commitment", "services", "prices"},
    ),
    "never secure": ({"stability.frequency.loss_mw": 900, "inverter.W.source": "solar"}, set()),
}


@pytest.mark.parametrize(("changes", "expected"), LEFT_OUT.values(), ids=LEFT_OUT)
def test_a_study_that_does_not_apply_says_why(plain, changes, expected, tmp_path, sketched):
    found = study(plain.replace(changes), out=tmp_path)
    findings = study_findings(found.tables, found.summary)
    assert {name for name in STUDIES if findings[name][0].startswith("Left out. ")} == expected
    assert set(found.tables["points"].status) <= {"done", "infeasible"}
    assert "timing" in sketched
    assert "nan" not in " ".join(line for lines in findings.values() for line in lines).split()


def test_a_point_with_no_secure_schedule_keeps_its_row(plain, tmp_path, sketched):
    """A loss of 45 MW needs both machines, and the synthetic inertia of 25 MW of wind."""
    case = plain.replace({"stability.frequency.loss_mw": 45})
    found = study(case, "interactions", "services", "prices", out=tmp_path)
    assert found.tables["interactions"].status.tolist() == ["done", "infeasible", "done"]
    prices = found.tables["prices"].drop_duplicates("wind_mw")
    assert prices.status.tolist() == ["infeasible"] * 2 + ["done"] * 4
    assert found.tables["services"].saving_per_hour.isna().all()
    findings = study_findings(found.tables, found.summary)
    assert "cannot be valued" in findings["services"][0]
    assert "Warning: 8 of 12 points had no secure schedule" in findings["services"][1]
    assert (tmp_path / "report.html").read_text("utf-8").count("Points with no result</h3>") == 3
    assert sketched == ["interactions", "prices_by_time", "prices_by_wind"]


def test_a_shortfall_that_was_allowed_is_not_passed_off_as_secure(plain):
    case = plain.replace({"stability.frequency.loss_mw": 45, "stability.allow_shortfall": True})
    found = study(case, "interactions")
    assert found.tables["interactions"].insecure_intervals.tolist() == [0, 1, 0]
    findings = study_findings(found.tables, found.summary)["interactions"]
    assert any("1 of 3 points broke an enforced criterion" in line for line in findings)


def test_names_stay_text(plain, tmp_path, sketched):
    machine = {"capacity_mw": 300, "inertia_s": 5, "response_mw": 30}
    units = [
        generator("=1+<b>$x^$", 10, **machine),
        generator("007", 20, no_load_cost=5, **machine),
    ]
    changes = {"name": "<script>", "generator": units, "inverter": [inverter("NA", "gfl", 50)]}
    found = study(plain.replace(changes), "prices", "commitment", out=tmp_path)
    assert set(found.tables["prices"].unit) == {"=1+<b>$x^$", "007"}
    with (tmp_path / "prices.csv").open(encoding="utf-8") as file:
        assert next(csv.DictReader(file))["unit"] == "'=1+<b>$x^$"
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "=1+&lt;b&gt;$x^$" in page
    assert "<script>" not in page
