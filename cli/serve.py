"""`stabmarket serve`."""


def serve() -> None:
    raise NotImplementedError
