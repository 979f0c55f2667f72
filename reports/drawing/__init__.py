"""What the figures of every report are made of."""
