"""The devices that ANDES has no model of, as equations.

Its own inverters have either no current limit or no synthetic inertia, and none takes the
scenario's fault gain. Its loads either keep their power in a fault, or never regain it. It has no
PSS1A stabiliser.
"""

from dataclasses import dataclass
from typing import NamedTuple


class StateEquation(NamedTuple):
    """`time * d(state)/dt = rate`, where `time` is a parameter's name, or 1 if blank."""

    rate: str
    start: str
    time: str = ""


class Link(NamedTuple):
    """A variable of the device named by the parameter `at`, and what is added to its equation."""

    model: str
    adds: str | None = None
    is_state: bool = False


@dataclass(frozen=True)
class Device:
    name: str
    parameters: str
    links: dict[str, Link]
    states: dict[str, StateEquation]
    terms: dict[str, str]


def _drawing(p: str, q: str) -> dict[str, Link]:
    """The angle `a` and voltage `v` of a bus, from which this power is taken."""
    return {"a": Link("Bus", p), "v": Link("Bus", q)}


def _hinge(x: str) -> str:
    """`abs(x)` with its corner rounded, so that Newton's method needs no switches."""
    return f"sqrt(({x})**2 + 1e-7)"


def _clip(x: str, limit: str) -> str:
    return f"({_hinge(f'{x} + {limit}')} - {_hinge(f'{x} - {limit}')}) / 2"


def _larger(x: str, y: str) -> str:
    return f"(({x} + {y} + {_hinge(f'{x} - {y}')}) / 2)"


_HELD = _larger("v", "knee * v0")
"""The voltage by which a device works out the current for its power."""

LOAD = Device(
    "RecoveringLoad",
    "p0 q0 v0 w0 knee damping lost fault recovery_s meter_s",
    states={
        "scale": StateEquation(f"1 / {_HELD}**2 - scale", "1 / v0**2", "recovery_s"),
        "phase": StateEquation("sin(a - phase)", "a", "meter_s"),
    },
    terms={},
    links=_drawing(
        "v**2 * scale * (p0 + lost + damping * sin(a - phase) / (meter_s * w0))",
        "v**2 * (scale * q0 + fault)",
    ),
)
"""An impedance that returns to its power. Every bus has one, so it also carries the events."""

_INVERTER = "size p0 q0 v0 w0 limit M capture current_s held full_at response_s"
_RESPONSE = StateEquation(f"held * {_clip('-dw / full_at', '1')} - response", "0", "response_s")
_INJECTION = _drawing(
    "-size * v * (i_p * cos(a - delta) - i_q * sin(a - delta))",
    "-size * v * (i_p * sin(a - delta) + i_q * cos(a - delta))",
)

FOLLOWING = Device(
    "FollowingInverter",
    f"{_INVERTER} knee gain support pll_kp pll_ki inertia_filter_s",
    states={
        "delta": StateEquation("w0 * dw + pll_kp * v * sin(a - delta)", "a"),
        "dw": StateEquation("pll_ki * v * sin(a - delta) / w0", "0"),
        "dw_seen": StateEquation("dw - dw_seen", "0", "inertia_filter_s"),
        "response": _RESPONSE,
        "i_p": StateEquation(f"{_clip('p_wanted', 'p_room')} - i_p", "p0 / v0", "current_s"),
        "i_q": StateEquation("q_wanted - i_q", "q0 / v0", "current_s"),
    },
    terms={
        "boost": _clip("gain * (v0 - v)", "support"),
        "q_wanted": _clip("q0 / v0 + boost", "limit"),
        "p_room": "sqrt(sqrt((limit**2 - q_wanted**2)**2 + 1e-7))",
        "order": "p0 + response + capture * dw - M * (dw - dw_seen) / inertia_filter_s",
        "p_wanted": f"order * v / {_HELD}**2",
    },
    links=_INJECTION,
)
"""A current source behind a phase-locked loop. Reactive current has the first call on its limit."""

_ORDER = "(p0 + response + capture * dw - p_free)"

FORMING = Device(
    "FormingInverter",
    f"{_INVERTER} e0 delta0 i_p0 i_q0 g b kd",
    states={
        "delta": StateEquation(f"w0 * (dw + kd * {_ORDER})", "delta0"),
        "dw": StateEquation(_ORDER, "0", "M"),
        "response": _RESPONSE,
        "i_p": StateEquation("p_wanted * allowed - i_p", "i_p0", "current_s"),
        "i_q": StateEquation("q_wanted * allowed - i_q", "i_q0", "current_s"),
    },
    terms={
        "p_wanted": "g * (e0 - v * cos(a - delta)) - b * v * sin(a - delta)",
        "q_wanted": "b * (e0 - v * cos(a - delta)) + g * v * sin(a - delta)",
        "p_free": "v * (p_wanted * cos(a - delta) - q_wanted * sin(a - delta))",
        "allowed": f"limit / {_larger('sqrt(p_wanted**2 + q_wanted**2 + 1e-7)', 'limit')}",
    },
    links=_INJECTION,
)
"""A voltage behind an impedance, whose current is scaled down to its limit.

It swings on the power that it would give with no limit, and is damped without a droop, so that it
gives no lasting response but what was bought.
"""

STABILISER = Device(
    "SpeedStabiliser",
    "gain washout_s lead1_s lag1_s lead2_s lag2_s limit",
    states={
        "slow": StateEquation("omega - 1 - slow", "0", "washout_s"),
        "first": StateEquation("omega - 1 - slow - first", "0", "lag1_s"),
        "second": StateEquation("led - second", "0", "lag2_s"),
    },
    terms={
        "led": "first + (omega - 1 - slow - first) * lead1_s / lag1_s",
        "signal": "gain * (second + (led - second) * lead2_s / lag2_s)",
    },
    links={"omega": Link("GENROU", is_state=True), "vi": Link("SEXS", _clip("signal", "limit"))},
)
"""PSS1A on the rotor's speed: a washout and two leads, into the exciter's error."""

DEVICES = LOAD, FOLLOWING, FORMING, STABILISER
