"""What the phasor model needs that a scenario does not say. Per unit on each unit's own rating.

The paper's values are from Table I of Chu and Teng.

- Machine or condenser: GENROU. From the paper: Damping of 1. From the run: Inertia; `reactance_pu`
  as `x''` on both axes. Assumed: `x'd`, `x'q`, `xd` and `xq` are 0.1, 0.35, 1.6 and 1.5 above it,
  and leakage is 0.75 of it. `T'd0`, `T''d0`, `T'q0` and `T''q0` are 8, 0.03, 0.4 and 0.05 s. No
  resistance or saturation.
- Governor: TGOV1. From the paper: Droop of 5%, gain of 0.85, valve 0.5 s, reheat 10 s, fraction
  0.1. From the run: It moves by at most the response that was bought, and not upwards until
  `response_delay_s` is over. A `droop` replaces the paper's, with its gain. Assumed: Both times
  scale with the unit's delivery time over 10 s. It moves down as far as up. No dead band.
- Exciter: SEXS. From the paper: Gain of 200, 0.05 s, field from 0 to 4. Assumed: A lead of 3 s over
  a lag of 10 s. No limit on field current.
- Stabiliser: PSS1A. From the paper: Gain of 10, washout 2 s, leads 0.25/0.03 and 0.15/0.015 s.
  Assumed: Speed as its input, and a limit of 0.05. None on a condenser.
- GFL: a current behind a PLL. From the run: Synthetic inertia, `gamma`, `fault_gain`,
  `fault_limit_pu`. Assumed: PLL gains of 50 and 900 rad/s, a current lag of 20 ms, and 0.1 s on the
  rate of frequency. The fault gain has no dead band, and reactive current comes first.
- GFM: a fixed voltage behind an impedance. From the run: Synthetic inertia, `gamma`,
  `reactance_pu`, `fault_limit_pu`. Assumed: Resistance of a tenth of the reactance, and a current
  lag of 10 ms. A damping ratio of 0.7 on a stiff grid, with no droop. Its fault current follows
  from its impedance, and not from `fault_gain`.
- Battery: a GFM or a GFL. From the run: The response that was bought, after its delay. Assumed: All
  of it at the `steady_state_hz` limit, and in proportion below that, with a lag of a third of its
  delivery time.
- Load, DC line. From the run: `damping_per_hz`, for loads. Assumed: An impedance that regains its
  power with a lag of 0.5 s. It sees frequency after 20 ms.

- The inertia of demand is shared among the running machines, by their ratings. With none running it
  is left out.
- Below 0.8 of its first voltage, a load or a GFL stops holding its power.
- An inverter's current limit is at least 5% above the current that it starts with. Nothing else
  limits the power of its synthetic inertia.
- A machine or GFM has at least 0.1 s of inertia, and a reactance of 0.2 if the scenario gives none.
- No protection acts, so nothing trips on a high or low voltage.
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
