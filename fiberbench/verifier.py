"""The referee. It shares no logic with any solver, and names the rule that a plan breaks."""

import numpy as np
from numpy.typing import NDArray

from fiberbench.errors import InputError, InvalidPlan
from fiberbench.model import Instance, Ints, Number, Plan


def verify(instance: Instance, plan: Plan) -> Number:
    """Return the plan's value, or raise ``InvalidPlan``.

    The value is the total fiber length, or for a packing the number of wavelengths needed.

    >>> instance = Instance.line([[1, 3], [3, 4]], wavelengths=2)
    >>> verify(instance, Plan([[1, 4]], [[1, 1, 1], [2, 1, 2]]))
    4
    >>> verify(instance, Plan([[1, 4]], [[1, 1, 1], [2, 1, 1]]))
    Traceback (most recent call last):
    fiberbench.errors.InvalidPlan: clash: demand 1 [1, 3] and demand 2 [3, 4] share link 3 on fiber 1, wavelength 1
    """  # noqa: E501
    value = verified_units(instance, plan)
    return value if plan.problem == "pack" else instance.to_length(value)


def verified_units(instance: Instance, plan: Plan) -> int:
    """As ``verify``, with a length in the instance's exact units."""
    if not isinstance(plan, Plan):
        raise InputError(f"verify needs a Plan, such as result.plan, not a {type(plan).__name__}")
    _check_fibers(instance, plan)
    _check_references(instance, plan)
    _check_counts(instance, plan)
    _check_wavelengths(instance, plan)
    spans = instance.demands.take(plan.assignments[:, 0] - 1, axis=0)
    _check_containment(instance, plan, spans)
    _check_clashes(instance, plan, spans)
    if plan.problem == "pack":
        return int(plan.assignments[:, 2].max(initial=0))
    units = instance.span_units(plan.fibers)
    # Summed in halves, since any number of idle fibers may be listed.
    return (int((units >> 32).sum()) << 32) + int((units & 0xFFFFFFFF).sum())


def _first(broken: NDArray[np.bool_] | np.bool_) -> int | None:
    return int(np.argmax(broken)) if broken.any() else None


def _check_fibers(instance: Instance, plan: Plan) -> None:
    broken = ((plan.fibers < 1) | (plan.fibers > instance.links)).any(axis=1)
    if not instance.is_ring:
        broken |= plan.fibers[:, 0] > plan.fibers[:, 1]
    if (row := _first(broken)) is not None:
        where = f"a {instance.topology} of {instance.links} links"
        raise InvalidPlan("fiber span", f"fiber {row + 1} {plan.fibers[row].tolist()} is no span of {where}")
    if plan.problem == "pack":
        given = instance.given_fibers
        if len(given) != len(plan.fibers):
            raise InvalidPlan("given fibers", f"the plan has {len(plan.fibers)} fibers, not {len(given)}")
        if (row := _first((given != plan.fibers).any(axis=1))) is not None:
            detail = f"fiber {row + 1} is {plan.fibers[row].tolist()}, not {given[row].tolist()}"
            raise InvalidPlan("given fibers", detail)


def _check_references(instance: Instance, plan: Plan) -> None:
    for column, (what, count) in enumerate([("demand", len(instance.demands)), ("fiber", len(plan.fibers))]):
        numbers = plan.assignments[:, column]
        if (row := _first((numbers < 1) | (numbers > count))) is not None:
            detail = f"assignment {row + 1} names {what} {numbers[row]}, but there are {count} {what}s"
            raise InvalidPlan(f"unknown {what}", detail)


def _check_counts(instance: Instance, plan: Plan) -> None:
    assigned = np.bincount(plan.assignments[:, 0] - 1, minlength=len(instance.demands))
    wanted = instance.demands[:, 2]
    if (row := _first(assigned != wanted)) is not None:
        detail = f"has count {wanted[row]}, but the plan assigns {assigned[row]}"
        raise InvalidPlan("count", f"{instance.describe_demand(row + 1)} {detail}")


def _check_wavelengths(instance: Instance, plan: Plan) -> None:
    wavelength = plan.assignments[:, 2]
    if plan.problem == "pack":
        most = int(wavelength.max(initial=1)) if plan.wavelengths is None else plan.wavelengths
    elif instance.wavelengths is None and plan.wavelengths is not None:
        most = plan.wavelengths
    else:
        most = instance.required_wavelengths()
    if (row := _first((wavelength < 1) | (wavelength > most))) is not None:
        demand, fiber, _ = plan.assignments[row]
        detail = f"has wavelength {wavelength[row]} on fiber {fiber}, which carries 1 to {most}"
        raise InvalidPlan("wavelength range", f"{instance.describe_demand(demand)} {detail}")


def _check_containment(instance: Instance, plan: Plan, spans: Ints) -> None:
    links = instance.links
    fibers = plan.fibers.take(plan.assignments[:, 1] - 1, axis=0)
    first, last, fiber_first, fiber_last = spans[:, 0], spans[:, 1], fibers[:, 0], fibers[:, 1]
    if instance.is_ring:
        reach = (fiber_last - fiber_first) % links
        outside = (reach < links - 1) & ((first - fiber_first) % links + (last - first) % links > reach)
    else:
        outside = (first < fiber_first) | (last > fiber_last)
    if (row := _first(outside)) is not None:
        starts_inside = (first[row] - fiber_first[row]) % links <= (
            fiber_last[row] - fiber_first[row]
        ) % links
        link = fiber_last[row] % links + 1 if starts_inside else first[row]
        demand, fiber, _ = plan.assignments[row]
        detail = f"uses link {link}, which fiber {fiber} {fibers[row].tolist()} does not reach"
        raise InvalidPlan("containment", f"{instance.describe_demand(demand)} {detail}")


def _check_clashes(instance: Instance, plan: Plan, spans: Ints) -> None:
    """Lay all channels end to end on one axis: spans are disjoint when sorted starts and ends alternate."""
    stride = instance.links + 1
    _, fiber, wavelength = plan.assignments.T
    if int(wavelength.max(initial=0)) > len(wavelength):
        wavelength = np.unique(wavelength, return_inverse=True)[1]
    channel = fiber * (wavelength.max(initial=0) + 1) + wavelength
    if int(channel.max(initial=0)) * stride >= 2**62:
        channel = np.unique(channel, return_inverse=True)[1]
    origin = channel * stride
    first, last = spans[:, 0], spans[:, 1]
    wraps = np.flatnonzero(first > last)
    starts = np.concatenate((origin + first, origin[wraps] + 1))
    ends = np.concatenate((origin + last, origin[wraps] + instance.links))
    # The default sort's speed varies fivefold between processors, which would trip the runtime gate.
    starts.sort(kind="stable")
    ends.sort(kind="stable")
    if (place := _first(starts[1:] <= ends[:-1])) is not None:
        shared, link = divmod(int(starts[place + 1]), stride)
        on_link = (link - first) % instance.links <= (last - first) % instance.links
        one, other = plan.assignments[(channel == shared) & on_link][:2]
        both = f"{instance.describe_demand(one[0])} and {instance.describe_demand(other[0])}"
        raise InvalidPlan("clash", f"{both} share link {link} on fiber {one[1]}, wavelength {one[2]}")
