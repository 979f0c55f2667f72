"""A second opinion on a stored run, formed from the scenario and the result tables alone.

Nothing here may import the optimisation model: a mistake in shared code would confirm itself.

Each violation names its check:

- `table`: every table, column and row is there, once. No row is for an unknown unit, bus or
  interval. Numbers are numbers and flags are 0 or 1.
- `inputs`: the loads, times, units, line ends and settings that the results repeat are the
  scenario's.
- `limits`: output, response, reserve, reactive power and inertia are within each unit's limits and
  its offer. An inverter is sized on the MW that it offers. Pumps keep to their minimum, and
  interconnectors to their limits or their fixed flow. Must-run units run, and a unit that is out
  does not.
- `acceptance`: only a running SG, a GFM or a battery is accepted for stability, and always when its
  bid is free. A unit that withholds its offer never is.
- `timing`: `started` follows the commitment. Start-up times and minimum up and down times are kept,
  counting from the initial state, unless an outage ends the run.
- `ramp`: output above the minimum keeps to the ramps, with reserve counted upwards. Starts and
  stops keep to `startup_mw` and `shutdown_mw`. An outage or a derating excuses the fall that it
  forces.
- `storage`: a store's charge follows its output and stays within its store. It has the power and
  the energy to back its response and inertia. If the profiles end with the run, it ends with at
  least its `final_charge`, or else it was derated and ends charging at full power.
- `reserve`: the reserve held meets the requirement.
- `shedding`: a bus sheds between nothing and its load.
- `balance`: power balances at each bus, shunts included: once for the system under `copper`, and
  reactive power too under `linear_ac`, `soc` and `ac`.
- `totals`: demand, shedding, curtailment, losses, inertia and emissions in `intervals.csv` add up.
- `flow`: flows obey the network model. A DC line is lossless and carries no reactive power.
- `cone`: under `soc` and `ac`, every branch is inside its cone, `relaxation_gap` is that of the
  loosest, and `false_losses_mw` follows from the flows.
- `rating`: branches are within their ratings at both ends, DC lines within their range, and
  boundaries within their limits.
- `angle`, `bus_voltage`: angle differences and voltages are within their limits, with any margin.
- `outage`: after each listed outage, a DC power flow on the branches that are left keeps them
  within their ratings, to 0.01 MW. A lost unit's stored pickup makes up its output, within the
  generators' limits.
- `index`: each value, limit, margin and flag in `stability.csv` is right, with every running unit
  counted. That takes in each outage, each credible trip and any safety margin.
- `security`: each enforced criterion holds with only the accepted units counted, and enforced
  `frequency` has no negative damping. An interval marked `shortfall` is excused if
  `stability.allow_shortfall` is on. Fitted criteria need not hold.
- `price`: stability prices lie within their bounds, and between 0 and the cap. Dual prices and the
  tariff have no cap, and dual prices and Shapley shares may be negative. A pivotal unit gets the
  cap, except under `shapley`, and one that is not accepted or has a contract gets 0. A provider's
  services come to its price, and are those of the schedule. Under `copper` all buses have one
  energy price.
- `cost`: each unit's bid cost follows from `bids.csv` and its true cost from the scenario, with its
  fuel and carbon. The interval's cost is the bid costs plus shedding.
- `revenue`: energy, stability and capped revenue follow from the schedule, the prices and the bids,
  by the pricing rule. So do `restricted`'s side payments, and contract fees.
- `charge`: stability charges follow `market.charge_to`, and any price on output.
- `bid`: a mitigated bid is the unit's reference bid. Whether its owner was pivotal is taken as
  stored.
- `settlement`: totals, make-whole by calendar day, profit and cost recovery follow from
  `payments.csv`.
- `bill`: consumers pay their buses' prices for the energy served, and their bill equals the units'
  receipts plus the network's surplus.
- `summary`: the totals in `summary.json` follow from the tables.

The allowed errors are:

- Power, energy and inertia: 0.001 MW, Mvar, MVA, MWh or MWs.
- Voltage, the cone and `relaxation_gap`: 0.00001.
- `c` and `s`: the effect of 0.001 MW of flow and of rounding the voltages to six decimals.
- Angle: 0.001 degrees.
- An index, against its stored value or its limit: 0.00001 of it.
- Money: 0.006, so rounding to the penny passes and a penny more or less does not. Also 1e-13 of the
  run's cost and energy payment, since a float holds no pennies in trillions.

It does not show:

- That the schedule is the cheapest, or that the prices are the true duals and differences of
  optima. `gap`, `cost_without_stability` and the bounds on prices are taken as stored.
- That the labels `needed_for`, `where`, `source` and `technology` are right. They are not read, and
  nor are `time_limited` and the comparison's gap and shedding.
- That the money which takes a solver to find is right: `vcg`'s energy revenue and side payment,
  `redispatch`'s traded energy and side payments, `shapley`'s `capped_revenue`, and `relaxed_cost`.
- That `measures.csv`, `owner` or a plug-in criterion's index is right.
- That an interval marked `shortfall` has no secure schedule, or that a unit marked `pivotal` cannot
  be replaced.
- That a schedule meets its fitted constraints. The verifier does not read the fits.
- That a block opens as the one before it closed, or that a representative day resembles those that
  it stands for.
- That the draws of forced outages are fair. It takes them from the scenario, and checks that they
  are kept.
- That the bids follow from the owners' strategies.
- That a `linear_ac` schedule is an AC power flow. It leaves out the branches' losses.
- That a `soc` schedule is an AC power flow. The model is a relaxation, which even at a
  `relaxation_gap` of 0 does not make the angles around a loop add up. The AC check tests that.
"""

from .checks import verify
from .violations import Violation

Fault = Violation
"""Its older name. Everywhere else, a fault is a short circuit."""

__all__ = ["Fault", "Violation", "verify"]
