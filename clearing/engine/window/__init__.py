"""The methods for a look-ahead window: decomposed by interval, or under one master problem.

- Up to 12 time-coupled units: *temporal decomposition.* The master commits those alone. It holds a
  bound on each interval's cost for each *commitment pattern* of them, which the interval's own
  search makes exact when asked.
- The same, where that answer breaks a ramp: a *monolithic master* over every binary and every cut,
  strengthened by the same bounds.
- A battery beside more than 8 providers, with no ramps and up to 12 time-coupled units: *Lagrangian
  relaxation.* Stored energy is given a price, so that the first method applies and gives a bound. A
  Dantzig-Wolfe *restricted master* over the known dispatches gives the next prices, and a course to
  commit for. It ends after 12 rounds, with whatever gap is proven.
- More time-coupled units, any other battery, or a linear window that is small or has ramps: a
  monolithic master.

With 500 binaries or more, the last goes by steps, and ends as soon as the gap is proven.

- The relaxation is solved, and tightened with the criteria's cuts. That is the first bound.
- *Diving:* its binaries are rounded one at a time, the most MW in doubt first. An insecure result
  is mended by running more.
- *Fix-and-optimise:* each stretch of 12 intervals is searched again briefly, with the rest held.
- The solver gets the whole master, with the best schedule to start from.

A plan with one branch stands, with no new solve, while it still fills the window and nothing in it
has changed. An interval's search lives for as long as the next trees hold the same interval.
"""
