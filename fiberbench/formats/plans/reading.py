"""Read a plan file of any format."""

from contextlib import suppress
from typing import Any

from fiberbench.errors import InputError
from fiberbench.formats import files
from fiberbench.formats.files import FilePath, as_path, placed
from fiberbench.formats.plans import json_file, mesh_reader, span_reader
from fiberbench.formats.plans.saved import SavedPlan, Verdict
from fiberbench.formats.tables.cells import number_of, text_of
from fiberbench.formats.tables.sources import Source
from fiberbench.formats.tables.table import Schema
from fiberbench.model import AnyInstance, AnyPlan

_ANY_LIGHTPATHS = Schema("lightpaths", [("demand", "wavelength")], optional=["route", "links"])
_SUMMARY = Schema("results", [("item", "value")])
_CERTIFICATE = Schema("the certificate's numbers", [("span",), ("prices",)])


def read_plan(path: FilePath, instance: AnyInstance | None = None) -> AnyPlan:
    """Read what ``write_plan`` wrote. CSV lists no idle fibers, so a packing or a mesh needs ``instance``."""
    return read_saved_plan(path, instance).plan


def verify_file(instance: AnyInstance, path: FilePath, *, encoding: str | None = None) -> Verdict:
    """Check a plan file's plan, names, value, bound and certificate, or raise ``InvalidPlan``."""
    if not isinstance(instance, AnyInstance):
        raise InputError("verify_file takes an Instance or a Mesh, and the path of a plan")
    return read_saved_plan(path, instance, encoding).judge(instance)


def read_saved_plan(path: FilePath, instance: AnyInstance | None, encoding: str | None = None) -> SavedPlan:
    with files.collector_paused():
        source = Source(as_path(path), encoding)
        if source.is_json:
            with placed(path):
                return json_file.plan_in(source.text)
        plan_in = mesh_reader.plan_in if _lists_routes(source) else span_reader.plan_in
        return plan_in(source, instance, _claims_in(source))


def _lists_routes(source: Source) -> bool:
    table = source.table(_ANY_LIGHTPATHS, "lightpaths")
    return "route" in table or "links" in table


def _claims_in(source: Source) -> dict[str, Any]:
    claims: dict[str, Any] = {}
    if (summary := source.named_table(_SUMMARY, "summary")) is not None:
        pairs = zip(summary.texts("item"), summary.cells("value"), strict=True)
        claims = {item.lower(): _typed(cell) for item, cell in pairs if item.lower() != "certificate"}
    if (proof := source.named_table(_CERTIFICATE, "certificate")) is not None:
        claims["certificate"] = {key: list(map(_typed, proof.cells(key))) for key in proof.form}
    return claims


def _typed(cell: Any) -> Any:
    """What the cell would be in JSON: a spreadsheet may keep a number or a truth value as text."""
    text = text_of(cell)
    with suppress(InputError):
        number = number_of(cell, ".")
        return int(number) if number == int(number) else float(number)
    return {"": None, "true": True, "false": False}.get(text.lower(), text)
