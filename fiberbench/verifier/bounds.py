"""Work a lower bound out again, from the instance and a certificate alone."""

from typing import Any

import numpy as np

from fiberbench.errors import InvalidPlan
from fiberbench.model import AnyInstance, AnyPlan, Instance, Mesh, MeshPlan, Number
from fiberbench.model.checks import shown
from fiberbench.verifier import mesh_bounds
from fiberbench.verifier.common import wavelengths_carried
from fiberbench.verifier.plans import verified_units


def checked_bound(instance: AnyInstance, plan: AnyPlan, certificate: Any = None) -> Number:
    """A value that no plan for this plan's problem is below, found without any solver.

    It is the load bound, or what the certificate proves if that is more. A plan of this value is optimal.
    Raises ``InvalidPlan`` if the plan is invalid or the certificate malformed.

    >>> from fiberbench import Plan
    >>> line = Instance.line([[1, 3, 2]], fibers=[[1, 3], [1, 2], [2, 3]])
    >>> plan = Plan(line.given_fibers, [[1, 1, 1], [1, 1, 2]], "pack")
    >>> checked_bound(line, plan), checked_bound(line, plan, {"span": [1, 3]})
    (1, 2)
    """
    verified_units(instance, plan)
    wavelengths = wavelengths_carried(instance, plan) or 1
    is_packing = plan.problem == "pack"
    if certificate is not None and not is_packing:
        raise InvalidPlan("certificate", "only a packing has one")
    proven = 0
    if isinstance(instance, Mesh):
        assert isinstance(plan, MeshPlan)
        if not is_packing:
            return instance.to_length(mesh_bounds.least_length(instance, plan, wavelengths))
        if certificate is not None:
            proven = mesh_bounds.by_prices(instance, _numbers(certificate, "prices", instance.link_count))
        return max(proven, mesh_bounds.fewest_wavelengths(instance, plan))
    if not is_packing:
        return instance.to_length(_least_length(instance, wavelengths))
    if certificate is not None:
        proven = _by_span(instance, *_numbers(certificate, "span", 2))
    return max(proven, _fewest_wavelengths(instance))


def _numbers(certificate: Any, key: str, count: int) -> list[int]:
    numbers = certificate.get(key) if isinstance(certificate, dict) else None
    is_list = isinstance(numbers, list | tuple) and len(numbers) == count
    if numbers is None or not is_list or not all(type(number) is int and number >= 0 for number in numbers):
        detail = f'expected "{key}" with {count} whole numbers from 0, not {shown(certificate)}'
        raise InvalidPlan("certificate", detail)
    return list(numbers)


def _coverage(table: Any, links: Any) -> Any:
    """How many copies of the [first, last, count] rows lie on each of these links."""

    def copies_up_to(column: Any, limit: Any) -> Any:
        order = np.argsort(column, kind="stable")
        return np.append(0, np.cumsum(count[order]))[np.searchsorted(column[order], limit, side="right")]

    first, last, count = table.T
    return count[first > last].sum() + copies_up_to(first, links) - copies_up_to(last, links - 1)


def _least_length(instance: Instance, wavelengths: int) -> int:
    """The load is the same from one node where a demand starts or ends to the next."""
    nodes = np.unique(
        np.concatenate(([0, instance.links], instance.demands[:, 0] - 1, instance.demands[:, 1]))
    )
    fibers = -(-_coverage(instance.demands, nodes[1:]) // wavelengths)
    return int(fibers @ np.diff(instance.position(nodes)))


def _fewest_wavelengths(instance: Instance) -> int:
    """A link is at its most crowded where a demand has just started, or a fiber has just ended."""
    assert instance.fibers is not None
    links = np.append(instance.demands[:, 0], instance.fibers[:, 1] + 1)
    fibers = np.maximum(_coverage(instance.fibers, links), 1)
    return int((-(-_coverage(instance.demands, links) // fibers)).max(initial=0))


def _by_span(instance: Instance, first: int, last: int) -> int:
    """Lightpaths that contain the span overlap, and fit only fibers that contain it."""
    if not 1 <= first <= last <= instance.links:
        raise InvalidPlan("certificate", f"{shown([first, last])} is no span of {instance.links} links")
    assert instance.fibers is not None
    lightpaths, fibers = (
        int(table[(table[:, 0] <= first) & (table[:, 1] >= last), 2].sum())
        for table in (instance.demands, instance.fibers)
    )
    return -(-lightpaths // max(fibers, 1))
