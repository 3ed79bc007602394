"""The algorithms that use one method until the time is up."""

from functools import partial

from fiberbench.exact import attempts
from fiberbench.exact.engines import Engine
from fiberbench.exact.methods import solve_exactly, solve_textbook
from fiberbench.exact.parts import in_each_part
from fiberbench.race import LengthRace, PackingRace
from fiberbench.search.anneal import anneal
from fiberbench.search.best_fit import best_fit
from fiberbench.search.retrack import TOLLS, retrack
from fiberbench.solving.options import MOVES_PER_ITERATION, Options
from fiberbench.solving.starts import offer_approximations


def search(race: LengthRace, options: Options) -> None:
    offer_approximations(race)
    for toll in TOLLS:
        retrack(race, race.share(1), toll)
    moves = None if options.iterations is None else options.iterations * MOVES_PER_ITERATION
    anneal(race, race.share(1), options.seed, moves)


def cpsat(race: LengthRace, options: Options) -> None:
    offer_approximations(race)
    in_each_part(race, race.share(1), partial(solve_exactly, engine=_cpsat(options)))


def milp(race: LengthRace, options: Options) -> None:
    engine = _milp(options)
    offer_approximations(race)
    in_each_part(race, race.share(1), partial(solve_exactly, engine=engine))


def textbook(race: LengthRace, options: Options) -> None:
    offer_approximations(race)
    in_each_part(race, race.share(1), partial(solve_textbook, engine=_cpsat(options)))


def pack_cpsat(race: PackingRace, options: Options) -> None:
    _pack(race, _cpsat(options))


def pack_milp(race: PackingRace, options: Options) -> None:
    _pack(race, _milp(options))


def _pack(race: PackingRace, engine: Engine) -> None:
    best_fit(race, race.share(1))
    if race.remaining:
        attempts.require_memory(attempts.packing_model(race))
        attempts.pack(race, engine, race.share(1))


def _cpsat(options: Options) -> Engine:
    return Engine("cpsat", options.threads, options.seed)


def _milp(options: Options) -> Engine:
    engine = Engine("pulp", options.threads, options.seed)
    if options.solver is None:
        return engine
    from fiberbench.exact.pulp_engine import solver_named

    return engine._replace(solver=solver_named(options.solver))
