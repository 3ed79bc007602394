"""From one fiber label for each lightpath to a plan: color each fiber, and trim it."""

from dataclasses import replace
from typing import Any

import numpy as np

from fiberbench.arrays.sorting import stable_order
from fiberbench.engines.engine import Engine
from fiberbench.engines.findings import INFEASIBLE, Finding
from fiberbench.errors import InputError, InvalidPlan
from fiberbench.exact.spans.start_grouped import StartGrouped
from fiberbench.intervals.coloring import color
from fiberbench.intervals.layout import Channels, colored, plan_of, trim
from fiberbench.intervals.packing import packed_plan, packing_of
from fiberbench.intervals.spans import Spans, spans_of
from fiberbench.model import Instance, Ints, Plan
from fiberbench.model.checks import shown
from fiberbench.runtime.deadline import Deadline
from fiberbench.solving.labels import number_labels

_COLORING_SECONDS = 60


def packing_from_labels(instance: Instance, answer: Any) -> Plan:
    """A label is the number of a given fiber."""
    labels, group = number_labels(answer, instance.lightpath_count)
    packing = packing_of(instance)
    numbers = range(1, len(packing.fiber_start) + 1)
    if strays := [label for label in labels if label not in numbers]:
        raise InvalidPlan("labels", f"{shown(strays[0])} is not a fiber number from 1 to {len(numbers)}")
    fiber = np.array(labels, dtype=np.int64)[group[packing.spans.source]] - 1
    return packed_plan(instance, packing, colored(packing.spans, fiber))


def plan_from_labels(instance: Instance, answer: Any) -> Plan:
    """A label is any hashable value."""
    labels, group = number_labels(answer, instance.lightpath_count)
    spans = spans_of(instance)
    group = group[spans.source]
    wavelength = _color_ring(spans, group, labels) if spans.is_ring else colored(spans, group).wavelength
    if len(over := np.flatnonzero(wavelength >= spans.wavelengths)):
        link = spans.node[spans.start[over[0]]] % instance.links + 1
        label = shown(labels[group[over[0]]])
        detail = f"fiber {label} has more than {spans.wavelengths} lightpaths on link {link}"
        raise InvalidPlan("overload", detail)
    return plan_of(instance, spans, trim(spans, Channels(group, wavelength)))


def _color_ring(spans: Spans, group: Ints, labels: list[Any]) -> Ints:
    """Where a fiber is overloaded, a lightpath that starts there gets a wavelength too high."""
    wavelength = np.zeros_like(group)
    by_group = np.split(stable_order(group), np.cumsum(np.bincount(group))[:-1])
    for label, members in zip(labels, by_group, strict=True):
        fiber = spans.subset(members)
        members = members[fiber.source]
        if not fiber.is_ring:
            wavelength[members] = color(fiber.start, fiber.end, np.zeros_like(members))
        elif fiber.load.max() > spans.wavelengths:
            wavelength[members] = fiber.load[fiber.start] - 1
        elif len(members) <= spans.wavelengths:
            wavelength[members] = np.arange(len(members))
        else:
            wavelength[members] = _color_closed_fiber(fiber, label)
    return wavelength


def _color_closed_fiber(fiber: Spans, label: Any) -> Ints:
    """Coloring arcs is NP-hard, and a greedy failure must not condemn a valid answer: solve it exactly."""
    model = StartGrouped(fiber)
    program = model.build()
    upper = program.upper.copy()
    upper[model.reaching], upper[model.closed] = 0, 1
    findings: list[Finding] = []
    program = replace(program, upper=upper, cost=np.zeros_like(upper))
    Engine("cpsat").run(program, None, Deadline(_COLORING_SECONDS), findings.append)
    for finding in findings:
        if finding.values is not None:
            return model.decode(finding.values).wavelength
        if finding.bound == INFEASIBLE:
            detail = (
                f"the arcs on fiber {shown(label)} cannot be colored with {fiber.wavelengths} wavelengths"
            )
            raise InvalidPlan("coloring", f"{detail}, though no link is overloaded")
    raise InputError(
        f"fiber {shown(label)} was not colored in {_COLORING_SECONDS} s; return a Plan with wavelengths"
    )
