"""From an instance and an algorithm's name to a verified result."""

from fiberbench.solving.api import pack, solve

__all__ = ["pack", "solve"]
