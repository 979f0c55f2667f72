"""The pages on strategic bidding."""
