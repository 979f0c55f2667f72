"""The converter experiments' figures and findings, from the tables whose names start with `dq_`."""

from .told import findings, sections

__all__ = ["findings", "sections"]
