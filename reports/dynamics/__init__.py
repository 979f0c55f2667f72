"""The pages of the time-domain checks."""
