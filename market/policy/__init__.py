"""Experiments on market rules: comparisons, measures and entry."""
