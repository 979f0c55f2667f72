"""`stabmarket simulate`."""


def simulate() -> None:
    raise NotImplementedError
