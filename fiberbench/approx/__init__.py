"""The approximation algorithms. Each takes an ``Instance`` and returns a ``Plan``."""

from fiberbench.approx._boxing import boxing
from fiberbench.approx._cover import cover
from fiberbench.approx._first_fit import first_fit
from fiberbench.approx._greedy_tracking import greedy_tracking
from fiberbench.approx._simple import simple, simple_ring

__all__ = ["boxing", "cover", "first_fit", "greedy_tracking", "simple", "simple_ring"]
