"""Whole reports, from awkward results, as files and in a browser."""

import base64
import re
from xml.etree import ElementTree

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from stabmarket import reports
from stabmarket.market import run
from stabmarket.reports.comparison import figures as comparison_figures
from stabmarket.reports.run.dispatch import dispatch
from stabmarket.reports.run.view import RunView
from stabmarket.reports.sweep import money as sweep_figures
from stabmarket.reports.sweep.layout import layout
from stabmarket.reports.sweep.view import SweepView
from stabmarket.scenarios import load

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

NAMES = ["<b>x</b>", "=1+1", "$a$", "_x"]
TITLE = '"><script>alert(1)</script>'
TRIANGLE = [(1, 2, 0.1), (2, 3, 0.1), (3, 1, 0.2)]
WIND = "wind.capacity_mw"
INF = float("inf")


@pytest.fixture(scope="module", autouse=True)
def _with_real_figures(really_render):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("stabmarket.reports.drawing.sheet.Chart.render", really_render)
        yield


def awkward(make_run, revenue=900):
    """Everything that can go wrong in a run, under names that mean something to some program."""
    paid = {"energy_revenue": revenue, "stability_revenue": 600, "true_cost": 1400}
    farm = {"kind": "gfm", "source": "wind", "bus": 3, "energy_revenue": -300}
    return make_run(
        {name: paid | {"bus": 1 + i % 2} for i, name in enumerate(NAMES)}
        | {"風力": farm | {"stability_revenue": 500, "capped_revenue": 500}},
        interval_minutes=30,
        intervals={
            "demand_mw": [250, 250, 280, 250],
            "shed_mw": [0, 0, 30, 0],
            "curtailed_mw": [40, 0, 0, 0],
            "shortfall": [0, 0, 1, 0],
        },
        prices={name: {"price": [0, 0.01, 40, 300]} for name in NAMES}
        | {"風力": {"price": 500, "pivotal": [1, 1, 0, 0], "needed_for": "voltage"}},
        criteria={
            "gscr": {"value": [INF, 3, 0, 900], "margin": [INF, 2, -1, 899], "enforced": 0},
            "voltage": {"value": [0.5, 1, INF, -0.1], "margin": [0.5, 0, -INF, 1.1]},
        },
        energy_prices=([30, -5, 30_000, 30], 30),
        name=TITLE,
        currency="$",
        cost_of_stability=None,
        solver="scip",
        notes=["<i>A note.</i>"],
        credits=["<b>A credit.</b>"],
        faults=["<u>A fault.</u>"],
    )


def empty(make_run):
    return make_run({"A": {"p_mw": 0}}, n=1, intervals={"demand_mw": 0}, energy_prices=(0,))


def large(make_run):
    kinds = ["sg", "sg", "gfm", "gfl"]
    units = {
        f"Unit {i} of a station with a long name": {
            "kind": kinds[i % 4],
            "p_mw": 1 + i,
            "energy_revenue": 1e7 * i,
            "stability_revenue": 1e5 * i * (i % 4 < 3),
            "true_cost": 9e8 * (i % 4 < 2),
        }
        for i in range(150)
    }
    wave = 1 + np.sin(np.arange(720) / 4)
    return make_run(
        units,
        n=720,
        interval_minutes=15,
        intervals={"demand_mw": 150 * 151 / 2},
        prices={name: {"price": wave * i} for i, name in enumerate(units) if i % 4 < 3},
        criteria={"frequency": {"value": wave / 2, "margin": 1 - wave / 2}},
    )


def small(make_run, revenue):
    account = {"energy_revenue": revenue, "stability_revenue": 20, "true_cost": 100}
    return make_run({"A": account}, n=2, prices={"A": {"price": 10}}, criteria={"gscr": {}})


@pytest.fixture(scope="module")
def report(tmp_path_factory, make_run, make_sweep):
    """The path of a report by name, written when it is first asked for."""

    def banded(wind, replication):
        return (
            "infeasible" if wind == 2000 else awkward(make_run, 1000 - wind / 9 + 90 * replication)
        )

    def crossed(text, flag, limit, replication):
        return "lost" if (text, flag, limit) == ("_x", True, 3) else small(make_run, 30 * limit)

    def real():
        result = run(load("three_bus", {"time.intervals": 3, "time.lookahead_hours": 1}))
        return result.tables, result.summary

    runs = {
        "real": real,
        "awkward": lambda: awkward(make_run),
        "empty": lambda: empty(make_run),
        "large": lambda: large(make_run),
    }
    sweeps = {
        "banded": lambda: make_sweep(
            {WIND: [0, 1000, 2000, 3000]},
            banded,
            replications=2,
            grid=TRIANGLE,
            name=TITLE,
            credits=["<b>A credit.</b>"],
        ),
        "crossed": lambda: make_sweep({"a.b": NAMES, "c": [True, False], "d": [2, 3, 4]}, crossed),
        "faceted": lambda: make_sweep(
            {"c": [True, False], "a.b": NAMES[:2]}, lambda flag, *_: small(make_run, 90 * flag)
        ),
        "one point": lambda: make_sweep({WIND: [0]}, lambda *_: empty(make_run)),
        "no point": lambda: make_sweep({WIND: [0, 1]}, lambda *_: "failed"),
    }
    comparisons = {
        "compared": lambda: {
            NAMES[0]: awkward(make_run),
            NAMES[2]: make_run({"$a$": {"true_cost": 5}}, currency="$", cost_of_stability=2),
        },
        "currencies": lambda: {"a": empty(make_run), "b": make_run({"A": {}}, currency="EUR")},
    }
    written = {}

    def write(name):
        folder = tmp_path_factory.mktemp("report")
        if name in runs:
            return reports.write_run_report(*runs[name](), folder)
        if name in sweeps:
            return reports.write_sweep_report(*sweeps[name](), folder)
        return reports.write_comparison_report(comparisons[name](), folder)

    return lambda name: written.get(name) or written.setdefault(name, write(name))


@pytest.fixture
def page(browser):
    with browser.new_page() as page:
        yield page


def words_in(svg):
    return [text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


EVERY_REPORT = ["real", "awkward", "empty", "large", "banded", "crossed", "faceted", "one point"]
EVERY_REPORT += ["no point", "compared", "currencies"]

# The least size of a figure's text as it is shown, and any text that leaves the figure.
MEASURE_TEXT = """([svg, width]) => {
    document.body.innerHTML = svg.slice(svg.indexOf("<svg"));
    const figure = document.querySelector("svg"), texts = [...figure.querySelectorAll("text")];
    const frame = figure.getBoundingClientRect(), scale = width / figure.viewBox.baseVal.width;
    const outside = box => box.left < frame.left - 2 || box.right > frame.right + 2
        || box.top < frame.top - 2 || box.bottom > frame.bottom + 2;
    return [
        scale * Math.min(...texts.map(text => parseFloat(getComputedStyle(text).fontSize))),
        texts.filter(text => outside(text.getBoundingClientRect())).map(text => text.textContent),
    ];
}"""


@pytest.mark.system
@pytest.mark.parametrize("name", EVERY_REPORT)
def test_a_page_stands_alone_and_reads_on_a_phone_and_a_desktop(report, page, name):
    errors, requests = [], []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requests.append(request.url))
    for width in 360, 1280:
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(report(name).as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert not re.search(r"\b(nan|inf|None|NaN)\b", page.inner_text("body"))
        images = page.evaluate(
            "[...document.images].map(i => [i.currentSrc, i.clientWidth, i.naturalWidth, i.alt])"
        )
        assert len(images) == len(list(report(name).parent.glob("figures/*.png")))
        for source, shown, natural, alt in images:
            assert natural and alt
            svg = base64.b64decode(source.partition(",")[2]).decode()
            least_px, cut_off = page.evaluate(MEASURE_TEXT, [svg, shown])
            assert least_px >= 9, alt
            assert not cut_off, alt
    assert not errors
    assert {url for url in requests if not url.startswith("data:")} == {report(name).as_uri()}


@pytest.mark.system
@pytest.mark.parametrize("name", ["real", "large", "banded", "compared"])
def test_a_page_prints_with_no_table_cut_off(report, page, name):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1000})  # A4, within its margins.
    page.goto(report(name).as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 680


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("awkward", ["dispatch", "stability_prices", "revenue_and_cost"]),
        ("banded", ["cost_recovery", "stability_prices", "earnings", "grid"]),
        ("compared", ["cost_recovery"]),
    ],
)
def test_names_stay_text(report, page, name, figures):
    page.goto(report(name).as_uri())
    assert not page.locator("b, i, u, script").count()
    assert all(text in page.inner_text("body") for text in [*NAMES, TITLE])
    for figure in figures:
        svg = (report(name).parent / "figures" / f"{figure}.svg").read_bytes()
        assert set(NAMES) <= set(words_in(svg)), figure


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        (
            "real",
            "dispatch capacity_online indices binding stability_prices energy_price "
            "revenue_and_cost",
        ),
        (
            "banded",
            "summary cost_recovery missing_money bill cost_of_stability curtailment "
            "stability_prices binding earnings grid",
        ),
        ("compared", "bill cost_of_stability cost_recovery binding"),
        ("currencies", ""),
        ("no point", ""),
    ],
)
def test_figures_are_saved_beside_the_page(report, name, figures):
    folder = report(name).parent
    expected = {f"{figure}.{kind}" for figure in figures.split() for kind in ("png", "svg")}
    assert {path.name for path in folder.iterdir()} == {"report.html", "figures"}
    assert {path.name for path in (folder / "figures").iterdir()} == expected


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("real", "<code>stabmarket run scenario</code>"),
        ("real", "reconstructed"),
        ("real", "Forecasts are perfect"),
        ("real", "static indices"),
        ("awkward", "<p>&lt;b&gt;A credit.&lt;/b&gt;</p>"),
        ("banded", "<p>&lt;b&gt;A credit.&lt;/b&gt;</p>"),
        ("compared", "<p>&lt;b&gt;A credit.&lt;/b&gt;</p>"),
        ("awkward", "<code>stabmarket run scenario --solver scip</code>"),
        ("awkward", "&lt;u&gt;A fault.&lt;/u&gt;"),
        ("large", "The 30 highest-priced of 113 providers are shown."),
        ("banded", "Why point 5 has none"),
        ("no point", "Why point 1 has none"),
        ("no point", "<code>stabmarket sweep scenario</code>"),
        (
            "compared",
            "The total cost is lowest in “$a$”, at 5 $, and highest in “&lt;b&gt;x&lt;/b&gt;”, "
            "at 5,600 $.",
        ),
        ("compared", "stability is 2 $ in “$a$”. It is unknown in “&lt;b&gt;x&lt;/b&gt;”."),
        ("compared", "runs differ in length (2 hours and 4 hours)"),
        ("currencies", "runs are in different currencies (GBP and EUR)"),
    ],
)
def test_a_page_says(report, name, text):
    assert text in report(name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["banded", "crossed"])
@pytest.mark.parametrize("figure", ["cost_recovery", "bill", "stability_prices", "binding"])
def test_an_unfinished_setting_is_drawn_as_a_gap(report, name, figure):
    svg = (report(name).parent / "figures" / f"{figure}.svg").read_bytes()
    assert "No finished point" in words_in(svg)


def test_a_report_neither_takes_nor_leaves_matplotlib_state(report, make_run, tmp_path):
    with mpl.rc_context({"text.usetex": True, "font.size": 30, "figure.autolayout": True}):
        before = dict(mpl.rcParams.copy()), plt.get_fignums()
        again = reports.write_run_report(*empty(make_run), tmp_path)
        assert (dict(mpl.rcParams.copy()), plt.get_fignums()) == before
    assert again.read_bytes() == report("empty").read_bytes()


@pytest.fixture
def compare(make_run, tmp_path):
    """The page for two runs that have no figure in common, and so are quick to write."""
    runs = {"a": make_run({"A": {}}, network_model="soc"), "b": make_run({"A": {}}, currency="EUR")}
    return lambda **keys: reports.write_comparison_report(runs, tmp_path, **keys).read_text("utf-8")


def test_a_comparison_says_what_differs_only_when_it_is_told(compare):
    assert "What differs" not in compare()
    assert "No key of the scenario differs" in compare(differences={})
    html = compare(differences={f"key.{i}": ["<b>", "x" * 500] for i in range(25)})
    assert "Key 19" in html and "Key 20" not in html and "first 20 of 25 keys" in html
    assert "&lt;b&gt;" in html and "x" * 81 not in html
    with pytest.raises(ValueError, match="seed needs one value for each of 2 runs"):
        compare(differences={"seed": ["1"]})


def test_a_comparison_says_which_runs_are_relaxed(compare):
    assert "need not be physical. That holds for “a” only." in compare()


def test_a_comparison_says_why_a_unit_has_no_bar(make_run, tmp_path):
    fleets = {"A": {"true_cost": 5}}, {"A": {"p_mw": 0}}, {"A": {}}, {"B": {}}
    runs = {str(i): RunView(*make_run(fleet)) for i, fleet in enumerate(fleets)}
    reasons = ["did not run", "no cost", "not in this run"]
    svg, _ = comparison_figures.cost_recovery(runs).render(tmp_path)
    assert [text for text in words_in(svg) if text in reasons] == reasons


@pytest.mark.parametrize("cases", [1, 5])
@pytest.mark.parametrize(
    ("revenues", "marks"),
    [([80], []), ([79.8], ["Falls short"]), ([79.8, 90], ["Falls short in some replications"])],
)
def test_the_narrowest_shortfall_is_marked(make_run, make_sweep, tmp_path, cases, revenues, marks):
    tables, summary = make_sweep(
        {WIND: [0], "b": range(cases)},
        lambda wind, b, replication: small(make_run, revenues[replication]),
        replications=len(revenues),
    )
    svg, _ = sweep_figures.cost_recovery(SweepView(tables, summary)).render(tmp_path)
    assert [text for text in words_in(svg) if text.startswith("Falls short")] == marks


def test_a_comparison_of_nothing_is_refused(tmp_path):
    with pytest.raises(ValueError, match="at least one run"):
        reports.write_comparison_report({}, tmp_path)


def test_a_grid_with_an_island_is_always_laid_out_alike_and_apart():
    branches = pd.DataFrame([*TRIANGLE, (8, 9, -0.1)], columns=["from_bus", "to_bus", "x_pu"])
    units = pd.DataFrame({"bus": [1, 1, 9, 20]}, index=list("ABCD"))
    first, second = (np.array(list(layout(branches, units).values())) for _ in range(2))
    assert np.array_equal(first, second)
    distances = np.linalg.norm(first[:, None] - first, axis=2)
    assert distances[np.triu_indices(10, 1)].min() > 0.03 * distances.max()


@pytest.mark.parametrize(("label", "shown"), [("Steam", "Steam"), ("generator", "G0")])
def test_a_large_fleet_is_stacked_by_any_labels(make_run, tmp_path, label, shown):
    tables, summary = make_run({f"G{k}": {} for k in range(30)})
    tables["units"] = tables["units"].assign(technology=[label] * 28 + ["Hydro", "Diesel"])
    svg, _ = dispatch(RunView(tables, summary)).render(tmp_path)
    assert [name for name in ("Steam", "G0") if f">{name}<".encode() in svg] == [shown]
