"""`stabmarket compare`."""


def compare() -> None:
    raise NotImplementedError
