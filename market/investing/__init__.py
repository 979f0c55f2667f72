"""Who retires and who builds, under each market design. See `docs/investment.md`."""

from .designs import invest

__all__ = ["invest"]
