"""What the phasor model needs that a scenario does not say. Per unit on each unit's own rating.

`docs/dynamics.md` says which values are Chu and Teng's, and which are assumed.
"""

MACHINE = {"D": 1.0, "ra": 0.0, "Td10": 8.0, "Td20": 0.03, "Tq10": 0.4, "Tq20": 0.05}
REACTANCE_ABOVE_SUBTRANSIENT = {
    "xd2": 0.0,
    "xq2": 0.0,
    "xd1": 0.1,
    "xq1": 0.35,
    "xd": 1.6,
    "xq": 1.5,
}
LEAKAGE_SHARE = 0.75
"""Of the subtransient reactance."""

EXCITER = {"K": 200.0, "TE": 0.05, "EMIN": 0.0, "EMAX": 4.0, "TB": 10.0, "TATB": 0.3}
STABILISER = {
    "gain": 10.0,
    "washout_s": 2.0,
    "lead1_s": 0.25,
    "lag1_s": 0.03,
    "lead2_s": 0.15,
    "lag2_s": 0.015,
    "limit": 0.05,
}

DROOP = 0.05 / 0.85
"""The paper's droop over its mechanical gain, which TGOV1 takes as one number."""
GOVERNOR_TIMES = {"T1": 0.05, "T2": 0.1, "T3": 1.0}
"""As shares of the unit's delivery time. At 10 s they are the paper's."""

REACTANCE_PU = 0.2
"""For a provider that has none, which only a scenario without network criteria allows."""
LEAST_INERTIA_S = 0.1
"""A machine or a grid-forming inverter cannot be modelled with none."""

NORMAL_CURRENT_PU = 1.2
"""An inverter may start with this much current, or with its `fault_limit_pu` if that is more."""
CURRENT_ROOM = 1.05
"""Its limit is at least this many times the current that it starts with."""

FOLLOWING = {"pll_kp": 50.0, "pll_ki": 900.0, "current_s": 0.02, "inertia_filter_s": 0.1}
FORMING = {"current_s": 0.01, "resistance_share": 0.1, "damping_ratio": 0.7}
BATTERY_LAG = 1 / 3
"""As a share of its delivery time, by when it then gives 95%."""

LOAD = {"recovery_s": 0.5, "meter_s": 0.02}
"""The meter can follow up to `1 / (2 pi meter_s)` Hz, which must be past any runaway."""
KNEE = 0.8
"""Below this share of its first voltage, a load or a GFL stops holding its power."""

FAULT_PU = 1e5
"""The susceptance of a bolted fault, on the network's base."""
