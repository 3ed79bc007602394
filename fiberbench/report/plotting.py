"""``plot``: check a plan, give it a title, and write its picture."""

from fiberbench.errors import InputError, counted
from fiberbench.formats.files import FilePath, as_path, check_output, replacing
from fiberbench.formats.plans import Verdict
from fiberbench.model import AnyInstance, AnyPlan, Mesh, Result
from fiberbench.report.plan_picture import plan_picture
from fiberbench.solving.remarks import measured
from fiberbench.verifier import verify

PICTURE_SUFFIXES = (".png", ".svg")


def plot(
    instance: AnyInstance,
    plan: Result | Verdict | AnyPlan | None,
    path: FilePath,
    *,
    title: str | None = None,
) -> None:
    """Draw a plan as ``.png`` or ``.svg``, or with ``None`` the instance alone.

    For a ``Result``, or what ``verify_file`` returns, the title also says how good the plan is.
    """
    if not isinstance(instance, AnyInstance):
        raise InputError("plot takes an Instance or a Mesh, a plan or a Result, and a path")
    path = as_path(path)
    check_output(path, PICTURE_SUFFIXES)
    drawn = plan.plan if isinstance(plan, Result | Verdict) else plan
    words = []
    if drawn is not None:
        value = verify(instance, drawn)
        length = measured(instance, drawn.problem, value)
        if drawn.problem == "pack":
            words.append(counted(int(value), "wavelength"))
        else:
            words.append(
                f"new fiber of length {length}" if isinstance(instance, Mesh) else f"length {length}"
            )
    if isinstance(plan, Result | Verdict):
        bound = plan.lower_bound if isinstance(plan, Result) else plan.checked_bound
        words.append(
            "optimal" if plan.optimal else f"lower bound {measured(instance, plan.plan.problem, bound)}"
        )
    if title is None:
        title = ": ".join(filter(None, (instance.name, ", ".join(words))))
    picture = plan_picture(instance, drawn, str(title), path.suffix.lower()[1:])
    with replacing(path) as temporary:
        temporary.write_bytes(picture)
