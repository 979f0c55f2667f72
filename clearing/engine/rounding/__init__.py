"""Rounded commitment: a window's linear relaxation, and a dive from it to whole machines.

- Substitute. A free bid is counted whenever its unit runs, so the two become one column. Output is
  measured from its minimum. Ramps and minimum down times wait outside until they are broken.
- Tighten by Kelley's cutting planes: tangents to the cones, and cuts from gSCR's weak modes and
  from the fault currents. Each asks for a margin of 0.0002% to 0.02% of its limit, so that the
  rounds end with the limit itself met. The bound gives that margin back at the duals. A criterion
  that is missed is also cut at a running mean of the solutions, as in in-out separation, which
  damps their zigzag. Cuts that stay slack are dropped.
- Dive. Take the machine that is most in doubt, raise its fullest hours to 1, and solve again.
  Rounding up keeps a schedule secure, and the relaxation then lets go of what it no longer needs.
  Where a dive ends is partly luck, so a second is tried if the gap is over 1.2%, and a third if it
  is still over 2.5%.
- Dispatch that commitment, and check each criterion by its exact index.

A provider's relaxed value starts from a copy of the day's cuts and basis, with one more row for
each interval. Its own cuts go when it ends. Machines that are alike in all but name share one such
search.
"""
