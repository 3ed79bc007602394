"""The instance file and the plan file."""

import json
import warnings
from collections import Counter
from difflib import get_close_matches
from typing import Any

import numpy as np

from fiberbench.errors import InputError, InputWarning
from fiberbench.model import PLAN_FORMAT, Instance, Ints, Plan, Result, limits
from fiberbench.model.checks import shown

INSTANCE_FORMAT = "fiberbench-instance/1"

_INSTANCE_KEYS = ("name", "topology", "links", "wavelengths", "nodes", "lengths", "demands", "ids", "fibers")
_OTHER_LISTS = 8


def load_object(text: str, expected_format: str, most_rows: int = limits.MAX_LIGHTPATHS) -> dict[str, Any]:
    """A JSON object of the expected format, if it names one."""
    if text.count("[") > most_rows + _OTHER_LISTS:
        raise InputError(f"the file has more rows than the limit of {most_rows:,}")
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number of thousands of digits") from None
    if not isinstance(content, dict):
        raise InputError(f"expected a JSON object, {{...}}, not {shown(content)}")
    found = content.pop("format", expected_format)
    if found != expected_format:
        is_newer = isinstance(found, str) and found.partition("/")[0] == expected_format.partition("/")[0]
        hint = "; a newer fiberbench may read it" if is_newer else ""
        raise InputError(f"the format is {shown(found)}, but {expected_format!r} is needed here{hint}")
    return content


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, times in Counter(key for key, _ in pairs).most_common(1):
        if times > 1:
            raise InputError(f"the key {shown(key)} appears {times} times")
    return dict(pairs)


def instance_fields(text: str) -> dict[str, Any]:
    """The arguments of ``Instance`` that the file gives."""
    content = load_object(text, INSTANCE_FORMAT)
    if content.get("demands") in (None, ""):
        raise InputError("`demands` is missing")
    for key in content.keys() - _INSTANCE_KEYS:
        hint = "".join(f"; did you mean {near!r}?" for near in get_close_matches(key, _INSTANCE_KEYS, n=1))
        warnings.warn(f"the unknown key {shown(key)} is ignored{hint}", InputWarning, stacklevel=2)
    return {key: content[key] for key in _INSTANCE_KEYS if content.get(key) not in (None, "")}


def plan_and_claims(text: str) -> tuple[Plan, dict[str, Any]]:
    content = load_object(text, PLAN_FORMAT, limits.MAX_LIGHTPATHS + limits.MAX_FIBERS)
    for key in ("fibers", "assignments"):
        if key not in content:
            raise InputError(f"`{key}` is missing, so this is no plan")
    tables = content.pop("fibers"), content.pop("assignments")
    return Plan(*tables, content.get("problem", "minimize"), content.get("wavelengths")), content


def instance_text(instance: Instance) -> str:
    content = {key: getattr(instance, key) for key in _INSTANCE_KEYS}
    content["name"] = instance.name or None
    if instance.lengths is not None:
        content["lengths"] = [int(each) if each.is_integer() else each for each in instance.lengths.tolist()]
    for key in ("demands", "fibers"):
        if content[key] is not None and (content[key][:, 2] == 1).all():
            content[key] = content[key][:, :2]
    return _object_text({"format": INSTANCE_FORMAT} | content)


def plan_text(result: Result) -> str:
    plan = result.plan
    return _object_text(result.summary() | {"fibers": plan.fibers, "assignments": plan.assignments})


def _object_text(content: dict[str, Any]) -> str:
    """A key to a line."""
    lines = [
        f'"{key}": {_rows_text(value) if isinstance(value, np.ndarray) else json.dumps(value)}'
        for key, value in content.items()
        if value is not None
    ]
    return "{" + ",\n ".join(lines) + "}\n"


def _rows_text(table: Ints) -> str:
    row = f"[{', '.join(['%d'] * table.shape[1])}]"
    return f"[{', '.join([row] * len(table))}]" % tuple(table.ravel().tolist())
