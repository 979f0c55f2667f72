"""The whole grid as phasors, in ANDES."""
