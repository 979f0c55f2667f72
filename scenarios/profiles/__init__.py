"""Profiles: numbers that change with time, from one file or several."""

from .collection import Profiles, read_profiles
from .profile import Profile

__all__ = ["Profile", "Profiles", "read_profiles"]
