"""Plans to and from JSON, CSV and xlsx."""

from fiberbench.formats.plans.reading import read_plan, read_saved_plan, verify_file
from fiberbench.formats.plans.saved import Verdict
from fiberbench.formats.plans.writing import check_plan_output, write_plan

__all__ = ["Verdict", "check_plan_output", "read_plan", "read_saved_plan", "verify_file", "write_plan"]
