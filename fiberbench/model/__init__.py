"""Instances, plans and results: frozen, array-backed, and checked once when built."""

from fiberbench.model.checks import Ints, Rows
from fiberbench.model.instance import Instance, Number, Topology
from fiberbench.model.plan import PLAN_FORMAT, Plan, Problem, Result

__all__ = ["PLAN_FORMAT", "Instance", "Ints", "Number", "Plan", "Problem", "Result", "Rows", "Topology"]
