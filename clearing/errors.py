"""The ways in which clearing can fail."""

from collections.abc import Iterator
from contextlib import contextmanager

REMEDY = (
    "The usual cause is numbers of very different sizes: look at demand.shedding_cost, the bids, "
    "the ratings and the impedances. Otherwise try --solver scip, another --gap or a simpler "
    "network.model"
)


class BidError(ValueError):
    """A bid breaks the market's rules. It is refused, never repaired."""


class NoSecureSchedule(Exception):
    """An interval has no schedule that meets every enforced limit."""


class SolverError(RuntimeError):
    """A solver is missing, failed or reached a limit."""


class NumericalError(SolverError):
    """Every route to an answer failed. The message says neither where nor what to do."""


@contextmanager
def solving(what: str) -> Iterator[None]:
    """Make a solver's failure say where it happened, and what may help."""
    try:
        yield
    except SolverError as error:
        remedy = f". {REMEDY}" if isinstance(error, NumericalError) else ""
        raise SolverError(f"in {what}, {error}{remedy}") from error
