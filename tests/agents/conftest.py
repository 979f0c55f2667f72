import pytest

from stabmarket.agents.strategies import STRATEGIES


@pytest.fixture(autouse=True)
def forget_registered_strategies():
    before = dict(STRATEGIES)
    yield
    STRATEGIES.clear()
    STRATEGIES.update(before)
