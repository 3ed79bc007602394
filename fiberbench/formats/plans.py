"""Plans to and from JSON, CSV and xlsx."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fiberbench.errors import InputError, InvalidPlan
from fiberbench.formats import files, json_files, plan_tables
from fiberbench.formats.files import FilePath, as_path, placed
from fiberbench.formats.table_writers import write_csv, write_workbook
from fiberbench.formats.tables.sources import Source
from fiberbench.formats.tables.table import Schema, Table
from fiberbench.model import Instance, Ints, Number, Plan, Result
from fiberbench.model.checks import shown
from fiberbench.verifier import verify

MAX_WORKBOOK_LIGHTPATHS = 500_000  # each can begin two rows of the Links sheet

_LIGHTPATHS = Schema("lightpaths", [("demand", "fiber", "wavelength")], optional=["first", "last"])
_FLAT = Schema(
    "lightpaths",
    [("demand", "fiber", "wavelength", "fiberfirst", "fiberlast")],
    optional=["first", "last", "problem", "wavelengths"],
    spelling="demand, fiber, wavelength, fiber_first, fiber_last",
)
_FIBERS = Schema("fibers", [("fiber", "first", "last")])
_SUMMARY = Schema("results", [("item", "value")])


class SavedPlan(NamedTuple):
    """A plan, and what else its file says."""

    plan: Plan
    claims: dict[str, Any]
    spans: Ints | None = None
    """The [first, last] that a table shows beside each assignment."""

    def verify(self, instance: Instance) -> Number:
        """The verifier's rules, and then that the file tells the truth about its plan."""
        value = verify(instance, self.plan)
        demand = self.plan.assignments[:, 0]
        if (
            self.spans is not None
            and (differs := (self.spans != instance.demands[demand - 1, :2]).any(axis=1)).any()
        ):
            row = np.argmax(differs)
            detail = f"{instance.describe_demand(demand[row])} is listed as {self.spans[row].tolist()}"
            raise InvalidPlan("demand span", detail)
        stated, bound = self.claims.get("value"), self.claims.get("lower_bound")
        if stated is not None and (isinstance(stated, bool) or stated != value):
            raise InvalidPlan(
                "stated value", f"the file says {shown(stated)}, but the plan's value is {value}"
            )
        if bound is not None and not (isinstance(bound, int | float) and bound <= value):
            raise InvalidPlan("stated bound", f"{shown(bound)} is no lower bound for a plan of value {value}")
        if self.claims.get("optimal") and bound != value:
            raise InvalidPlan(
                "stated optimality", f"the value is {value}, but the lower bound {shown(bound)}"
            )
        return value


def check_plan_output(path: Path, instance: Instance, inputs: Iterable[Path | None] = ()) -> None:
    files.check_output(path, (".json", ".csv", ".xlsx"), inputs)
    given = 0 if instance.fibers is None else int(instance.fibers[:, 2].sum())
    if path.suffix.lower() == ".xlsx" and instance.lightpath_count + given > MAX_WORKBOOK_LIGHTPATHS:
        raise InputError(
            f"{path}: a workbook holds {MAX_WORKBOOK_LIGHTPATHS:,} lightpaths; use .csv or .json"
        )


def write_plan(instance: Instance, result: Result, path: FilePath) -> None:
    """Write a result as ``.json``, ``.csv`` or ``.xlsx``."""
    if not isinstance(instance, Instance) or not isinstance(result, Result):
        raise InputError("write_plan takes an Instance, the Result of `solve` or `pack`, and a path")
    path, plan = as_path(path), result.plan
    check_plan_output(path, instance)
    verify(instance, plan)
    assert isinstance(plan, Plan)
    if path.suffix.lower() == ".json":
        files.write_text(path, json_files.plan_text(result))
        return
    lightpaths = plan_tables.lightpath_columns(instance, plan)
    if path.suffix.lower() == ".csv":
        first, last = plan.fibers[plan.assignments[:, 1] - 1].T.tolist()
        lightpaths.update(fiber_first=first, fiber_last=last)
        lightpaths.update(problem=[plan.problem] * len(first), wavelengths=[plan.wavelengths] * len(first))
        write_csv(path, lightpaths)
        return
    summary = {"instance": instance.name} | result.summary() | {"bound_reason": result.bound_reason}
    sheets = {
        "Lightpaths": lightpaths,
        "Fibers": plan_tables.fiber_columns(instance, plan),
        "Links": plan_tables.link_columns(instance, plan),
        "Summary": {"item": list(summary), "value": list(summary.values())},
    }
    write_workbook(path, sheets)


def read_plan(path: FilePath, instance: Instance | None = None) -> Plan:
    """Read what ``write_plan`` wrote. A packing in CSV lists no idle fibers, so it needs its ``instance``."""
    return read_saved_plan(path, instance).plan


def read_saved_plan(path: FilePath, instance: Instance | None) -> SavedPlan:
    with files.collector_paused():
        source = Source(as_path(path))
        if source.is_json:
            with placed(path):
                return SavedPlan(*json_files.plan_and_claims(source.text))
        if (fibers := source.named_table(_FIBERS, "fibers")) is not None:
            return _from_workbook(source, fibers)
        return _from_flat_table(source.table(_FLAT, "lightpaths"), instance)


def _columns(table: Table, *meanings: str) -> Ints:
    return np.column_stack([table.whole_numbers(meaning) for meaning in meanings])


def _listed_spans(table: Table) -> Ints | None:
    return _columns(table, "first", "last") if "first" in table and "last" in table else None


def _from_workbook(source: Source, fibers: Table) -> SavedPlan:
    lightpaths, summary = source.table(_LIGHTPATHS, "lightpaths"), source.named_table(_SUMMARY, "summary")
    claims = {} if summary is None else dict(zip(summary.texts("item"), summary.cells("value"), strict=True))
    number = fibers.whole_numbers("fiber")
    order = np.argsort(number, kind="stable")
    is_misnumbered = number != np.argsort(order) + 1
    fibers.refuse(
        is_misnumbered, f"fiber {{}}: the fibers must be numbered 1 to {len(number)}, each once", number
    )
    tables = _columns(fibers, "first", "last")[order], _columns(lightpaths, *lightpaths.form)
    with placed(source.path):
        plan = Plan(*tables, claims.get("problem", "minimize"), claims.get("wavelengths"))
    return SavedPlan(plan, claims, _listed_spans(lightpaths))


def _from_flat_table(table: Table, instance: Instance | None) -> SavedPlan:
    assignments, spans = _columns(table, *table.form[:3]), _columns(table, *table.form[3:])
    fiber = assignments[:, 1]
    numbers, first_row, place = np.unique(fiber, return_index=True, return_inverse=True)
    fibers = spans[first_row]
    table.refuse((spans != fibers[place]).any(axis=1), "fiber {} has other ends in an earlier row", fiber)
    if "problem" in table and len(table):
        is_packing = table.texts("problem")[0] == "pack"
    else:
        is_packing = instance is not None and instance.wavelengths is None and instance.fibers is not None
    if not is_packing:
        assignments[:, 1] = place + 1
    elif instance is None:
        raise InputError(f"{table.place}: a packing in CSV lists no idle fibers, so its instance is needed")
    else:
        listed, fibers = fibers, instance.given_fibers
        is_given = (numbers >= 1) & (numbers <= len(fibers))
        fibers[numbers[is_given] - 1] = listed[is_given]
    wavelengths = (
        int(table.whole_numbers("wavelengths").min()) if "wavelengths" in table and len(table) else None
    )
    with placed(table.place):
        plan = Plan(fibers, assignments, "pack" if is_packing else "minimize", wavelengths)
    return SavedPlan(plan, {}, _listed_spans(table))
