"""The ways in which clearing can fail."""


class BidError(ValueError):
    """A bid breaks the market's rules. It is refused, never repaired."""


class NoSecureSchedule(Exception):
    """An interval has no schedule that meets every enforced limit."""


class SolverError(RuntimeError):
    """A solver is missing, failed or reached a limit."""
