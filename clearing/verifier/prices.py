"""The rules that prices obey. Whether they are the optimal ones takes a solver to tell."""

import numpy as np

from .faults import LAST_DECIMAL, PENNY, Check, Faults
from .run import Run


def check_energy_prices(run: Run) -> Faults:
    if run.network.model == "copper":
        price = run.energy_prices.price
        usual = np.sort(price, axis=1)[:, [price.shape[1] // 2]]
        check = Check("price", run.bus_names, 2 * LAST_DECIMAL)
        yield from check.equal("price", price, usual, "the one balance of a copper plate")


def check_stability_prices(run: Run) -> Faults:
    providers = ~run.fleet.gfl
    stored, cap = run.stability_prices, run.settings.market.price_cap
    price, pivotal = stored.price, stored.pivotal == 1
    left_out = run.schedule.stability_accepted[:, providers] == 0
    check = Check("price", np.array(run.fleet.names)[providers].tolist(), PENNY)

    has = "has a stability price of {}"
    yield from check.where(price < 0, has + ", below 0", price)
    yield from check.at_most(price, cap, has + ", above the cap of {}")
    yield from check.at_least(price, stored.lower, has + ", below its lower bound of {}")
    yield from check.at_most(price, stored.upper, has + ", above its upper bound of {}")
    yield from check.at_least(
        np.where(pivotal, price, np.nan), cap, has + " while pivotal, not the cap of {}"
    )
    yield from check.where(left_out & (price > 0), has + ", but is not accepted", price)
    yield from check.where(left_out & pivotal, "is pivotal, but is not accepted")
