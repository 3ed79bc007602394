"""An exact model as an MPS or LP file."""

from pathlib import Path

from fiberbench.engines.pulp_engine import problem_of
from fiberbench.errors import InputError
from fiberbench.exact.sizes import require_memory
from fiberbench.formats.files import replacing
from fiberbench.model import AnyInstance, Problem
from fiberbench.solving.posing import pose


def write_model(instance: AnyInstance, problem: Problem, name: str | None, path: Path) -> str:
    """The file's optimum is the instance's, in its own units. Returns a description of the model."""
    if not instance.lightpath_count:
        raise InputError("there are no demands, so there is no model")
    question = pose(instance, problem)
    model = question.model(name)
    require_memory(model)
    program = model.build()
    linear, _ = problem_of(program, model.unit / question.scale)
    with replacing(path) as temporary:
        (linear.writeMPS if path.suffix.lower() == ".mps" else linear.writeLP)(str(temporary))
    return f"the {model.name} model: {len(program.cost):,} variables, {len(program.row_lower):,} constraints"
