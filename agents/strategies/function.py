"""A plain function as a strategy."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Any

from pydantic import create_model

from ...clearing.bids import Bid
from .strategy import Situation, Strategy


def strategy_from(function: Callable[..., Bid]) -> type[Strategy]:
    """It is called with the truthful bid and the situation. Its other parameters are options."""
    parameters = list(signature(function, eval_str=True).parameters.values())
    starred = any(p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p in parameters)
    if starred or len(parameters) < 2:
        raise TypeError("a strategy's function must take (truthful, situation), then named options")

    class Function(Strategy):
        def bid(self, truthful: Bid, situation: Situation) -> Bid:
            return function(truthful, situation, **dict(self))

    options: dict[str, Any] = {p.name: _field(p) for p in parameters[2:]}
    name = getattr(function, "__name__", "Function")
    return create_model(name, __base__=Function, __module__=function.__module__, **options)


def _field(parameter: Parameter) -> tuple[Any, Any]:
    kind = Any if parameter.annotation is Parameter.empty else parameter.annotation
    return kind, ... if parameter.default is Parameter.empty else parameter.default
