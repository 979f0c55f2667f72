"""A result shows itself in a notebook, and draws its figures one by one."""

import matplotlib
import matplotlib.pyplot as plt
import pytest
from matplotlib.figure import Figure

from stabmarket.market import run
from stabmarket.scenarios import load
from support import generator, scenario

FIGURES = {
    "dispatch": "Who supplied the power",
    "capacity_online": "Synchronous generators online",
    "indices": "How close the grid came",
    "binding": "Which criteria bound",
    "energy_price": "The price of energy",
    "stability_prices": "The price of stability",
    "revenue_and_cost": "Revenue against cost",
}


@pytest.fixture(scope="module")
def gale():
    return run(load("three_bus", {"time.start": "2026-01-05 19:00", "time.intervals": 1}))


@pytest.fixture(scope="module")
def plain():
    """50 MW for an hour at 10, with no criterion."""
    return run(scenario(demand={"mw": 50}, generator=[generator("<b>$A$", 10)]))


def words_of(figure):
    return " ".join(text.get_text() for text in figure.texts)


@pytest.mark.parametrize(("name", "title"), FIGURES.items())
def test_each_figure_is_the_reports_and_pyplot_will_not_show_it_again(gale, name, title):
    open_before = plt.get_fignums()
    figure = getattr(gale.plot, name)()
    assert isinstance(figure, Figure)
    assert title in words_of(figure)
    assert plt.get_fignums() == open_before
    assert f"{name}()" in repr(gale.plot)


def test_a_figure_shows_as_a_picture_and_leaves_the_users_style_alone(plain):
    with matplotlib.rc_context({"font.size": 20}):
        picture, _ = plain.plot.dispatch()._repr_png_()
        assert matplotlib.rcParams["font.size"] == 20
    assert picture.startswith(b"\x89PNG")


def test_a_figure_with_nothing_to_draw_says_why(plain):
    assert words_of(plain.plot.indices()) == "The scenario uses no stability criterion."
    assert words_of(plain.plot.stability_prices()) == "No unit had a stability price."
    assert words_of(plain.plot.stored_energy()) == "There is no battery."
    for figure in plain.plot.service_prices(), plain.plot.revenue_by_service():
        assert words_of(figure) == "No service had a price of its own."


def test_a_result_shows_its_findings_and_keeps_names_as_text(plain):
    html = plain._repr_html_()
    assert "the total cost of 500 GBP over 1 hour" in html
    assert "&lt;b&gt;$A$" in html
    assert "<b>" not in html
