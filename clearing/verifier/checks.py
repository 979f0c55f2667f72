"""The list of checks, and the function that runs them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...scenarios import Scenario
from . import (
    accounts,
    balances,
    criteria,
    flows,
    intertemporal,
    limits,
    outages,
    payments,
    prices,
    revenues,
    stores,
)
from .blocks import BrokenBlocks, blocks_in
from .run import StoredRun
from .violations import Violation

CHECKS = (
    limits.check_register,
    limits.check_power,
    limits.check_reactive_power,
    limits.check_services,
    limits.check_acceptance,
    intertemporal.check_starts,
    intertemporal.check_minimum_times,
    intertemporal.check_ramps,
    stores.check_stores,
    balances.check_demand,
    balances.check_balances,
    balances.check_totals,
    flows.check_network,
    outages.check_outages,
    criteria.check_criteria,
    prices.check_energy_prices,
    prices.check_stability_prices,
    prices.check_service_prices,
    payments.check_costs,
    payments.check_mitigation,
    revenues.check_energy,
    revenues.check_stability,
    revenues.check_charges,
    accounts.check_consumers,
    accounts.check_weights,
)


def verify(
    scenario: Scenario, tables: Mapping[str, pd.DataFrame], summary: Mapping[str, Any]
) -> list[Violation]:
    """Every violation in a run, in order of interval. A sound run has none.

    Parameters
    ----------
    scenario
        What was run.
    tables
        By file stem, such as `schedule`. Damage to one is itself a violation, and every check that
        does not need the damaged cells still runs.
    summary
        The run's `summary.json`.

    Examples
    --------
    >>> from stabmarket import load, run
    >>> result = run(load("three_bus", {"time.intervals": 1}))
    >>> verify(result.scenario, result.tables, result.summary)
    []
    """
    faults: list[Violation] = []
    sums = accounts.Sums(scenario)
    with np.errstate(divide="ignore", invalid="ignore"):
        try:
            for block in blocks_in(scenario, tables):
                run = StoredRun(block.scenario, block.tables, summary, block.weight)
                found = [*run.damage, *(fault for check in CHECKS for fault in check(run))]
                faults += [fault.later(block.span.start) for fault in found]
                sums.add(run)
        except BrokenBlocks as error:
            faults.append(Violation("table", None, *error.args))
        else:
            faults += [*accounts.check_settlement(run, sums), *accounts.check_summary(run, sums)]
    if "blocks" in tables:  # Each block has read the tables of the whole run.
        faults = list(dict.fromkeys(faults))
    return sorted(faults, key=lambda fault: -1 if fault.interval is None else fault.interval)
