"""The pricing rules in a reader's words. `templates/rules.html` has each at length."""

from dataclasses import dataclass

_AT_THE_MARGIN = "A bus's price is the cost of one more MWh there, with the same units running."


@dataclass(frozen=True)
class Rule:
    name: str
    finding: str = ""
    """How it paid, for the findings."""
    price: str = "A provider's price is what the rule pays it for an hour."
    energy_price: str = _AT_THE_MARGIN
    finds_pivotal: bool = False


_BY_SERVICE = "A provider's price is the sum of its services, each at that service's price."

_RULES = {
    "marginal_unit": Rule(
        "marginal unit",
        price="A provider's price is how much more the system would spend to stay secure without "
        "counting on it.",
        finds_pivotal=True,
    ),
    "none": Rule(
        "no stability price",
        "Stability was not priced: a provider was paid only its accepted bids.",
    ),
    "pay_as_bid": Rule(
        "pay as bid",
        "Each unit was paid what it bid and no more, for energy as for stability. Bidders who "
        "knew that would have cause to bid above their costs.",
        energy_price=f"{_AT_THE_MARGIN} Units were paid their bids, and not this price.",
    ),
    "restricted": Rule(
        "restricted",
        "Energy and each service were priced at the margin with the commitment fixed, and side "
        "payments met the machines' bids.",
        _BY_SERVICE,
    ),
    "dispatchable": Rule(
        "dispatchable",
        "Energy and each service were priced as if units could be partly on, with no side payment.",
        _BY_SERVICE,
        "A bus's price is the cost of one more MWh there, if units could be partly on.",
    ),
    "convex_hull": Rule(
        "convex hull",
        "Energy and each service had the uniform prices that leave the least uplift, with no side "
        "payment.",
        _BY_SERVICE,
        "A bus's price is the cost of one more MWh there, if each unit could mix its schedules.",
    ),
    "vcg": Rule(
        "VCG",
        "Each unit was paid its bids, and what the system would lose without the whole unit (VCG).",
        "A provider's price is the part of its payment that is due to its being counted.",
        f"{_AT_THE_MARGIN} Units were paid their worth to the system, and not this price.",
        finds_pivotal=True,
    ),
    "shapley": Rule(
        "Shapley",
        "The providers shared what the system would lose without them all, by Shapley value.",
        "A provider's price is its Shapley share of what the system would lose without them all.",
        finds_pivotal=True,
    ),
    "tariff": Rule(
        "tariff",
        "Each service was paid at a fixed rate, whether or not the system needed it.",
        "A provider's price is the sum of its services, each at the tariff's rate.",
    ),
    "redispatch": Rule(
        "redispatch",
        "Units sold the schedule that ignores stability, and were then moved to the one that ran, "
        "at their bids.",
        energy_price="A bus's price is the cost of one more MWh there in the market that ignores "
        "stability.",
    ),
}


def rule(key: str) -> Rule:
    name = key.replace("_", " ")
    return _RULES.get(key) or Rule(name, f"Stability was priced by {name}, a rule from a plug-in.")
