"""The converter experiments for a scenario, as tidy tables."""

import math
from collections.abc import Iterator

import pandas as pd

from ...scenarios import Scenario
from .bench import Bench
from .loadings import critical_gscr, loses_damping
from .parameters import Parameters
from .trials import Trial, opened_line, raised_impedance, small_disturbance

_ZP = {"within": 0.45, "near": 0.8, "beyond": 1.2}
_VOLTAGE = {"within": 0.15, "beyond": 0.3}
_SHARES_OF_CRITICAL = {"within": 1.1, "beyond": 0.9}
_SERIES = ["case", "time_s", "unit", "frequency_hz", "voltage_pu", "p_pu", "q_pu"]
_STRONG = 10.0


def experiments(
    scenario: Scenario, parameters: Parameters | None = None
) -> dict[str, pd.DataFrame]:
    """The paper's three experiments and the critical gSCR. `docs/dynamics.md` has the tables.

    Parameters
    ----------
    scenario
        It gives the grid and the inverters.
    parameters
        The inverters' control settings.

    Examples
    --------
    >>> from stabmarket import load
    >>> "dq_boundary" in experiments(load("three_bus"))
    True
    """
    parameters = parameters or Parameters()
    bench = Bench.of(scenario, parameters.grid_r_over_x)
    critical = critical_gscr(parameters, nominal_hz=bench.nominal_hz)
    gscrs = {} if math.isnan(critical) else _SHARES_OF_CRITICAL
    trials = {
        "pll": {case: raised_impedance(bench, parameters, zp) for case, zp in _ZP.items()},
        "damping": {
            case: small_disturbance(bench, parameters, share * critical, critical)
            for case, share in gscrs.items()
        },
        "collapse": {case: opened_line(bench, parameters, v) for case, v in _VOLTAGE.items()},
    }
    cases = [
        {"experiment": name, "case": case, **trial.facts}
        for name, pair in trials.items()
        for case, trial in pair.items()
    ]
    boundary = _boundaries(scenario, bench, parameters)
    return {
        **{f"dq_{name}": _series(pair) for name, pair in trials.items()},
        "dq_cases": pd.DataFrame(cases),
        "dq_boundary": pd.DataFrame(boundary, columns=["case", "gfls", "gscr"]),
        "dq_parameters": _settings(parameters),
    }


def boundary_gscr(bench: Bench, parameters: Parameters, output: float = 1.0) -> float:
    """The gSCR at which the bench's inverters lose their damping. NaN if there is none."""
    strong = bench.grown(bench.gscr(output) / _STRONG)
    loading = loses_damping(lambda k: strong.grown(k).at_nominal_voltage(output), parameters)
    return _STRONG / loading if math.isfinite(loading) else math.nan


def _boundaries(
    scenario: Scenario, bench: Bench, parameters: Parameters
) -> Iterator[tuple[str, float, float]]:
    def alone(**changes: float) -> float:
        changed = parameters.model_copy(update={"gfl": parameters.gfl.model_copy(update=changes)})
        return critical_gscr(changed, nominal_hz=bench.nominal_hz)

    gfl = parameters.gfl
    yield "one", 1, alone()
    if bench.gfls > 1:
        yield "like", bench.gfls, boundary_gscr(bench, parameters)
    with_gfms = Bench.of(scenario, parameters.grid_r_over_x, gfms=True)
    if with_gfms.forming:
        yield "with_gfms", bench.gfls, boundary_gscr(with_gfms, parameters)
    yield "half_output", bench.gfls, boundary_gscr(bench, parameters, 0.5)
    yield "quarter_output", bench.gfls, boundary_gscr(bench, parameters, 0.25)
    yield "faster_pll", 1, alone(pll_kp=2 * gfl.pll_kp, pll_ki=4 * gfl.pll_ki)
    yield "transformer", 1, alone(coupling_x=gfl.coupling_x + 0.15)
    if limited := scenario.stability_at(0).gscr:
        yield "limit", math.nan, limited.limit


def _series(trials: dict[str, Trial]) -> pd.DataFrame:
    tables = [trial.table.assign(case=case)[_SERIES] for case, trial in trials.items()]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=_SERIES)


def _settings(parameters: Parameters) -> pd.DataFrame:
    value, default = (pd.json_normalize(p.model_dump()).iloc[0] for p in (parameters, Parameters()))
    return pd.DataFrame({"value": value, "default": default}).rename_axis("key").reset_index()
