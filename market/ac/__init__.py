"""A cleared interval on the full AC grid: as a MATPOWER case, and through a power flow."""
