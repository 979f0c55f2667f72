"""Each study of a case small enough to work out on paper: see `plain`."""

import numpy as np
import pytest

from stabmarket.market.studies import study

pytestmark = pytest.mark.usefixtures("solved")


def test_violations_count_the_response_that_was_not_bought(plain):
    found = study(plain.replace({"generator.*.stability_cost": 7}), "violations")
    rates = found.tables["violations"].pivot(index="wind_mw", columns="criterion", values="rate")
    assert rates.frequency.to_dict() == {mw: float(mw < 25) for mw in range(0, 61, 5)}
    assert rates.frequency_without_synthetic_inertia.eq(1).all()
    assert found.result(10).stability.secure.tolist() == [0]


def test_violations_count_no_more_response_than_the_headroom(plain):
    """A alone serves 215 MW less the wind, and has 25 MW to spare from 40 MW of wind."""
    table = study(plain.replace({"demand.mw": 215}), "violations").tables["violations"]
    rates = table[(table.criterion == "frequency") & (table.wind_mw >= 25)]
    assert rates.wind_mw[rates.rate > 0].tolist() == [25, 30, 35]


def test_interactions_cost_the_response_and_the_second_machine(plain):
    """Half-hours, so that a cost per interval would show."""
    found = study(plain.replace({"time.interval_minutes": 30}), "interactions")
    table = found.tables["interactions"].set_index(["frequency", "synthetic_inertia"])
    assert table.cost_per_hour[0, 0] == pytest.approx(500)
    expected = {(0, 0): 0, (1, 0): 525, (1, 1): 25}
    assert table.added_per_hour.to_dict() == pytest.approx(expected, abs=0.01)


def test_synthetic_inertia_saves_the_second_machine_once_there_is_enough(plain):
    table = study(plain, "services").tables["services"]
    savings = table.saving_per_hour[table.synthetic_inertia == 1].tolist()
    assert savings == pytest.approx([0, 0, 500, 500, 500, 500], abs=0.01)


def test_commitment_shows_the_second_machine(plain):
    changes = {"wind.capacity_mw": 20, "stability.gscr": {"limit": 2.5}}
    table = study(plain.replace(changes), "commitment").tables["commitment"]
    assert table.online_mw.tolist() == [200, 400]
    assert table.net_demand_mw.tolist() == [80, 80]
    assert table.gscr.tolist() == pytest.approx([200 / 0.2 / 20, 400 / 0.2 / 20])


def test_a_is_pivotal_until_wind_lets_b_take_its_place(plain):
    table = study(plain.replace({"market.pricing": "none"}), "prices").tables["prices"]
    assert table.price[table.unit == "A"].tolist() == pytest.approx([100_000] * 2 + [500] * 4)


def test_boundaries_follow_the_conditions(plain):
    table = study(plain.replace({"stability.gscr": {"limit": 4}}), "boundaries").tables[
        "boundaries"
    ]
    sg, gfl = table.sg_mw, table.gfl_mw
    frequency = (sg * 30 / 200 >= 25) & (sg * 5 / 50 + gfl * 10 / 50 >= 25)
    expected = np.where(table.criterion == "gscr", sg / 0.2 >= 4 * gfl, frequency)
    assert table.secure.tolist() == expected.astype(int).tolist()
