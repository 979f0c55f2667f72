"""A dive from the relaxation to whole machines.

Each step takes the machine that is most in doubt, raises its fullest hours to 1 and solves again.
Rounding up keeps a schedule secure, and the relaxation then lets go of the machines that it no
longer needs.
"""

from dataclasses import dataclass

import numpy as np

from ..window.batteries import BURNING, battery_columns
from .relaxation import DECISIONS, ROUNDS, Relaxation

WHOLE = 1e-6
THOROUGH_EVERY = 5
ROUGHLY = 2e-3
"""While machines are in doubt, a limit may be missed by this share."""


@dataclass(frozen=True)
class Dive:
    sure: float
    """Any binary above this is raised at once."""
    share: float
    """Of the chosen machine's fullest hour, which its other hours need to be raised with it."""
    keeps_whole: bool
    """Whether a binary that has reached 1 by itself must stay there."""

    def run(self, relaxation: Relaxation) -> bool:
        """Leave a solved relaxation at a whole commitment. False at a dead end."""
        periods = relaxation.periods
        binaries = np.hstack([periods.table(name) for name in DECISIONS])
        problem = periods.problems[0]
        m, machines = problem.model, problem.interval.system.machines
        sizes = (
            np.array([machines[g].rating_mva for g in m.on] + [0] * (binaries.shape[1] - len(m.on)))
            + 1
        )
        is_decided = relaxation.is_free[binaries]
        for step in range(ROUNDS + binaries.size):
            values = relaxation.values[binaries] * is_decided
            doubt = values * (values > WHOLE) * (values < 1 - WHOLE)
            if doubt.any():
                chosen = int(((doubt**2).sum(axis=0) * sizes).argmax())
                raised = (values if self.keeps_whole else doubt) >= self.sure
                raised[:, chosen] |= doubt[:, chosen] >= self.share * doubt[:, chosen].max()
                fullest = binaries[doubt[:, chosen].argmax(), chosen]
                relaxation.separate(ROUGHLY, thorough=step % THOROUGH_EVERY == 0)
                if not _stepped(relaxation, binaries[raised], fullest):
                    return False
            elif not (
                relaxation.separate()
                or turn_batteries(relaxation)
                or relaxation.hold_locally(fixed=False, whole=True)
            ):
                return True
            elif not relaxation.solve():
                return False
        return False


def _stepped(relaxation: Relaxation, raised: np.ndarray, fullest: int) -> bool:
    """Failing all of them, raise the fullest alone. Failing that too, lower it.

    Pumped storage that generates more than it pumps has its pumping lowered first.
    """
    before = relaxation.lower.copy(), relaxation.upper.copy()
    for columns, lowered in (raised, _generating_pumps(relaxation)), ([fullest], []):
        relaxation.lower[np.setdiff1d(columns, lowered)] = 1
        relaxation.upper[np.intersect1d(columns, lowered).astype(int)] = 0
        if relaxation.solve():
            return not relaxation.separate(ROUGHLY, thorough=False) or relaxation.solve()
        relaxation.lower, relaxation.upper = (bounds.copy() for bounds in before)
    relaxation.upper[fullest] = 0
    return relaxation.solve()


def _generating_pumps(relaxation: Relaxation) -> np.ndarray:
    """The binaries for pumping, of the pumped storage that is a net generator at the time."""
    periods, m = relaxation.periods, relaxation.periods.problems[0].model
    units = list(m.condensing)
    gives = relaxation.values[periods.table("p")[:, units]] > WHOLE
    return periods.table("condensing")[gives & np.isin(units, list(m.charge))]


def turn_batteries(relaxation: Relaxation) -> bool:
    """Hold to one direction each battery that charges and discharges at once. True if any."""
    periods, values = relaxation.periods, relaxation.values
    p, charge, charging = (battery_columns(periods, name) for name in ("p", "charge", "charging"))
    burns = np.minimum(values[charge], values[p] + values[charge]) > BURNING
    relaxation.lower[charging[burns]] = relaxation.upper[charging[burns]] = values[p[burns]] < 0
    return bool(burns.any())
