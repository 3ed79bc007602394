"""The plan file and the mesh plan file."""

import json
import re

from fiberbench.errors import InputError
from fiberbench.formats.json_files import load_object, rows_text
from fiberbench.formats.plans.saved import SavedPlan
from fiberbench.model import MeshPlan, Plan, Result, limits

_MESH_SIGNS = re.compile(r'"format"\s*:\s*"fiberbench-mesh-plan/'), re.compile(r'"lightpaths"\s*:')


def plan_in(text: str) -> SavedPlan:
    """A file that names no format is known by its keys."""
    is_mesh = _MESH_SIGNS['"format"' not in text].search(text)
    kind, rows = (MeshPlan, "lightpaths") if is_mesh else (Plan, "assignments")
    content = load_object(text, kind.format, limits.MAX_LIGHTPATHS + limits.MAX_FIBERS)
    for key in ("fibers", rows):
        if key not in content:
            raise InputError(f"`{key}` is missing, so this is no plan")
    tables = content.pop("fibers"), content.pop(rows)
    return SavedPlan(kind(*tables, content.get("problem", "minimize"), content.get("wavelengths")), content)


def plan_text(result: Result) -> str:
    """A key to a line."""
    plan, header = result.plan, result.summary() | {"certificate": result.certificate}
    texts = {key: json.dumps(value) for key, value in header.items() if value is not None}
    if isinstance(plan, Plan):
        texts |= {"fibers": rows_text(plan.fibers), "assignments": rows_text(plan.assignments)}
    else:
        texts |= {key: json.dumps(table) for key, table in plan.tables().items()}
    return "{" + ",\n ".join(f'"{key}": {text}' for key, text in texts.items()) + "}\n"
