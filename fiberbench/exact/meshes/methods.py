"""Which models to try on a mesh, and in what order."""

from fiberbench.engines.engine import Engine
from fiberbench.engines.findings import INFEASIBLE, Finding
from fiberbench.exact import sizes
from fiberbench.exact.meshes.flows import Flows
from fiberbench.exact.running import run_model
from fiberbench.model import Bound, Ints
from fiberbench.race import MeshRace
from fiberbench.runtime.deadline import Deadline

# Nonzeros for each second at which a model tends to be solved, or the pooled one to give a good bound.
_FULL_REACH, _POOLED_REACH = 3_000, 20_000


def solve_exactly(race: MeshRace, deadline: Deadline, engine: Engine) -> None:
    sizes.require_memory(full_model(race))
    bound_by_pooling(race, deadline.within(deadline.remaining / 2), engine)
    _solve(race, deadline, engine)


def prove_in_reach(race: MeshRace, deadline: Deadline, threads: int, seed: int) -> None:
    """Run the full model, if it is small enough for the time."""
    if race.remaining and full_model(race).size < deadline.remaining * _FULL_REACH:
        _solve(race, deadline, Engine("cpsat", max(2, threads), seed))


def full_model(race: MeshRace) -> Flows:
    return Flows(race.traffic, race.bound.value, race.value)


def bound_by_pooling(
    race: MeshRace, deadline: Deadline, engine: Engine, hints: list[Ints] | None = None
) -> None:
    """Let lightpaths change wavelength. On fixed routes that is the load bound, which the race has.

    For the least fiber, the numbers of fibers that the engine finds on the way are appended to ``hints``.
    """
    model = Flows(race.traffic, race.bound.value, race.value, converts=True)

    def report(finding: Finding) -> None:
        if finding.values is not None and hints is not None:
            hints.append(race.traffic.laid + finding.values[-race.traffic.links :])
        if finding.bound is not None and finding.bound != INFEASIBLE:
            race.prove(Bound(finding.bound * model.unit, f"{engine}, on the {model.name} model"))

    if race.traffic.has_free_routes and race.remaining and model.size < deadline.remaining * _POOLED_REACH:
        engine.run(model.build(whole_flows=engine.name == "cpsat"), None, deadline, report)


def _solve(race: MeshRace, deadline: Deadline, engine: Engine) -> None:
    """When the race only asks whether some value suffices, so does the model."""
    enough = race.enough
    model = full_model(race) if enough is None else Flows(race.traffic, enough, enough)
    if race.remaining:
        run_model(race, model, engine, deadline)
