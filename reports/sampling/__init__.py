"""How sure an experiment is, when its inputs were sampled."""
