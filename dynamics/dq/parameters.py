"""The inverters' control settings. No scenario holds them, so all are assumed.

Values are per unit on the inverter's own rating.

The filter, the current, voltage and phase-locked loops, `coupling_r_over_x` and `virtual_share` are
from D'Arco, Suul and Fosso (Electric Power Systems Research, 2015), as given in the test data of
PowerSimulationsDynamics.jl; we have not read the article. They belong to a grid-forming unit, and
we use them for both kinds. The rest are our own choice.

- Both tables: `filter_x`, `filter_r` and `filter_b` are the LC filter, and `current_kp` and
  `current_ki` a decoupled PI loop with no voltage feed-forward. `coupling_r_over_x` is that of the
  reactance between the capacitor and the bus.
- `[gfl]`: `coupling_x` is that reactance. It is small since the criteria assume none, so add any
  transformer that the network lacks. `pll_kp`, `pll_ki` and `pll_filter_rad_s` give per-unit
  frequency for each p.u. of `v_q`, and swing at about 6 Hz. `power_kp`, `power_ki` and
  `power_filter_rad_s` are both power loops.
- `[gfm]`: `voltage_kp` and `voltage_ki` are the voltage loop, and `voltage_droop` and
  `power_filter_rad_s` the reactive droop. The virtual rotor has the scheduled inertia, or
  `least_inertia_s`, and `frequency_droop`. `virtual_share` of the unit's reactance is virtual.
  Without `virtual_r`, a unit with no inertia is unstable on a stiff grid.
"""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field

from ...scenarios.checks.validation import validate
from ...scenarios.io.document import read_document
from ...scenarios.io.files import read_file
from ...scenarios.schema.fields import NonNegative, Positive, Table


class ConverterParameters(Table):
    """The filter and the current loop, which both kinds of inverter have."""

    filter_x: Positive = 0.08
    filter_r: NonNegative = 0.003
    filter_b: Positive = 0.074
    current_kp: Positive = 1.27
    current_ki: Positive = 14.3
    coupling_r_over_x: NonNegative = 0.05


class Following(ConverterParameters):
    coupling_x: Positive = 0.05
    pll_kp: Positive = 0.084
    pll_ki: Positive = 4.69
    pll_filter_rad_s: Positive = 500.0
    power_kp: NonNegative = 0.5
    power_ki: Positive = 40.0
    power_filter_rad_s: Positive = 200.0


class Forming(ConverterParameters):
    virtual_share: Annotated[float, Field(ge=0, lt=1)] = 0.5
    """The part of the unit's `reactance_pu` that is virtual. The rest couples it to its bus."""
    virtual_r: NonNegative = 0.05
    voltage_kp: Positive = 0.59
    voltage_ki: Positive = 736.0
    frequency_droop: Positive = 0.02
    least_inertia_s: Positive = 0.2
    """The lag of measuring power acts as inertia, even where none is scheduled."""
    voltage_droop: NonNegative = 0.05
    power_filter_rad_s: Positive = 125.0


class Parameters(Table):
    """Settings for every grid-following inverter, and for every grid-forming one."""

    gfl: Following = Following()
    gfm: Forming = Forming()
    grid_r_over_x: NonNegative = 0.1
    """Of the grid in the experiments and behind the critical gSCR. A check uses the branches'."""

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """The defaults, changed by a TOML file with the tables `[gfl]` and `[gfm]`."""
        return validate(*read_document(read_file(Path(path), str(path))), cls)
