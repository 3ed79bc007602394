"""One formulation on one engine, with what it finds reported to the race."""

import numpy as np

from fiberbench.engines.engine import Engine, run_in_worker
from fiberbench.engines.findings import INFEASIBLE, Finding
from fiberbench.engines.program import Program
from fiberbench.engines.relaxation import Relaxed, Separator
from fiberbench.exact.formulation import Formulation
from fiberbench.exact.running import run_model
from fiberbench.exact.sizes import built
from fiberbench.exact.spans.given_fibers import GivenFibers
from fiberbench.exact.spans.start_grouped import StartGrouped
from fiberbench.intervals.bounds import load_bound
from fiberbench.intervals.layout import Channels, trim
from fiberbench.model import Bound, Ints
from fiberbench.race import LengthRace, PackingRace
from fiberbench.runtime.deadline import Deadline


def minimize(
    race: LengthRace,
    model: Formulation[Channels],
    program: Program | None,
    engine: Engine,
    deadline: Deadline,
) -> None:
    def report(finding: Finding) -> None:
        if finding.values is not None:
            race.offer(trim(race.spans, model.decode(finding.values)))
        if finding.bound is not None and finding.bound != INFEASIBLE:
            race.prove(Bound(finding.bound * model.unit, f"{engine}, on the {model.name} model"))

    if program is not None:
        engine.run(program, model.encode(race.best.channels), deadline, report)


def ask_for(race: LengthRace, length: int, engine: Engine, deadline: Deadline) -> None:
    """Ask for any plan of at most this length. Near the load bound, that is far easier than minimizing."""
    least = load_bound(race.spans)
    model = StartGrouped(race.spans, slack=length - least)

    def report(finding: Finding) -> None:
        if finding.values is not None:
            race.offer(trim(race.spans, model.decode(finding.values)))
        if finding.bound == INFEASIBLE:
            above = max(length + model.unit, least + int(race.spans.link_length.min()))
            race.prove(Bound(above, f"{engine}, on the {model.name} model"))

    if race.bound.value <= length < race.value and (program := built(model, deadline)):
        engine.run(program, None, deadline, report)


def round_relaxation(race: LengthRace, seed: int, deadline: Deadline) -> None:
    """Look for a plan at the load bound by rounding the LP, the fibers first."""
    model = StartGrouped(race.spans, slack=0)
    program = model.build(reach_cuts=False)  # they double the time of a dive, and seldom save one

    def report(values: Ints) -> None:
        if program.admits(values):
            race.offer(trim(race.spans, model.decode(values)))

    task = Engine("pulp", seed=seed).task(program, None, deadline)
    run_in_worker("diving", (task, np.concatenate((model.reaching, model.closed))), deadline, report)


def relax(
    race: LengthRace,
    model: Formulation[Channels],
    program: Program,
    deadline: Deadline,
    separate: Separator | None = None,
) -> Relaxed | None:
    rounds: list[Relaxed] = []
    run_in_worker(
        "relaxation", (Engine("pulp").task(program, None, deadline), separate), deadline, rounds.append
    )
    if rounds and (bound := rounds[-1].bound) is not None:
        race.prove(Bound(bound * model.unit, f"the LP relaxation of the {model.name} model"))
    return rounds[-1] if rounds else None


def packing_model(race: PackingRace) -> GivenFibers:
    if race.enough is None:
        return GivenFibers(race.packing, race.bound.value, race.value)
    return GivenFibers(race.packing, race.enough, race.enough)


def pack(race: PackingRace, engine: Engine, deadline: Deadline) -> None:
    run_model(race, packing_model(race), engine, deadline)
