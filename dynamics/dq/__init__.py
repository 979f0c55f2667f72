"""Inverters and lines in the dq frame."""
