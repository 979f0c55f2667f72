"""`stabmarket deviate`."""


def deviate() -> None:
    raise NotImplementedError
