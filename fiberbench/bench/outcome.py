"""What came of one job."""

from typing import Literal, NamedTuple

from fiberbench.model import AnyPlan, Number

Status = Literal["ok", "invalid", "error", "timeout"]


class Outcome(NamedTuple):
    status: Status
    value: Number | None = None
    lower_bound: Number | None = None
    seconds: float | None = None
    detail: str = ""
    is_our_fault: bool = False
    plan: AnyPlan | None = None
    unit_seconds: float | None = None
    calibrator: str = ""
    """The process that measured the unit."""
    uses_seed: bool = False
    inputs: dict[str, str] | None = None
    """Of a user's function: see ``inputs.py``."""
