"""`stabmarket entry`."""


def entry() -> None:
    raise NotImplementedError
