"""Judge a plan file: its plan, and all else that it says."""

from collections.abc import Callable
from typing import Any, NamedTuple

from fiberbench.errors import InvalidPlan
from fiberbench.model import AnyInstance, AnyPlan, Number
from fiberbench.model.checks import is_number, shown
from fiberbench.verifier import checked_bound, verify


class Verdict(NamedTuple):
    """What is known of a valid plan file."""

    plan: AnyPlan
    value: Number
    checked_bound: Number
    """Worked out again with no solver: from the loads, and from the file's certificate."""
    stated_bound: Number | None
    """The file's own. Where it is above the checked one, it rests on a solver."""

    @property
    def optimal(self) -> bool:
        """By the checked bound alone."""
        return self.value == self.checked_bound


class SavedPlan(NamedTuple):
    """A plan, and what else its file says."""

    plan: AnyPlan
    claims: dict[str, Any]
    check_tables: Callable[[Any], None] = lambda instance: None
    """Given an instance for which the plan is valid, raises if a table shows something else."""

    def judge(self, instance: AnyInstance) -> Verdict:
        """The verifier's rules, and then that the file tells the truth about its plan."""
        plan, value = self.plan, verify(instance, self.plan)
        self.check_tables(instance)
        stated, bound = self.claims.get("value"), self.claims.get("lower_bound")
        if stated is not None and (isinstance(stated, bool) or stated != value):
            raise InvalidPlan(
                "stated value", f"the file says {shown(stated)}, but the plan's value is {value}"
            )
        if bound is not None and not (is_number(bound) and bound <= value):
            raise InvalidPlan("stated bound", f"{shown(bound)} is no lower bound for a plan of value {value}")
        if self.claims.get("optimal") and bound != value:
            raise InvalidPlan(
                "stated optimality", f"the value is {value}, but the lower bound {shown(bound)}"
            )
        certificate = self.claims.get("certificate")
        checked = checked_bound(instance, plan, certificate)
        if certificate is not None and bound is not None and checked < bound:
            raise InvalidPlan("certificate", f"the file states the bound {bound}, but proves only {checked}")
        if plan.problem == "minimize" and (instance.wavelengths or 0) > (plan.wavelengths or float("inf")):
            bound = None  # it was proven for fibers that carry less
        return Verdict(plan, value, checked, bound)
