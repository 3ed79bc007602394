"""Which models to try on one part, and in what order."""

from collections.abc import Callable

from fiberbench.engines.engine import Engine
from fiberbench.exact import sizes
from fiberbench.exact.spans import attempts
from fiberbench.exact.spans.blossoms import Blossoms
from fiberbench.exact.spans.pairing import Pairing
from fiberbench.exact.spans.pairing_windows import solve_by_windows
from fiberbench.exact.spans.start_grouped import StartGrouped
from fiberbench.exact.spans.textbook import Textbook
from fiberbench.intervals.bounds import load_bound
from fiberbench.intervals.spans import Spans
from fiberbench.race import LengthRace
from fiberbench.runtime.deadline import Deadline


def best_model(spans: Spans) -> Pairing | StartGrouped:
    """Pairing where it applies, unless many equal lightpaths make it the larger one."""
    grouped = StartGrouped(spans)
    if spans.wavelengths == 2 and not spans.is_ring and (pairing := Pairing(spans)).size <= 2 * grouped.size:
        return pairing
    return grouped


def solve_exactly(race: LengthRace, deadline: Deadline, engine: Engine) -> None:
    model = best_model(race.spans)
    sizes.require_memory(model)
    if isinstance(model, Pairing):
        solve_pairing(race, model, deadline, lambda: engine)
    else:
        solve_grouped(race, model, deadline, engine)


def solve_grouped(race: LengthRace, model: StartGrouped, deadline: Deadline, engine: Engine) -> None:
    """Within two steps of the load bound, yes-or-no questions are quicker than minimizing."""
    least = load_bound(race.spans)
    if race.value - least > model.unit:
        attempts.ask_for(race, least, engine, deadline.within(deadline.remaining / 2))
    if race.value - least <= 2 * model.unit:
        attempts.ask_for(race, race.value - model.unit, engine, deadline)
    attempts.minimize(race, model, sizes.built(model, deadline), engine, deadline)


def solve_pairing(
    race: LengthRace, model: Pairing, deadline: Deadline, engine_now: Callable[[], Engine]
) -> None:
    """The engine is asked for at each stage, since cores may come free on the way."""
    if (program := sizes.built(model, deadline)) is None:
        return
    blossoms = Blossoms(model.earlier, model.later, model.begin, model.stop, model.cliques)
    if relaxed := attempts.relax(race, model, program, deadline, blossoms.separate):
        solve_by_windows(race, model, relaxed, engine_now, deadline)
        program = relaxed.program
    attempts.minimize(race, model, program, engine_now(), deadline)


def solve_textbook(race: LengthRace, deadline: Deadline, engine: Engine) -> None:
    model = Textbook(race.spans, race.value)
    sizes.require_memory(model)
    attempts.minimize(race, model, sizes.built(model, deadline), engine, deadline)
