"""Time-domain checks of a cleared interval."""
