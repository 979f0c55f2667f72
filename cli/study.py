"""`stabmarket study`."""


def study() -> None:
    raise NotImplementedError
