"""Margins on the criteria with which a run passes in the time domain.

- Clear the scenario, and make every check in every interval.
- For the worst interval, try one step of each margin that bears on what fails. A step starts where
  the margin would begin to change that interval. Drop any that sheds demand or has no schedule, or
  that would pass a tenfold limit or the middle of the voltage band.
- Simulate the three worst intervals under each. Keep the step that removes the most *excess* for
  its cost. The excess adds up how far the checks fail, each as a logarithm, and as 1 for a loss of
  stability. A margin that is already in use is favoured, so that there are few.
- Steps tighten by a factor of 1.15. If none helps, they grow to 1.4, 2 and 4. If none of those
  does, or after 30 rounds, no margin will do.
- When those failures are gone, clear with prices and make every check again. Search on while any
  fails.
"""

from .calibrating import calibrate

__all__ = ["calibrate"]
