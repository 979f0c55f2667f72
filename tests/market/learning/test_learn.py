import pytest

from stabmarket.agents import Strategy, marked_up, register_strategy
from stabmarket.market import run
from stabmarket.market.learning import learn
from stabmarket.scenarios import ScenarioError, load
from support import generator, scenario


def using(case, units, strategy, **options):
    key = f"generator.{units}.strategy"
    return case.replace({key: strategy, f"{key}_options": options})


def actions_of(found, unit):
    return found.actions.action[found.actions.unit == unit].tolist()


def test_under_pay_as_bid_the_learner_finds_the_misreport(duopoly):
    """Its usual grid gives A seven different energy bids, of which 15 is the best."""
    found = learn(using(duopoly, "A", "learner"), 200)
    assert actions_of(found, "A")[:2] == ["truthful", "truthful"]
    assert actions_of(found, "A")[-1] == "energy +50%"
    assert found.actions.profit.tolist()[-2:] == pytest.approx([250, 0])
    last = found.days.iloc[-1]
    assert [last.consumer_bill, last.bill_change, last.cost_change] == pytest.approx([750, 250, 0])
    assert found.summary["runs"] == 7 + 2  # And two stability bids. All other days are reused.


def test_learning_follows_the_seed(duopoly):
    case = using(duopoly, "A", "learner", energy_markup=[0.25, 0.5])
    first, again, other = (learn(case.replace({"seed": seed}), 12) for seed in (1, 1, 2))
    assert first.actions.equals(again.actions)
    assert actions_of(first, "A") != actions_of(other, "A")
    assert first.findings[0].endswith("Run more days.")


def test_a_portfolio_learns_to_give_up_one_unit_for_the_sake_of_another(portfolio):
    found = learn(using(portfolio, "B", "learner", withheld_share=[1], half_life_days=0.1), 4)
    assert actions_of(found, "B")[-1] == "withhold 100% of MW"
    assert found.actions.profit.tolist()[-3:] == pytest.approx([3000, 0, 0], abs=0.01)


def test_best_responders_take_turns_until_neither_can_gain():
    """Paid as bid, with 100 MW each for a demand of 150.

    Against B's 18, A sells 50 MW at 35 (1,250) and not at 20 (500). Against that, B sells 100 MW
    at 28. Undercutting B at 20 would then give A only 1,000.
    """
    rivals = {"strategy": "best_response", "strategy_options": {"energy_adder": [10, 25]}}
    units = [generator("A", 10, **rivals), generator("B", 18, **rivals), generator("C", 40)]
    found = learn(
        scenario(demand={"mw": 150}, market={"pricing": "pay_as_bid"}, generator=units), 6
    )
    bills = [1900, 1900, 100 * 18 + 50 * 35, *[100 * 28 + 50 * 35] * 4]
    assert found.days.consumer_bill.tolist() == pytest.approx(bills, abs=0.01)
    assert found.days.cost_change.iloc[-1] == pytest.approx(50 * (18 - 10), abs=0.01)


def test_a_day_with_no_secure_schedule_is_recorded_and_then_shunned(lone_machine):
    case = using(lone_machine, "G", "learner", withholds_stability=[True], half_life_days=0.1)
    found = learn(case, 4)
    assert found.days.status.tolist() == ["cleared", "cleared", "insecure", "cleared", "cleared"]
    assert found.days.consumer_bill.isna().sum() == 1
    assert "On 1 of 4 days the bids left no secure schedule" in found.findings[0]


def test_a_strategy_with_end_day_is_kept_and_others_draw_afresh(duopoly):
    @register_strategy("creep")
    class Creep(Strategy):
        _profits: tuple = ()

        def bid(self, truthful, situation):
            return marked_up(truthful, energy_adder=1 + sum(self._profits) / 50)

        def end_day(self, profit):
            self._profits += (profit,)

    found = learn(using(duopoly, "A", "creep"), 3)
    assert found.days.consumer_bill.tolist() == pytest.approx([500, 550, 600, 700])

    noisy = using(using(duopoly, "A", "noisy"), "B", "learner", energy_markup=[1])
    bills = learn(noisy, 3).days.consumer_bill
    assert bills.nunique() == 4
    assert bills[1] == pytest.approx(run(noisy).summary["consumer_bill"])


def test_any_day_can_be_run_again_and_verified():
    changes = {"time.start": "2026-01-05 18:00", "time.intervals": 1, "market.charge_to": "gfl"}
    found = learn(load("three_bus", changes | {"market.make_whole": True}), 2)
    assert len(found.summary["learners"]) == 6
    result = run(found.scenario_on(2))
    assert result.summary["faults"] == []
    assert result.summary["consumer_bill"] == pytest.approx(found.days.consumer_bill[2])
    assert result.settlement.profit.tolist() == found.actions.query("day == 2").profit.tolist()


def test_nothing_to_learn_is_refused(duopoly):
    with pytest.raises(ScenarioError, match="no unit learns"):
        learn(using(duopoly, "*", "markup"))
    with pytest.raises(ScenarioError, match="days must be"):
        learn(duopoly, 0)
