"""An instance and a result, in words."""

from collections.abc import Iterator, Sequence

import numpy as np
from tabulate import tabulate

from fiberbench.errors import counted, printable
from fiberbench.model import Instance, Result

_MOST_FIBER_LINES = 20


def describe_instance(instance: Instance, notes: Sequence[str], is_packing: bool) -> Iterator[str]:
    parts = [
        f"a {instance.topology} of {counted(instance.links, 'link')}",
        counted(instance.lightpath_count, "lightpath"),
    ]
    if is_packing:
        parts.append(counted(len(instance.given_fibers), "given fiber"))
    elif instance.wavelengths:
        parts.append(f"{counted(instance.wavelengths, 'wavelength')} on a fiber")
    yield f"{instance.name}: {', '.join(parts)}"
    yield from (f"  read {note}" for note in notes)


def describe_result(instance: Instance, result: Result) -> Iterator[str]:
    is_packing = result.problem == "pack"
    ending = ", stopped by Ctrl-C" * result.interrupted
    yield ""
    yield f"{'wavelengths' if is_packing else 'length':<13}{result.value}"
    yield f"lower bound  {result.lower_bound} ({result.bound_reason})"
    yield f"gap          {max(result.gap, 0.0001 * (not result.optimal)):.2%}"
    yield f"optimal      {'yes, proven' if result.optimal else 'not proven'}"
    yield f"algorithm    {result.algorithm}, {result.seconds:.3f} s{ending}"
    if not is_packing:
        yield f"fibers       {len(result.plan.fibers):,}"
        if len(result.plan.fibers):
            yield ""
            yield from _fiber_lines(instance, result)


def _fiber_lines(instance: Instance, result: Result) -> Iterator[str]:
    spans, counts = np.unique(result.plan.fibers, axis=0, return_counts=True)
    shown, nodes = spans[:_MOST_FIBER_LINES], instance.nodes
    lines = []
    for (first, last), count, units in zip(shown.tolist(), counts, instance.span_units(shown), strict=False):
        ends = [printable(nodes[node % len(nodes)]) for node in (first - 1, last)] if nodes else []
        closed = " (closed)" * bool(instance.is_ring and units == instance.total_units)
        lines.append([count, f"{first}-{last}{closed}", *ends, instance.to_length(units)])
    headers = ["fibers", "links", *(("from", "to") if nodes else ()), "length each"]
    alignment = ["right", *["left"] * (len(headers) - 2), "right"]
    yield from tabulate(lines, headers, disable_numparse=True, colalign=alignment).splitlines()
    if len(spans) > len(shown):
        yield f"and {counted(int(counts[len(shown) :].sum()), 'more fiber')}; -o writes them all"
