"""``solve`` and ``pack``: run an algorithm, verify its plan, and say how good it is."""

import math
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from fiberbench.bounds import LOAD_BOUND, Bound, load_bound, span_bound
from fiberbench.errors import InputError, InputWarning
from fiberbench.intervals.layout import plan_of
from fiberbench.intervals.packing import packed_plan, packing_of
from fiberbench.intervals.spans import spans_of
from fiberbench.model import Instance, Number, Plan, Problem, Result, limits
from fiberbench.model.checks import whole_number
from fiberbench.race import Deadline, PackingRace
from fiberbench.runtime.clock import work_clock
from fiberbench.runtime.sharing import sharing
from fiberbench.solving import catalog, custom
from fiberbench.solving.options import Options, checked_options
from fiberbench.solving.starts import open_length_race, open_packing_race
from fiberbench.verifier import verified_units

Progress = Callable[[Number, Number], None]


def solve(
    instance: Instance,
    algorithm: str | custom.Heuristic = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    epsilon: float | None = None,
    solver: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Choose fibers of the least total length. The plan is verified and the bound is proven.

    ``algorithm`` is a name, ``"file.py:function"``, ``"module:function"`` or a function.
    ``time_limit`` is 10 s, or none for ``search`` with ``iterations``. ``solver`` names a PuLP solver for
    ``milp``. ``progress`` is called with the value and the bound whenever one improves.

    >>> result = solve(Instance.line([[1, 5], [1, 3], [3, 5]], wavelengths=2), "first-fit")
    >>> result.value, result.lower_bound, result.optimal
    (8, 6, False)
    """
    if time_limit is None and iterations is not None and algorithm == "search":
        time_limit = math.inf
    options = checked_options(time_limit, seed, threads, iterations, epsilon, solver)
    return _run(instance, "minimize", algorithm, options, None, progress)


def pack(
    instance: Instance,
    algorithm: str | custom.Heuristic = "auto",
    *,
    wavelengths: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Fit the demands into the given fibers with the fewest wavelengths, or raise ``CannotPack``.

    With ``wavelengths``, stop as soon as it is known whether so many suffice: yes if the result's value
    is at most that, no if its lower bound is above it, and otherwise undecided.

    >>> pack(Instance.line([[1, 2], [2, 3], [2, 2]], fibers=[[1, 2], [2, 3]]), "cover").value
    2
    """
    if wavelengths is not None:
        wavelengths = whole_number(wavelengths, "wavelengths", limits.MAX_WAVELENGTHS)
    options = checked_options(time_limit, seed, threads, solver=solver)
    return _run(instance, "pack", algorithm, options, wavelengths, progress)


def solver_free_bound(instance: Instance, problem: Problem) -> Bound:
    if problem == "pack":
        return span_bound(packing_of(instance))
    return Bound(load_bound(spans_of(instance)), LOAD_BOUND)


def shown_value(instance: Instance, problem: Problem, units: int) -> Number:
    return units if problem == "pack" else instance.to_length(units)


def _run(
    instance: Instance,
    problem: Problem,
    algorithm: str | custom.Heuristic,
    options: Options,
    enough: int | None,
    progress: Progress | None,
) -> Result:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, as `read` or `Instance.line` make, not a {type(instance).__name__}"
        )
    deadline = Deadline(options.time_limit)
    if not isinstance(algorithm, str) or custom.is_reference(algorithm):
        name, function = custom.resolve(algorithm)
        bound = solver_free_bound(instance, problem)
        answer, seconds = _timed(lambda: custom.call(name, function, instance))
        return _judge(instance, name, custom.plan_from(instance, problem, answer), bound, seconds)

    row = catalog.find(algorithm, problem)
    for option in ("epsilon", "iterations", "solver"):
        if getattr(options, option) is not None and option not in row.options:
            warnings.warn(f"{row.name} takes no {option}; it is ignored", InputWarning, stacklevel=3)
    function = row.load()
    if row.kind == "approximation":
        keywords = {option: getattr(options, option) for option in row.options}
        with sharing():
            plan, seconds = _timed(lambda: function(instance, **keywords))
            bound = solver_free_bound(instance, problem)
        return _judge(instance, row.name, plan, bound, seconds)

    def report() -> None:
        if progress is not None:
            progress(
                shown_value(instance, problem, race.value), shown_value(instance, problem, race.bound.value)
            )

    began = work_clock()
    with _cancel_on_interrupt(deadline):
        race = (
            open_packing_race(instance, deadline, enough)
            if problem == "pack"
            else open_length_race(instance, deadline)
        )
        race.on_change = report
        report()
        function(race, options)
        if isinstance(race, PackingRace):
            plan = packed_plan(instance, race.packing, race.best)
        else:
            plan = plan_of(instance, race.spans, race.best)
    return _judge(instance, row.name, plan, race.bound, work_clock() - began, deadline.is_cancelled())


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    began = work_clock()
    return work(), work_clock() - began


def _judge(
    instance: Instance, name: str, plan: Plan, bound: Bound, seconds: float, interrupted: bool = False
) -> Result:
    units = verified_units(instance, plan)
    if units < bound.value:
        raise AssertionError(
            f"a valid plan of {units} is below the bound of {bound.value} from {bound.reason}"
        )
    value, lower_bound = (shown_value(instance, plan.problem, each) for each in (units, bound.value))
    return Result(name, plan, value, lower_bound, units == bound.value, seconds, bound.reason, interrupted)


@contextmanager
def _cancel_on_interrupt(deadline: Deadline) -> Iterator[None]:
    """The first Ctrl-C ends the race with its best plan; a second one is an ordinary interrupt."""
    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        deadline.cancel()

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
