"""Every study on three_bus."""

import shlex
from itertools import combinations

import pandas as pd
import pytest

from stabmarket.market import run
from stabmarket.market.studies.catalogue import STUDIES
from stabmarket.reports import study_findings
from stabmarket.scenarios import load
from stabmarket.scenarios.changes import parse_change

CROSSED = ["frequency", "voltage", "fault_current", "gscr"]


def test_each_study_has_tables_findings_and_figures_in_one_report(teaching):
    found = teaching.found
    page = (found.folder / "report.html").read_text(encoding="utf-8")
    findings = study_findings(found.tables, found.summary)
    assert set(found.tables["points"].status) == {"done"}
    assert list(found.summary["studies"]) == list(STUDIES)
    assert len(STUDIES) == 9
    for name, entry in found.summary["studies"].items():
        section = page.split(f'<section id="study-{name}">')[1].split("</section>")[0]
        assert "<figure" in (page.partition("<h2>")[0] if name == "violations" else section)
        assert any(character.isdigit() for character in findings[name][0])
        assert all(len(found.tables[table]) for table in entry["tables"])
    assert len(list(found.folder.glob("figures/*.png"))) == page.count("<figure")


def test_an_interrupted_study_resumes_and_shared_points_are_solved_once(teaching):
    points = teaching.found.tables["points"]
    assert len(teaching.before) == 30
    assert sorted([*teaching.before, *teaching.after]) == sorted(set(points.fingerprint))
    sharing = points.groupby("fingerprint").study.agg(frozenset).tolist()
    assert {"violations", "interactions", "commitment"} in sharing
    assert {"commitment", "services"} in sharing
    assert {"prices", "exact-vs-fitted"} in sharing


def test_a_points_command_repeats_it(teaching):
    found = teaching.found
    points = found.tables["points"]
    point = points[points.label == "frequency + gscr, no synthetic inertia"].iloc[0]
    words = shlex.split(point.command)
    again = run(load(found.folder / words[2], dict(map(parse_change, words[4::2]))))
    assert again.scenario == found.result(point.point).scenario
    assert again.summary["total_cost"] == pytest.approx(point.cost_per_hour)
    assert set(again.stability.criterion[again.stability.enforced == 1]) == {"frequency", "gscr"}


def test_one_more_criterion_never_lowers_cost_and_one_more_service_never_raises_it(teaching):
    table = teaching.found.tables["interactions"]
    assert len(table) == 24
    assert len(table.drop_duplicates(CROSSED)) == 16
    table = table.assign(withheld=table.frequency - table.synthetic_inertia)
    for one, other in combinations(table.to_dict("records"), 2):
        if all(one[key] <= other[key] for key in [*CROSSED, "withheld"]):
            assert one["added_per_hour"] <= other["added_per_hour"] + 0.1
    savings = teaching.found.tables["services"].pivot(
        index="wind_mw", columns=["synthetic_inertia", "reactive_power"], values="saving_per_hour"
    )
    assert savings.shape == (6, 4)
    assert savings.ge(-0.1).all(axis=None)
    assert savings.le(savings[1, 1] + 0.1, axis=0).all(axis=None)


def test_where_response_is_free_the_violations_are_the_runs_own(teaching):
    table = teaching.found.tables["violations"].set_index(["point", "criterion"])
    for point in table.index.unique("point")[::4]:
        failed = (teaching.found.result(point).stability.set_index("criterion").secure == 0) * 1
        counts = failed.groupby("criterion").sum()
        assert table.violated[point][counts.index].tolist() == counts.tolist()


def test_the_boundary_of_grid_strength_is_that_of_the_circuit(teaching):
    """With no generator, the farm leans on the GFM beside it: 60 MW behind 0.3 p.u."""
    table = teaching.found.tables["boundaries"]
    line = table[(table.criterion == "gscr") & (table.sg_mw == 0) & (table.gfl_mw > 0)]
    assert line.value.tolist() == pytest.approx((60 / 0.3 / line.gfl_mw).tolist())


def test_timing_has_the_papers_nine_cases(teaching):
    table = teaching.found.tables["timing"]
    cases = [("linear_ac", 0), ("soc", 0), ("soc", 1)]
    assert table[["branches", "network_model", "enforced"]].to_numpy().tolist() == [
        [n, *case] for n in (1, 7, 15) for case in cases
    ]
    assert (table.seconds > 0).all()


def test_a_secure_fitted_schedule_is_no_cheaper_and_its_prices_are_its_runs(teaching):
    found = teaching.found
    costs, prices = found.tables["exact_vs_fitted"], found.tables["fitted_prices"]
    assert (costs.added_per_hour[costs.insecure_intervals == 0] >= -0.1).all()
    priced = costs.point[costs.priced == 1]
    for point, method in zip(priced, ["exact", "fitted"], strict=True):
        result = found.result(point)
        assert result.scenario.settings.stability.method == method
        both = pd.merge(prices, result.stability_prices, on=["interval", "unit"])
        assert both[f"price_{method}"].tolist() == both.price.tolist()
    errors = found.tables["fit_errors"]
    assert not errors.type_1[(errors.method == "cautious") & (errors.points == "samples")].any()
