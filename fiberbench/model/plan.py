"""The answer: a plan, and a result that says how good it is."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fiberbench.errors import InputError
from fiberbench.model import checks, limits
from fiberbench.model.checks import Ints, Rows
from fiberbench.model.instance import Number

PLAN_FORMAT = "fiberbench-plan/1"

Problem = Literal["minimize", "pack"]


@dataclass(frozen=True, eq=False, init=False)
class Plan:
    """Fibers as [first, last] rows, and one [demand, fiber, wavelength] row for each lightpath.

    Everything counts from 1. Only the shape is checked here; ``verify`` judges the content.
    ``wavelengths`` is the number that each fiber is said to carry.
    """

    fibers: Ints
    assignments: Ints
    problem: Problem
    wavelengths: int | None

    def __init__(
        self, fibers: Rows, assignments: Rows, problem: Problem = "minimize", wavelengths: int | None = None
    ) -> None:
        if problem not in ("minimize", "pack"):
            raise InputError(f"problem must be 'minimize' or 'pack', not {checks.shown(problem)}")
        if wavelengths is not None:
            wavelengths = checks.whole_number(wavelengths, "wavelengths", limits.MAX_WAVELENGTHS, least=0)
        vars(self).update(
            fibers=checks.integer_table(fibers, "fiber", ("first", "last")),
            assignments=checks.integer_table(assignments, "assignment", ("demand", "fiber", "wavelength")),
            problem=problem,
            wavelengths=wavelengths,
        )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Plan)
            and (self.problem, self.wavelengths) == (other.problem, other.wavelengths)
            and np.array_equal(self.fibers, other.fibers)
            and np.array_equal(self.assignments, other.assignments)
        )


@dataclass(frozen=True)
class Result:
    """A verified plan with its value and a proven lower bound."""

    algorithm: str
    plan: Plan
    value: Number
    lower_bound: Number
    optimal: bool
    seconds: float
    bound_reason: str = ""
    """Why no plan can be below the bound, in words."""
    interrupted: bool = False
    """Ctrl-C ended the run early."""

    @property
    def problem(self) -> Problem:
        return self.plan.problem

    @property
    def gap(self) -> float:
        """How far the value may be above the optimum, as a share of the bound."""
        return self.value / self.lower_bound - 1 if self.lower_bound else 0.0

    def summary(self) -> dict[str, Any]:
        """The plan file without its two tables."""
        return {
            "format": PLAN_FORMAT,
            "problem": self.problem,
            "algorithm": self.algorithm,
            "value": self.value,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "seconds": round(self.seconds, 6),
            "wavelengths": self.plan.wavelengths,
        }

    def to_dict(self) -> dict[str, Any]:
        """The plan file."""
        return self.summary() | {
            "fibers": self.plan.fibers.tolist(),
            "assignments": self.plan.assignments.tolist(),
        }
