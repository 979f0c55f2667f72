"""The figures of the converter experiments."""
