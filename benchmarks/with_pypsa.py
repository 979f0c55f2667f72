"""A reduced pglib-uc instance, solved by PyPSA."""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

import dask  # noqa: F401  (xarray would import it on the clock.)
import highspy
import numpy as np
import pandas as pd
import pypsa

from .measuring import Found


def commit(instance: str, gap: float, time_limit_s: float) -> Found:
    """The model goes to HiGHS in memory, which is PyPSA's fastest way."""
    data = json.loads(Path(instance).read_text(encoding="utf-8"))
    thermal = pd.DataFrame.from_dict(data["thermal_generators"], orient="index")
    network = pypsa.Network()
    network.set_snapshots(range(data["time_periods"]))
    network.add("Bus", "bus")
    network.add("Load", "demand", bus="bus", p_set=pd.Series(data["demand"]))
    _add_thermal(network, thermal)
    _add_renewable(network, data["renewable_generators"])

    model = network.optimize.create_model(include_objective_constant=False)
    must_run = thermal.index[thermal.must_run == 1].tolist()
    model.add_constraints(model["Generator-status"].sel(name=must_run) == 1, name="must-run")
    options = {"mip_rel_gap": gap, "time_limit": time_limit_s, "threads": 1}
    _, condition = network.optimize.solve_model(
        solver_name="highs", solver_options=options, io_api="direct"
    )

    found: Found = {"version": version("pypsa"), "highs": version("highspy")}
    if condition == "time_limit":
        found["stopped"] = f"at its limit of {time_limit_s:g} s"
    elif condition != "optimal":
        raise RuntimeError(f"PyPSA ended as {condition}")
    info = model.solver_model.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        found |= {"cost": info.objective_function_value, "gap": info.mip_gap}
    return found


def _add_thermal(network: pypsa.Network, units: pd.DataFrame) -> None:
    """pglib-uc's ramps also limit the output above minimum at a start or stop. PyPSA's do not."""
    least, most = units.power_output_minimum, units.power_output_maximum
    first = np.minimum(units.ramp_startup_limit, least + units.ramp_up_limit)
    last = np.minimum(units.ramp_shutdown_limit, least + units.ramp_down_limit)
    low, high = (units.piecewise_production.str[end].str["cost"].astype(float) for end in (0, -1))
    slope = (high - low) / (most - least)
    network.add(
        "Generator",
        units.index,
        bus="bus",
        committable=True,
        p_nom=most,
        p_min_pu=least / most,
        marginal_cost=slope,
        stand_by_cost=low - slope * least,
        start_up_cost=units.startup.map(lambda kinds: kinds[0]["cost"]),
        min_up_time=units.time_up_minimum,
        min_down_time=units.time_down_minimum,
        up_time_before=units.time_up_t0,
        down_time_before=units.time_down_t0,
        p_init=units.power_output_t0,
        ramp_limit_up=(units.ramp_up_limit / most).clip(upper=1),
        ramp_limit_down=(units.ramp_down_limit / most).clip(upper=1),
        ramp_limit_start_up=(first / most).clip(upper=1),
        ramp_limit_shut_down=(last / most).clip(upper=1),
    )


def _add_renewable(network: pypsa.Network, units: dict[str, Any]) -> None:
    least, most = (
        pd.DataFrame({name: unit[f"power_output_{end}"] for name, unit in units.items()})
        for end in ("minimum", "maximum")
    )
    size = most.max().clip(lower=1)
    network.add(
        "Generator",
        most.columns,
        bus="bus",
        p_nom=size,
        p_min_pu=least / size,
        p_max_pu=most / size,
    )
