"""An exact model as an MPS or LP file."""

from pathlib import Path

from fiberbench.bounds import span_bound
from fiberbench.errors import InputError, unknown_name
from fiberbench.exact.attempts import require_memory
from fiberbench.exact.formulation import Formulation
from fiberbench.exact.given_fibers import GivenFibers
from fiberbench.exact.methods import best_model
from fiberbench.exact.pairing import Pairing
from fiberbench.exact.pulp_engine import problem_of
from fiberbench.exact.start_grouped import StartGrouped
from fiberbench.exact.textbook import Textbook
from fiberbench.formats.files import replacing
from fiberbench.intervals.packing import packing_of
from fiberbench.intervals.spans import spans_of
from fiberbench.model import Instance, Problem
from fiberbench.race import Deadline
from fiberbench.solving.starts import offer_approximations, open_length_race

MODELS = ("start-grouped", "pairing", "textbook")


def write_model(instance: Instance, problem: Problem, name: str | None, path: Path) -> str:
    """The file's optimum is the instance's, in its own units. Returns a description of the model."""
    model = _formulation(instance, problem, name)
    require_memory(model)
    program = model.build()
    linear, _ = problem_of(program, 1 if problem == "pack" else model.unit / instance.scale)
    with replacing(path) as temporary:
        (linear.writeMPS if path.suffix.lower() == ".mps" else linear.writeLP)(str(temporary))
    return f"the {model.name} model: {len(program.cost):,} variables, {len(program.row_lower):,} constraints"


def _formulation(instance: Instance, problem: Problem, name: str | None) -> Formulation:
    known = MODELS[:1] if problem == "pack" else MODELS
    if name is not None and name not in known:
        raise unknown_name("model", name, known)
    if not instance.lightpath_count:
        raise InputError("there are no demands, so there is no model")
    if problem == "pack":
        packing = packing_of(instance)
        return GivenFibers(packing, span_bound(packing).value, int(packing.spans.load.max()))
    spans = spans_of(instance)
    if name == "textbook":
        race = open_length_race(instance, Deadline())
        offer_approximations(race)
        return Textbook(spans, race.value)
    if name == "pairing":
        if spans.wavelengths != 2 or spans.is_ring:
            raise InputError("the pairing model needs a line with 2 wavelengths")
        return Pairing(spans)
    return best_model(spans) if name is None else StartGrouped(spans)
