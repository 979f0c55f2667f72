"""The report of the studies."""
