"""Reading and writing files."""

from fiberbench.formats.instances import read, write
from fiberbench.formats.plans import read_plan, write_plan

__all__ = ["read", "read_plan", "write", "write_plan"]
