"""`stabmarket fit`."""


def fit() -> None:
    raise NotImplementedError
