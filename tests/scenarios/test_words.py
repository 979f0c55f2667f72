"""A word that is chosen from a list may be in any letter case."""

import pytest
from typer.testing import CliRunner

from stabmarket.cli import app
from stabmarket.market import run
from stabmarket.market.pricing import RULES
from stabmarket.market.spelling import as_registered
from support import generator, scenario


@pytest.mark.parametrize(
    ("key", "word"),
    [
        ("network.model", "DC"),
        ("network.model", "Linear_AC"),
        ("market.charge_to", "GFL"),
        ("market.price_scope", "Horizon"),
        ("stability.method", "Fitted"),
        ("inverter.W.control", "GFM"),
        ("profiles.date_order", "YMD"),
        ("profiles.gaps", "Hold"),
    ],
)
def test_a_word_in_capitals_is_the_same_word(sample, key, word):
    assert sample.load({key: word}) == sample.load({key: word.lower()})


def test_names_keep_their_case_and_a_wrong_word_is_shown_as_written(sample):
    assert sample.load({"name": "DC"}).name == "DC"
    assert 'not the text "SDP"' in sample.refusal({"network.model": "SDP"})


def one_unit(pricing, strategy):
    units = [generator("A", 10, strategy=strategy)]
    return scenario(demand={"mw": 5}, market={"pricing": pricing}, generator=units)


def test_a_rule_and_a_strategy_run_as_they_are_registered():
    assert run(one_unit("VCG", "Truthful")).scenario == one_unit("vcg", "truthful")
    done = CliRunner().invoke(app, ["check", "three_bus", "--set", "market.pricing=VCG"])
    assert done.exit_code == 0


def test_a_plug_in_keeps_its_own_spelling(monkeypatch):
    monkeypatch.setitem(RULES, "VCG", RULES["none"])
    for name in "VCG", "vcg", "Vcg":
        assert as_registered(one_unit(name, "truthful")).settings.market.pricing == name
