"""A bidding game for a class, played with files. `docs/teaching.md` describes it."""

from .game import Game

__all__ = ["Game"]
