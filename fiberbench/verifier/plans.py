"""Judge a plan of either kind."""

from fiberbench.errors import InputError, InvalidPlan
from fiberbench.model import AnyInstance, AnyPlan, Instance, Mesh, MeshPlan, Number, Plan
from fiberbench.verifier.meshes import value_of_mesh
from fiberbench.verifier.spans import value_of_spans


def verify(instance: AnyInstance, plan: AnyPlan) -> Number:
    """Return the plan's value, or raise ``InvalidPlan``.

    The value is the length of the new fibers, or for a packing the number of wavelengths needed.

    >>> instance = Instance.line([[1, 3], [3, 4]], wavelengths=2)
    >>> verify(instance, Plan([[1, 4]], [[1, 1, 1], [2, 1, 2]]))
    4
    >>> verify(instance, Plan([[1, 4]], [[1, 1, 1], [2, 1, 1]]))
    Traceback (most recent call last):
    fiberbench.errors.InvalidPlan: clash: demand 1 [1, 3] and demand 2 [3, 4] share link 3 on fiber 1, wavelength 1
    """  # noqa: E501
    units = verified_units(instance, plan)
    return units if plan.problem == "pack" else instance.to_length(units)


def verified_units(instance: AnyInstance, plan: AnyPlan) -> int:
    """As ``verify``, with a length in the instance's exact units."""
    if not isinstance(plan, AnyPlan):
        raise InputError(f"verify needs a Plan, such as result.plan, not a {type(plan).__name__}")
    if isinstance(instance, Mesh) and isinstance(plan, MeshPlan):
        return value_of_mesh(instance, plan)
    if isinstance(instance, Instance) and isinstance(plan, Plan):
        return value_of_spans(instance, plan)
    if isinstance(plan, MeshPlan):
        raise InvalidPlan("network", "the plan switches at nodes; check it on a mesh, or with --switching")
    raise InvalidPlan("network", "the plan is for a line or ring without switching, not for a mesh")
