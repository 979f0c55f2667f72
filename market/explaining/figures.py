"""Numbers with enough digits for a reader to repeat the sums."""


def figure(value: float) -> str:
    """To two decimals, unless it is whole."""
    return f"{round(value, 2) + 0.0:,.2f}".removesuffix(".00")
