"""The studies of Chu and Teng's paper."""
