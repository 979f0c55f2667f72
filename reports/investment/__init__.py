"""The report on investment under each market design."""
