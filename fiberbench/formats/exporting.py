"""Hand an instance to another solver."""

from fiberbench.errors import InputError, unknown_name
from fiberbench.formats.files import FilePath, as_path, check_output
from fiberbench.formats.models import write_model
from fiberbench.model import AnyInstance, Problem
from fiberbench.solving.posing import problems_of

MODEL_SUFFIXES = (".mps", ".lp")


def export(
    instance: AnyInstance, path: FilePath, *, problem: Problem | None = None, model: str | None = None
) -> str:
    """Write the exact model as ``.mps`` or ``.lp``, and return a description of it.

    ``problem`` is "minimize" or "pack". By default, an instance with wavelengths is minimized.
    """
    if not isinstance(instance, AnyInstance):
        raise InputError("export takes an Instance or a Mesh, and a path")
    if problem not in (None, "minimize", "pack"):
        raise unknown_name("problem", str(problem), ("minimize", "pack"))
    check_output(as_path(path), MODEL_SUFFIXES)
    return write_model(instance, problem or problems_of(instance)[0], model, as_path(path))
