"""Strategic bidding over repeated days."""
