"""A report's first screen gives the answer, in words that a reader knows."""

import html
import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stabmarket import load, reports, run, sweep
from stabmarket.classroom.web.colours import colours
from stabmarket.market import invest
from stabmarket.market.policy import compare, entry
from stabmarket.reports.drawing.bars import Part, stacked_bars
from stabmarket.reports.drawing.sheet import Sheet
from stabmarket.reports.drawing.style import unit_colours
from stabmarket.reports.labels import key_label, setting_name
from stabmarket.reports.run.indices import _panels
from stabmarket.reports.run.seasons import Seasons
from stabmarket.reports.run.view import RunView
from stabmarket.reports.words import roughly
from support import generator, inverter, scenario

pytestmark = pytest.mark.usefixtures("solved_here")

WIND = "wind.capacity_mw"


def visible(page, until="</main>"):
    text = page.read_text("utf-8").partition("<body>")[2].partition(until)[0]
    return " ".join(html.unescape(re.sub(r"(?s)<code>.*?</code>|<[^>]*>", " ", text)).split())


def first_screen(page):
    return visible(page, "<h2>")


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (19_012_345, "19.0 million"),
        (274_090, "274,000"),
        (999_600, "1.00 million"),
        (-1_234_000_000, "-1.23 billion"),
        (57.314, "57.31"),
    ],
)
def test_money_is_rounded_to_three_figures(value, words):
    assert roughly(value) == words


@settings(derandomize=True)
@given(st.floats(100, 1e14))
def test_rounding_loses_at_most_half_a_per_cent(value):
    number, _, word = roughly(value).partition(" ")
    size = {"": 1, "million": 1e6, "billion": 1e9, "trillion": 1e12}[word]
    assert float(number.replace(",", "")) * size == pytest.approx(value, rel=0.005)


def test_a_run_opens_with_its_cost_for_each_mwh_and_each_year(make_run, tmp_path):
    # 500 over 400 MWh is 1.25, and over 4 hours it is 1,095,000 a year.
    units = {"A": {"energy_revenue": 900, "true_cost": 4000}, "B": {}}
    stored = make_run(units, criteria={"gscr": {}}, cost_of_stability=500)
    said = first_screen(reports.write_run_report(*stored, tmp_path))
    assert "Stability cost 500 GBP, or 12.5% of the system's running cost, and 1 of 2" in said
    assert "Period: 4 hours from 5 January 2026. Pricing rule: Marginal unit. Checked:" in said
    assert "Cost of stability 500 GBP 1.25 GBP per MWh 1.10 million GBP a year" in said
    assert "Main caveat. Only 4 hours were simulated." in said


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"faults": ["a"]}, "but the run failed its verification"),
        ({"criteria": {"gscr": {"margin": [1, -1, 1, 1]}}}, "insecure in 1 of 4 intervals"),
        ({"intervals": {"shed_mw": 10}}, "10% of demand was shed"),
    ],
)
def test_a_headline_puts_trouble_before_money(make_run, tmp_path, keys, words):
    page = reports.write_run_report(*make_run({"A": {"true_cost": 9}}, **keys), tmp_path)
    assert words in visible(page, "</h1>")


@pytest.mark.parametrize(
    ("bills", "words"),
    [
        ([900, 700, 500], "falls from 900 to 500 GBP"),
        ([500, 700, 900], "rises from 500 to 900 GBP"),
        ([500, 900, 600], "rises from 500 to 600 GBP, with a peak of 900 GBP at 2 GW"),
        ([500, 500, 500], "is 500 GBP throughout"),
    ],
)
def test_a_sweep_says_which_way_the_bill_goes(make_run, make_sweep, tmp_path, bills, words):
    def solve(wind, _):
        return make_run({"A": {"energy_revenue": bills[wind // 1000 - 1]}})

    page = reports.write_sweep_report(*make_sweep({WIND: [1000, 2000, 3000]}, solve), tmp_path)
    headline = visible(page, "</h1>")
    assert "As wind capacity grows from 1 to 3 GW" in headline
    assert headline.endswith(f"consumers' wholesale bill {words}")


HOUR = {"time.intervals": 1, "time.start": "2026-01-05 18:00"}
LIMITS = {"stability.gscr.limit": [2, 2.5]}


@pytest.mark.parametrize(
    "write",
    [
        lambda case, out: run(case).save(out),
        lambda case, out: sweep(case, LIMITS | {"market.make_whole": [True, False]}, out=out),
        lambda case, out: compare(case, ["pay_as_bid"], practice=True, out=out),
        lambda case, out: compare(case, ["marginal_unit", "none"], vary=LIMITS, out=out),
        lambda case, out: entry(case, condenser=50, buses=[3], rules=["none"], out=out),
        lambda case, out: invest(case, ["energy_only"], out=out),
    ],
    ids=["run", "sweep", "compare", "varied", "entry", "invest"],
)
def test_a_report_opens_with_its_answer_and_shows_no_key(write, tmp_path):
    write(load("three_bus", HOUR | {"name": "Gale"}), tmp_path)
    page = tmp_path / "report.html"
    assert re.search(r"Period: .* Pricing rules?: .* Checked: .* Main caveat", first_screen(page))
    opening, _, rest = page.read_text("utf-8").partition('<section id="findings">')
    assert opening.count("<figure") == 1
    assert 1 <= rest.partition("</section>")[0].count("<li") <= 5
    assert re.findall(r"\b[a-z]+[_.][a-z_.]{2,}\b(?<!\.csv)", visible(page)) == []


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("stability.gscr.limit", "grid strength limit"),
        ("stability.frequency.loss_mw", "loss of infeed (MW)"),
        ("generator.St. Ives.marginal_cost", "St. Ives's marginal cost"),
        ("inverter.*.inertia_s", "every inverter's inertia constant (s)"),
        ("branch.1-2.rating_mva", "branch 1-2's rating (MVA)"),
    ],
)
def test_a_key_in_words(key, label):
    assert key_label(key) == label


def test_a_setting_in_words():
    values = {WIND: "3000", "market.pricing": "pay_as_bid", "market.make_whole": "true"}
    assert (
        setting_name(values) == "wind capacity 3,000 MW, pricing rule pay as bid and make-whole on"
    )


@pytest.mark.parametrize(
    ("sums", "scales"),
    [([1, 1, 2, 100], [1, 1, 1, 0.025]), ([1, 1, 2, 5], [1] * 4), ([1, 100], [1, 1])],
)
def test_an_outlying_bar_is_shrunk_and_says_so(sums, scales):
    sheet = Sheet("", narrow=False)
    ax = sheet.panel(1)
    assert stacked_bars(sheet, ax, {Part("", "k"): pd.Series(sums)}, "") == pytest.approx(scales)
    assert [text.get_text() for text in ax.texts] == ["100, not to scale"] * (min(scales) < 1)


def test_the_panels_are_physical():
    # Coal and Gas hold 3,500 MWs, and 6 MW of grid-forming wind 30 more. The loss is 50 MW.
    result = run(load("three_bus", {"time.intervals": 1}))
    panels = {p.label: p.rows.iloc[0] for p in _panels(RunView(result.tables, result.summary))}
    assert panels["Inertia (GVA.s)"].value == pytest.approx(3.53)
    assert panels["RoCoF (Hz/s)"].value == pytest.approx(50 * 50 / (2 * 3530), abs=1e-6)
    assert panels["Deepest fall (Hz)"].limit == 0.8
    assert panels["Fault level (GVA)"].limit == pytest.approx(1.2)  # 12 p.u. on 100 MVA.


def test_a_unit_has_one_colour_on_the_web_page_and_in_a_report():
    case = load("three_bus", HOUR)
    result = run(case)
    in_reports = unit_colours(RunView(result.tables, result.summary).units)
    assert colours(case) == [in_reports[unit.name] for unit in case.units]
    assert len({*colours(case)}) == 6


def test_a_year_is_shown_by_month_technology_owner_and_place(tmp_path):
    kinds = ["Steam", "Gas", "Diesel"]
    fleet = [
        generator(
            f"G{k}", 10 + k, 10, bus=1, inertia_s=5, technology=kinds[k % 3], owner=f"O{k % 2}"
        )
        for k in range(18)
    ]
    places = [
        {"bus": b, "load_mw": 1, "load_mvar": 0, "latitude": 50 + b, "longitude": b} for b in (1, 2)
    ]
    case = scenario(
        buses=places,
        branches=[{"from_bus": 1, "to_bus": 2, "r_pu": 0, "x_pu": 0.1}],
        profiles={"time": pd.date_range("2026-01-01", periods=730, freq="12h"), "demand": 100},
        time={"interval_minutes": 720, "representative_days": 1},
        demand={"mw": "demand"},
        generator=fleet,
        inverter=[inverter("W", "gfl", 50, bus=2)],
        stability={"inertia_floor": {"limit_mws": 100}},
        market={"pricing": "tariff"},
    )
    result = run(case)
    page = reports.write_run_report(result.tables, result.summary, tmp_path)
    drawn = {path.stem for path in (tmp_path / "figures").iterdir()}
    assert {"supply", "months", "stability_payments", "map", "revenue_and_cost_by_owner"} <= drawn
    assert all(f"Settlement by {by}" in visible(page) for by in ("technology", "owner", "unit"))

    sheet = Sheet("", narrow=False)
    Seasons(RunView(result.tables, result.summary)).supply().draw(sheet)
    demand = sheet.figure.axes[0].lines[0].get_ydata()
    assert demand[:2] == pytest.approx([31 * 2.4, 28 * 2.4])  # 100 MW is 2.4 GWh a day.


@pytest.mark.parametrize(("is_scaled", "costs"), [(True, [5, 20]), (False, [10, 10])])
def test_a_sweep_scales_the_fixed_cost_of_wind_or_warns(is_scaled, costs):
    case = scenario(
        time={"intervals": 1},
        demand={"mw": 50},
        generator=[generator("G", 10, 100)],
        inverter=[inverter("W", "gfl", 20, fixed_cost_per_year=10 * 8760)],
        wind={"scale_fixed_cost": is_scaled},
    )
    found = sweep(case, {WIND: [10, 40]}, workers=1)
    assert found.measures.query("unit == 'W'").fixed_cost.tolist() == pytest.approx(costs)
    assert any("did not change with their capacity" in f for f in found.findings) != is_scaled


def test_the_day_that_is_drawn_has_its_own_date():
    """The day of middling demand stands for all three, so the first has its rows too."""
    case = scenario(
        profiles={"time": pd.date_range("2026-01-01", periods=3), "demand": [10, 20, 30]},
        time={"interval_minutes": 1440, "representative_days": 1},
        demand={"mw": "demand"},
        generator=[generator("G", 10, 100)],
    )
    result = run(case)
    [day] = RunView(result.tables, result.summary).dearest_day.intervals.itertuples()
    assert (pd.Timestamp(day.time).day, day.demand_mw) == (2, 20)


def test_a_headline_says_when_the_cheapest_design_sheds_demand(tmp_path):
    """G's 200 MW serve a demand of 50, and not one of 300."""
    case = scenario(
        demand={"mw": 50}, generator=[generator("G", 30, 200)], investment={"stays": ["G"]}
    )
    invest(case, ["spot"], vary={"demand.mw": [50, 300]}, out=tmp_path, workers=1)
    served, short = visible(tmp_path / "report.html", "</h1>").split(". With ")
    assert served.endswith("the spot market settles on a secure fleet")
    assert "the spot market sheds demand, yet settles" in short
