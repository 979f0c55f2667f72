"""`stabmarket explain`."""


def explain() -> None:
    raise NotImplementedError
