"""`stabmarket learn`."""


def learn() -> None:
    raise NotImplementedError
