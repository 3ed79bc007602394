"""The referees, for plans and for bounds. They share no logic with any solver."""

from fiberbench.verifier.bounds import checked_bound
from fiberbench.verifier.plans import verified_units, verify

__all__ = ["checked_bound", "verified_units", "verify"]
