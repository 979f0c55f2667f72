"""A bidding game for a class, played with files. `docs/game.md` describes it."""

from .game import Game

__all__ = ["Game"]
