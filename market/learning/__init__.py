"""Strategic bidding: repeated days on which bidders learn, and each one's gain from deviating."""

from .deviating import deviate
from .repeating import learn
from .stored import Deviations, Learning, open_deviations, open_learning

__all__ = ["Deviations", "Learning", "deviate", "learn", "open_deviations", "open_learning"]
