"""An exact model as an MPS or LP file."""

from decimal import Decimal
from pathlib import Path

from fiberbench.engines.model_files import lp_lines, mps_lines
from fiberbench.errors import InputError
from fiberbench.exact.sizes import require_memory
from fiberbench.formats.files import replacing, warn
from fiberbench.model import AnyInstance, Problem
from fiberbench.solving.posing import pose

_EXACT_IN_DOUBLES = 2**53


def write_model(instance: AnyInstance, problem: Problem, name: str | None, path: Path) -> str:
    """The file's optimum is the instance's, in its own units. Returns a description of the model."""
    if not instance.lightpath_count:
        raise InputError("there are no demands, so there is no model")
    question = pose(instance, problem)
    model = question.model(name)
    require_memory(model)
    program = model.build()
    units = [cost * model.unit for cost in program.cost.tolist()]
    if question.bound().value > _EXACT_IN_DOUBLES or max(map(abs, units)) > _EXACT_IN_DOUBLES:
        warn(f"{path} has every digit, but a solver that reads it in floating point may round the optimum")
    lines = mps_lines if path.suffix.lower() == ".mps" else lp_lines
    with replacing(path) as temporary, temporary.open("w", encoding="ascii") as file:
        costs = [f"{Decimal(each) / question.scale:f}" for each in units]
        file.writelines(f"{line}\n" for line in lines(program, costs))
    return f"the {model.name} model: {len(program.cost):,} variables, {len(program.row_lower):,} constraints"
