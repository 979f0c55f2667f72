"""Fits two inertia constants to NESO's record for 2023. It reads nothing of 2024's.

With no floor, the dispatch does not depend on them. So one run gives the combined-cycle MVA on line
in each hour, and least squares gives the constants. The record has NESO's own actions in it, so
only the hours in which our market is well clear of the floor are used.
"""

import argparse
from pathlib import Path

import numpy as np
from common import WITHOUT_THE_FLOOR, by_technology, record, simulated

CLEAR_OF_THE_FLOOR_GW = 6
"""Of combined-cycle output."""


def main(data: Path, out: Path) -> None:
    result = simulated(data, out / "market2023", 2023, WITHOUT_THE_FLOOR)
    inertia, gas_gw = (by_technology(result, key) / 1000 for key in ("inertia_mws", "p_mw"))
    assumed = next(unit.inertia_s for unit in result.scenario.units if unit.technology == "CCGT")
    rest = record(data, 2023).outturn[inertia.index] - inertia.drop(columns="CCGT").sum(axis=1)
    sizes = np.column_stack([inertia.CCGT / assumed, result.intervals.demand_mw / 1000])
    used = rest.notna() & (gas_gw.CCGT > CLEAR_OF_THE_FLOOR_GW)
    (gas, demand), *_ = np.linalg.lstsq(sizes[used], rest[used])
    errors = sizes[used] @ [gas, demand] - rest[used]
    print(f"Combined-cycle gas: {gas:.2f} s. Demand: {demand:.2f} s.")
    print(f"Over {used.sum():,} hours, the mean absolute error is {errors.abs().mean():.1f} GVA.s.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of Great Britain's data")
    parser.add_argument("out", type=Path, help="where the run goes")
    main(**vars(parser.parse_args()))
