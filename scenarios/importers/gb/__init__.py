"""A year of Great Britain, from the user's own copies of public files."""

from .drafting import draft_gb
from .files import holds_gb

__all__ = ["draft_gb", "holds_gb"]
